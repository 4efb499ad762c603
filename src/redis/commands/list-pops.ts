import { parseCount, parseTimeout } from "../arguments.ts";
import { type Bytes, detach } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { wrongArity } from "../errors.ts";
import { countedKeys, keyAt, keyRange } from "../key-specs.ts";
import { type Items, NULL_ARRAY, type Reply } from "../reply.ts";
import { type End, List } from "../values/list.ts";
import { parseEnd, parseMultiPop } from "./drawing.ts";

const ENDS: readonly End[] = ["left", "right"];

/** Takes up to `count` elements. Undefined when there is no list. */
function take({ db }: Context, key: Bytes, end: End, count: number): Items | undefined {
  const list = db.write(key, List);
  if (!list || count === 0) return list && [];
  const taken = Math.min(count, list.length);
  const from = end === "left" ? 0 : list.length - taken;
  const elements = list.slice(from, from + taken, end === "right");
  list.remove(from, from + taken);
  db.changed(key, "l", `${end[0]}pop`);
  return elements;
}

/** Takes from the first of the keys that holds a list. A woken command takes from the key that woke it. */
function takeFirst(context: Context, keys: Bytes[], end: End, count: number): [Bytes, Items] | undefined {
  for (const key of context.wokenBy === null ? keys : [context.wokenBy]) {
    const elements = take(context, key, end, count);
    if (elements) return [key, elements];
  }
  return undefined;
}

function move({ db }: Context, [, source, destination]: Args, from: End, to: End): Bytes | null {
  const list = db.write(source, List);
  if (!list) return null;
  const target = db.writeOrCreate(destination, List);
  const element = detach(list.pop(from) ?? "");
  target.push(to, element);
  db.changed(destination, "l", `${to[0]}push`);
  db.changed(source, "l", `${from[0]}pop`);
  return element;
}

function moveOrWait(context: Context, args: Args, from: End, to: End, timeout: Bytes): Reply {
  const deadline = parseTimeout(timeout, "seconds", context.now);
  const element = move(context, args, from, to);
  return element === null && context.canBlock ? context.block({ keys: [args[1]], type: "list", deadline }) : element;
}

const TAKES = "RW access delete";

function popCommands(name: string, end: End, place: string): Command[] {
  return [
    {
      name,
      arity: -2,
      flags: "write fast",
      acl: "list",
      keys: [keyAt(1, TAKES)],
      syntax: "key [count]",
      summary: `Takes elements from the ${place} of a list.`,
      run(context, args) {
        if (args.length > 3) throw wrongArity(name);
        if (args.length === 3) return take(context, args[1], end, parseCount(args[2])) ?? NULL_ARRAY;
        const [element = null] = take(context, args[1], end, 1) ?? [];
        return element;
      },
    },
    {
      name: `b${name}`,
      arity: -3,
      flags: "write noscript blocking",
      acl: "list",
      keys: [keyRange(1, -2, TAKES)],
      syntax: "key [key ...] timeout",
      summary: `Takes an element from the ${place} of one of several lists, waiting for one.`,
      run(context, args) {
        const deadline = parseTimeout(args.at(-1) ?? "", "seconds", context.now);
        const keys = args.slice(1, -1);
        return takeFirst(context, keys, end, 1)?.flat() ?? context.block({ keys, type: "list", deadline });
      },
    },
  ];
}

const moves = { flags: "write denyoom", acl: "list", keys: [keyAt(1, TAKES), keyAt(2, "RW insert")] };
const movesOrWaits = { ...moves, flags: "write denyoom noscript blocking" };

export const listPopCommands: Command[] = [
  ...popCommands("lpop", "left", "head"),
  ...popCommands("rpop", "right", "tail"),
  {
    name: "lmpop",
    arity: -4,
    flags: "write",
    acl: "list",
    keys: [countedKeys(1, TAKES)],
    syntax: "numkeys key [key ...] <LEFT | RIGHT> [COUNT count]",
    summary: "Takes elements from the first of several lists that has any.",
    run(context, args) {
      const { keys, end, count } = parseMultiPop(args, 1, ENDS);
      return takeFirst(context, keys, end, count) ?? NULL_ARRAY;
    },
  },
  {
    name: "blmpop",
    arity: -5,
    flags: "write blocking",
    acl: "list",
    keys: [countedKeys(2, TAKES)],
    syntax: "timeout numkeys key [key ...] <LEFT | RIGHT> [COUNT count]",
    summary: "Like LMPOP, waiting for an element.",
    run(context, args) {
      const { keys, end, count } = parseMultiPop(args, 2, ENDS);
      const deadline = parseTimeout(args[1], "seconds", context.now);
      return takeFirst(context, keys, end, count) ?? context.block({ keys, type: "list", deadline });
    },
  },
  {
    ...moves,
    name: "lmove",
    arity: 5,
    syntax: "source destination <LEFT | RIGHT> <LEFT | RIGHT>",
    summary: "Moves an element from an end of one list to an end of another.",
    run: (context, args) => move(context, args, parseEnd(args[3], ENDS), parseEnd(args[4], ENDS)),
  },
  {
    ...movesOrWaits,
    name: "blmove",
    arity: 6,
    syntax: "source destination <LEFT | RIGHT> <LEFT | RIGHT> timeout",
    summary: "Like LMOVE, waiting for an element.",
    run: (context, args) => moveOrWait(context, args, parseEnd(args[3], ENDS), parseEnd(args[4], ENDS), args[5]),
  },
  {
    ...moves,
    name: "rpoplpush",
    arity: 3,
    syntax: "source destination",
    summary: "The old form of LMOVE with RIGHT LEFT.",
    run: (context, args) => move(context, args, "right", "left"),
  },
  {
    ...movesOrWaits,
    name: "brpoplpush",
    arity: 4,
    syntax: "source destination timeout",
    summary: "The old form of BLMOVE with RIGHT LEFT.",
    run: (context, args) => moveOrWait(context, args, "right", "left", args[3]),
  },
];
