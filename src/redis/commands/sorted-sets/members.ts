import { pairsFrom, parseDouble } from "../../arguments.ts";
import type { Bytes } from "../../bytes.ts";
import type { Args, Command, Context } from "../../command.ts";
import type { Database } from "../../database.ts";
import { CommandError, checkName, syntaxError } from "../../errors.ts";
import { keyAt } from "../../key-specs.ts";
import { collect } from "../../long-reply.ts";
import { double, formatDouble, pairs, type Reply } from "../../reply.ts";
import { randomRank, sample } from "../../values/sampling.ts";
import type { Scored } from "../../values/set-algebra.ts";
import { SortedSet } from "../../values/sorted-set.ts";
import { parseDraw } from "../drawing.ts";
import { parseCursor, parseScanOptions } from "../scanning.ts";
import { membersReply, scoredReply } from "./replies.ts";

const ZADD_FLAGS = ["NX", "XX", "GT", "LT", "CH", "INCR"] as const;
export type AddFlag = (typeof ZADD_FLAGS)[number];

/** The run of flags that follows the key, and the position after it. */
export function parseAddFlags(args: Args, allowed: readonly AddFlag[]): { flags: Set<AddFlag>; next: number } {
  const flags = new Set<AddFlag>();
  for (let next = 2; ; next++) {
    const word = args[next]?.toUpperCase();
    const flag = allowed.find((name) => name === word);
    if (!flag) return { flags, next };
    flags.add(flag);
  }
}

/** What ZADD does and answers once its arguments are read. */
export function addMembers(db: Database, key: Bytes, entries: readonly Scored[], flags: ReadonlySet<AddFlag>): Reply {
  for (const { member } of entries) checkName(member);
  const increments = flags.has("INCR");
  const target = flags.has("XX") ? db.write(key, SortedSet) : db.writeOrCreate(key, SortedSet);
  let added = 0;
  let moved = 0;
  let outcome: number | undefined;
  target?.update(entries, (given, current) => {
    if (flags.has(current === undefined ? "XX" : "NX")) return undefined;
    const score = increments && current !== undefined ? current + given : given;
    if (Number.isNaN(score)) throw new CommandError("ERR resulting score is not a number (NaN)");
    if (current === undefined) added++;
    else if ((flags.has("GT") && score <= current) || (flags.has("LT") && score >= current)) return undefined;
    else if (score !== current) moved++;
    outcome = score;
    return score === current ? undefined : score;
  });
  if (added + moved > 0) db.changed(key, "z", increments ? "zincr" : "zadd");
  if (increments) return scoreReply(outcome);
  return flags.has("CH") ? added + moved : added;
}

function zadd({ db }: Context, args: Args, implied?: AddFlag): Reply {
  const { flags, next } = parseAddFlags(args, ZADD_FLAGS);
  if (implied) flags.add(implied);
  const words = args.length - next;
  if (words === 0 || words % 2 !== 0) throw syntaxError();
  if (flags.has("NX") && flags.has("XX")) {
    throw new CommandError("ERR XX and NX options at the same time are not compatible");
  }
  if (Number(flags.has("GT")) + Number(flags.has("LT")) + Number(flags.has("NX")) > 1) {
    throw new CommandError("ERR GT, LT, and/or NX options at the same time are not compatible");
  }
  if (flags.has("INCR") && words > 2)
    throw new CommandError("ERR INCR option supports a single increment-element pair");
  const entries = pairsFrom(args, next).map(([score, member]) => ({ member, score: parseDouble(score) }));
  return addMembers(db, args[1], entries, flags);
}

function zrem({ db }: Context, [, key, ...members]: Args): Reply {
  const removed = db.write(key, SortedSet)?.deleteAll(members) ?? 0;
  if (removed > 0) db.changed(key, "z", "zrem");
  return removed;
}

const scoreReply = (score: number | undefined): Reply => (score === undefined ? null : double(score));

function zmscore({ db }: Context, [, key, ...members]: Args): Reply {
  const source = db.read(key, SortedSet);
  return collect(members, (member) => scoreReply(source?.score(member)));
}

function zrevrank({ db }: Context, [, key, member]: Args): Reply {
  const source = db.read(key, SortedSet);
  const rank = source?.rank(member);
  return source && rank !== undefined ? source.length - 1 - rank : null;
}

function zrandmember({ db }: Context, args: Args): Reply {
  if (args.length === 2) {
    const source = db.read(args[1], SortedSet);
    return source?.at(randomRank(source.length)).member ?? null;
  }
  const { count, paired: withScores } = parseDraw(args, "WITHSCORES");
  const source = db.read(args[1], SortedSet);
  if (!source) return [];
  if (count >= source.length) return membersReply(source.entries(0, source.length, true), withScores);
  if (!withScores) return sample(source.length, count, (rank, budget) => [budget.take(source.at(rank).member)]);
  return pairs(sample(source.length, count, (rank, budget) => scoredReply(source.at(rank), budget)));
}

function zscan({ db }: Context, args: Args): Reply {
  const cursor = parseCursor(args[2]);
  const { next = "0", entries = [] } = db.read(args[1], SortedSet)?.scan(cursor, parseScanOptions(args, 3)) ?? {};
  return [next, entries.flatMap(({ member, score }) => [member, formatDouble(score)])];
}

export const memberCommands: Command[] = [
  {
    name: "zadd",
    arity: -4,
    flags: "write denyoom fast",
    acl: "sortedset",
    keys: [keyAt(1, "RW update")],
    syntax: "key [NX | XX] [GT | LT] [CH] [INCR] score member [score member ...]",
    summary: "Adds members to a sorted set, or changes their scores.",
    run: zadd,
  },
  {
    name: "zincrby",
    arity: 4,
    flags: "write denyoom fast",
    acl: "sortedset",
    keys: [keyAt(1, "RW access update")],
    syntax: "key increment member",
    summary: "Adds to a member's score.",
    run: (context, args) => zadd(context, args, "INCR"),
  },
  {
    name: "zrem",
    arity: -3,
    flags: "write fast",
    acl: "sortedset",
    keys: [keyAt(1, "RW delete")],
    syntax: "key member [member ...]",
    summary: "Removes members from a sorted set.",
    run: zrem,
  },
  {
    name: "zcard",
    arity: 2,
    flags: "readonly fast",
    acl: "sortedset",
    keys: [keyAt(1, "RO")],
    syntax: "key",
    summary: "Counts the members of a sorted set.",
    run: ({ db }, [, key]) => db.read(key, SortedSet)?.length ?? 0,
  },
  {
    name: "zscore",
    arity: 3,
    flags: "readonly fast",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key member",
    summary: "Gives a member's score.",
    run: ({ db }, [, key, member]) => scoreReply(db.read(key, SortedSet)?.score(member)),
  },
  {
    name: "zmscore",
    arity: -3,
    flags: "readonly fast",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key member [member ...]",
    summary: "Gives the scores of several members.",
    run: zmscore,
  },
  {
    name: "zrank",
    arity: 3,
    flags: "readonly fast",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key member",
    summary: "Gives a member's place, counted from the lowest score.",
    run: ({ db }, [, key, member]) => db.read(key, SortedSet)?.rank(member) ?? null,
  },
  {
    name: "zrevrank",
    arity: 3,
    flags: "readonly fast",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key member",
    summary: "Gives a member's place, counted from the highest score.",
    run: zrevrank,
  },
  {
    name: "zrandmember",
    arity: -2,
    flags: "readonly",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key [count [WITHSCORES]]",
    summary: "Gives random members of a sorted set, with repeats if the count is negative.",
    run: zrandmember,
  },
  {
    name: "zscan",
    arity: -3,
    flags: "readonly",
    acl: "sortedset",
    keys: [keyAt(1, "RO access")],
    syntax: "key cursor [MATCH pattern] [COUNT count]",
    summary: "Walks over a sorted set, a few members at a time.",
    run: zscan,
  },
];
