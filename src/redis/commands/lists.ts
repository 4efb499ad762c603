import { clampRange, Options, parseCount, parseInteger } from "../arguments.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError, noSuchKey, ReplyBudget, syntaxError } from "../errors.ts";
import { keyAt } from "../key-specs.ts";
import { OK, type Reply } from "../reply.ts";
import { type End, List } from "../values/list.ts";

function pushCommand(name: string, end: End, summary: string): Command {
  const creates = !name.endsWith("x");
  const event = `${end[0]}push`;
  return {
    name,
    arity: -3,
    flags: "write denyoom fast",
    acl: "list",
    keys: [keyAt(1, "RW insert")],
    syntax: "key element [element ...]",
    summary,
    run({ db }, args) {
      const key = args[1];
      const list = creates ? db.writeOrCreate(key, List) : db.write(key, List);
      if (!list) return 0;
      for (const element of args.slice(2)) list.push(end, element);
      db.changed(key, "l", event);
      return list.length;
    },
  };
}

/** The indexes at which an element is, from the head or from the tail, looking at no more than `reach` places. */
function* positions(list: List, element: string, fromTail: boolean, reach = Infinity): Generator<number> {
  const { length } = list;
  let seen = 0;
  for (const candidate of list.elements(0, length, fromTail)) {
    if (seen >= reach) return;
    if (candidate === element) yield fromTail ? length - 1 - seen : seen;
    seen++;
  }
}

function lpos({ db }: Context, args: Args): Reply {
  let rank = 1;
  let count: number | undefined;
  let reach = 0;
  for (const options = new Options(args, 3); options.remaining > 0; ) {
    const word = options.keyword();
    if (word === "RANK") rank = parseInteger(options.value());
    else if (word === "COUNT") count = parseCount(options.value(), "ERR COUNT can't be negative");
    else if (word === "MAXLEN") reach = parseCount(options.value(), "ERR MAXLEN can't be negative");
    else throw syntaxError();
    if (rank === 0) {
      throw new CommandError(
        "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to start " +
          "from the end of the list",
      );
    }
  }
  const list = db.read(args[1], List);
  const found: number[] = [];
  const budget = new ReplyBudget();
  let skip = Math.abs(rank) - 1;
  for (const index of list ? positions(list, args[2], rank < 0, reach || Infinity) : []) {
    if (skip-- > 0) continue;
    budget.take("");
    if (found.push(index) === (count ?? 1)) break;
  }
  return count === undefined ? (found[0] ?? null) : found;
}

function lrem({ db }: Context, [, key, text, element]: Args): Reply {
  const count = parseInteger(text);
  const list = db.write(key, List);
  if (!list) return 0;
  const fromTail = count < 0;
  const most = Math.abs(count) || Infinity;
  let removed = 0;
  // `kept` elements have been passed over. Each round passes more, then removes the run of matches behind them.
  for (let kept = 0; kept < list.length && removed < most; ) {
    let run = 0;
    for (const candidate of fromTail ? list.elements(0, list.length - kept, true) : list.elements(kept)) {
      if (candidate === element && removed + run < most) run++;
      else if (run > 0) break;
      else kept++;
    }
    const start = fromTail ? list.length - kept - run : kept;
    list.remove(start, start + run);
    removed += run;
  }
  if (removed > 0) db.changed(key, "l", "lrem");
  return removed;
}

const fromHead = (index: number, list: List): number => (index < 0 ? index + list.length : index);

const reads = { flags: "readonly", acl: "list", keys: [keyAt(1, "RO access")] };
const deletes = { flags: "write", acl: "list", keys: [keyAt(1, "RW delete")] };

export const listCommands: Command[] = [
  pushCommand("lpush", "left", "Adds elements at the head of a list."),
  pushCommand("rpush", "right", "Adds elements at the tail of a list."),
  pushCommand("lpushx", "left", "Adds elements at the head of a list that exists."),
  pushCommand("rpushx", "right", "Adds elements at the tail of a list that exists."),
  {
    name: "llen",
    arity: 2,
    flags: "readonly fast",
    acl: "list",
    keys: [keyAt(1, "RO")],
    syntax: "key",
    summary: "A list's length.",
    run: ({ db }, [, key]) => db.read(key, List)?.length ?? 0,
  },
  {
    ...reads,
    name: "lindex",
    arity: 3,
    syntax: "key index",
    summary: "The element at an index.",
    run({ db }, [, key, index]) {
      const list = db.read(key, List);
      return list?.at(fromHead(parseInteger(index), list)) ?? null;
    },
  },
  {
    ...reads,
    name: "lrange",
    arity: 4,
    syntax: "key start stop",
    summary: "The elements between two indexes.",
    run({ db }, [, key, first, last]) {
      const start = parseInteger(first);
      const stop = parseInteger(last);
      const list = db.read(key, List);
      return list?.slice(...clampRange(start, stop, list.length)) ?? [];
    },
  },
  {
    ...reads,
    name: "lpos",
    arity: -3,
    syntax: "key element [RANK rank] [COUNT matches] [MAXLEN length]",
    summary: "Where an element is in a list.",
    run: lpos,
  },
  {
    name: "lset",
    arity: 4,
    flags: "write denyoom",
    acl: "list",
    keys: [keyAt(1, "RW update")],
    syntax: "key index element",
    summary: "Replaces the element at an index.",
    run({ db }, [, key, text, element]) {
      const list = db.write(key, List);
      if (!list) throw noSuchKey();
      const index = fromHead(parseInteger(text), list);
      if (index < 0 || index >= list.length) throw new CommandError("ERR index out of range");
      list.replace(index, element);
      db.changed(key, "l", "lset");
      return OK;
    },
  },
  {
    name: "linsert",
    arity: 5,
    flags: "write denyoom",
    acl: "list",
    keys: [keyAt(1, "RW insert")],
    syntax: "key <BEFORE | AFTER> pivot element",
    summary: "Puts an element next to another.",
    run({ db }, [, key, where, pivot, element]) {
      const offset = ["BEFORE", "AFTER"].indexOf(where.toUpperCase());
      if (offset < 0) throw syntaxError();
      const list = db.write(key, List);
      if (!list) return 0;
      const [index] = positions(list, pivot, false);
      if (index === undefined) return -1;
      list.insert(index + offset, element);
      db.changed(key, "l", "linsert");
      return list.length;
    },
  },
  {
    ...deletes,
    name: "lrem",
    arity: 4,
    syntax: "key count element",
    summary: "Removes occurrences of an element.",
    run: lrem,
  },
  {
    ...deletes,
    name: "ltrim",
    arity: 4,
    syntax: "key start stop",
    summary: "Keeps only the elements between two indexes.",
    run({ db }, [, key, first, last]) {
      const start = parseInteger(first);
      const stop = parseInteger(last);
      const list = db.write(key, List);
      if (!list) return OK;
      const [from, to] = clampRange(start, stop, list.length);
      list.remove(to, list.length);
      list.remove(0, from);
      db.changed(key, "l", "ltrim");
      return OK;
    },
  },
];
