import { parseCount, parseTimeout } from "../../arguments.ts";
import type { Bytes } from "../../bytes.ts";
import type { Args, Command, Context } from "../../command.ts";
import { ReplyBudget, syntaxError } from "../../errors.ts";
import { countedKeys, keyAt, keyRange } from "../../key-specs.ts";
import { collect } from "../../long-reply.ts";
import { NULL_ARRAY, pairs, type Reply } from "../../reply.ts";
import type { Scored } from "../../values/set-algebra.ts";
import { SortedSet } from "../../values/sorted-set.ts";
import { type Pop, parseMultiPop } from "../drawing.ts";
import { flatScored, scoredReply } from "./replies.ts";

const ENDS = ["min", "max"] as const;
type End = (typeof ENDS)[number];

/** Pops from the first key that has members. The reply comes first, so that one too large to send loses nothing. */
function pop(
  { db, wokenBy }: Context,
  { keys, end, count }: Pop<End>,
  reply: (key: Bytes, entries: Iterable<Scored>) => Reply,
): Reply | undefined {
  for (const key of wokenBy === null ? keys : [wokenBy]) {
    const source = db.write(key, SortedSet);
    if (!source) continue;
    if (count === 0) return [];
    const size = Math.min(count, source.length);
    const from = end === "min" ? 0 : source.length - size;
    const answer = reply(key, source.entries(from, from + size, end === "max"));
    source.remove(from, from + size);
    db.changed(key, "z", `zpop${end}`);
    return answer;
  }
  return undefined;
}

function zpop(end: End): Command["run"] {
  return (context, args) => {
    if (args.length > 3) throw syntaxError();
    const counted = args.length === 3;
    const request = { keys: [args[1]], end, count: counted ? parseCount(args[2]) : 1 };
    return pop(context, request, (_, entries) => (counted ? pairs(flatScored(entries)) : flatScored(entries))) ?? [];
  };
}

function bzpop(end: End): Command["run"] {
  return (context, args) => {
    const deadline = parseTimeout(args.at(-1) ?? "", "seconds", context.now);
    const keys = args.slice(1, -1);
    const popped = pop(context, { keys, end, count: 1 }, (key, entries) => [key, ...flatScored(entries)]);
    return popped ?? context.block({ keys, type: "zset", deadline });
  };
}

function multiPopReply(key: Bytes, entries: Iterable<Scored>): Reply {
  const budget = new ReplyBudget();
  return [budget.take(key), collect(entries, (entry) => scoredReply(entry, budget))];
}

function bzmpop(context: Context, args: Args): Reply {
  const request = parseMultiPop(args, 2, ENDS);
  const deadline = parseTimeout(args[1], "seconds", context.now);
  return pop(context, request, multiPopReply) ?? context.block({ keys: request.keys, type: "zset", deadline });
}

export const popCommands: Command[] = [
  {
    name: "zpopmin",
    arity: -2,
    flags: "write fast",
    acl: "sortedset",
    keys: [keyAt(1, "RW access delete")],
    syntax: "key [count]",
    summary: "Removes the members with the lowest scores and gives them.",
    run: zpop("min"),
  },
  {
    name: "zpopmax",
    arity: -2,
    flags: "write fast",
    acl: "sortedset",
    keys: [keyAt(1, "RW access delete")],
    syntax: "key [count]",
    summary: "Removes the members with the highest scores and gives them.",
    run: zpop("max"),
  },
  {
    name: "zmpop",
    arity: -4,
    flags: "write",
    acl: "sortedset",
    keys: [countedKeys(1, "RW access delete")],
    syntax: "numkeys key [key ...] <MIN | MAX> [COUNT count]",
    summary: "Pops from the first of some sorted sets that has members.",
    run: (context, args) => pop(context, parseMultiPop(args, 1, ENDS), multiPopReply) ?? NULL_ARRAY,
  },
  {
    name: "bzpopmin",
    arity: -3,
    flags: "write noscript blocking fast",
    acl: "sortedset",
    keys: [keyRange(1, -2, "RW access delete")],
    syntax: "key [key ...] timeout",
    summary: "Pops the member with the lowest score, and waits if there is none.",
    run: bzpop("min"),
  },
  {
    name: "bzpopmax",
    arity: -3,
    flags: "write noscript blocking fast",
    acl: "sortedset",
    keys: [keyRange(1, -2, "RW access delete")],
    syntax: "key [key ...] timeout",
    summary: "Pops the member with the highest score, and waits if there is none.",
    run: bzpop("max"),
  },
  {
    name: "bzmpop",
    arity: -5,
    flags: "write blocking",
    acl: "sortedset",
    keys: [countedKeys(2, "RW access delete")],
    syntax: "timeout numkeys key [key ...] <MIN | MAX> [COUNT count]",
    summary: "Pops from the first of some sorted sets that has members, and waits if none has.",
    run: bzmpop,
  },
];
