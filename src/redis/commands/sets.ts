import { INT64_MAX, Options, parseCount, parseInRange } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import type { Database } from "../database.ts";
import { CommandError, checkName, ReplyBudget, syntaxError } from "../errors.ts";
import { countedKeys, keyAt, keyRange } from "../key-specs.ts";
import { collect, stringsIn } from "../long-reply.ts";
import { type Items, inGroups, type Reply, set } from "../reply.ts";
import { randomRank, sample } from "../values/sampling.ts";
import { inIntsetOrder, MemberSet } from "../values/set.ts";
import { difference, intersection, type Operation, type Scored, sum, union } from "../values/set-algebra.ts";
import { Workspace } from "../workspace.ts";
import { parseCursor, parseScanOptions } from "./scanning.ts";
import { countUpTo, storeResult } from "./set-operations.ts";

function sadd({ db }: Context, args: Args): Reply {
  const [, key, ...members] = args;
  members.forEach(checkName);
  const added = db.writeOrCreate(key, MemberSet).addAll(members);
  if (added > 0) db.changed(key, "s", "sadd");
  return added;
}

function srem({ db }: Context, [, key, ...members]: Args): Reply {
  const removed = db.write(key, MemberSet)?.deleteAll(members) ?? 0;
  if (removed > 0) db.changed(key, "s", "srem");
  return removed;
}

function smove({ db }: Context, [, from, to, member]: Args): Reply {
  const source = db.write(from, MemberSet);
  if (!source) return 0;
  // A destination of another type is an error even when there is nothing to move.
  db.write(to, MemberSet);
  if (from === to) return Number(source.has(member));
  if (source.deleteAll([member]) === 0) return 0;
  db.changed(from, "s", "srem");
  if (db.writeOrCreate(to, MemberSet).add(member)) db.changed(to, "s", "sadd");
  return 1;
}

function smismember({ db }: Context, [, key, ...members]: Args): Reply {
  const source = db.read(key, MemberSet);
  return members.map((member) => (source?.has(member) ? 1 : 0));
}

function draw(source: MemberSet | undefined, count: number): Items {
  if (!source) return [];
  if (count < source.length) return sample(source.length, count, (rank, budget) => [budget.take(source.at(rank))]);
  const budget = new ReplyBudget();
  return collect(source.members(), (member) => budget.take(member));
}

/** How many members are put in stored order, and so held as strings, at a time. */
const POP_BATCH = 200_000;

function spop({ db }: Context, args: Args): Reply {
  if (args.length > 3) throw syntaxError();
  const counted = args.length === 3;
  const count = counted ? parseCount(args[2]) : 1;
  const source = db.write(args[1], MemberSet);
  const popped = draw(source, count);
  for (const batch of inGroups(popped, POP_BATCH)) source?.deleteAll([...stringsIn(batch)]);
  if (popped.length > 0) db.changed(args[1], "s", "spop");
  const [first = null] = popped;
  return counted ? set(popped) : first;
}

function srandmember({ db }: Context, args: Args): Reply {
  if (args.length > 3) throw syntaxError();
  const count = args.length === 3 ? parseInRange(args[2], -INT64_MAX, INT64_MAX) : null;
  const source = db.read(args[1], MemberSet);
  return count === null ? (source?.at(randomRank(source.length)) ?? null) : draw(source, count);
}

function sscan({ db }: Context, args: Args): Reply {
  const cursor = parseCursor(args[2]);
  const { next = "0", members = [] } = db.read(args[1], MemberSet)?.scan(cursor, parseScanOptions(args, 3)) ?? {};
  return [next, members];
}

function combine(db: Database, operation: Operation, keys: Bytes[]): Iterable<Scored> {
  const workspace = new Workspace("combine fewer keys at a time");
  const inputs = keys.map((key) => ({ operand: workspace.open(db.read(key, MemberSet)), weight: 1 }));
  return operation(inputs, sum);
}

function sintercard({ db }: Context, args: Args): Reply {
  const count = parseInRange(args[1], 1, INT64_MAX, "ERR numkeys should be greater than 0");
  if (count > args.length - 2) throw new CommandError("ERR Number of keys can't be greater than number of args");
  let limit = 0;
  for (const options = new Options(args, 2 + count); options.remaining > 0; ) {
    if (options.keyword() !== "LIMIT") throw syntaxError();
    limit = parseCount(options.value(), "ERR LIMIT can't be negative");
  }
  return countUpTo(combine(db, intersection, args.slice(2, 2 + count)), limit);
}

/** An operation's two commands: the one that answers its result, and the one that stores it. */
function operationCommands(name: string, operation: Operation, result: string, destinationFlags: string): Command[] {
  return [
    {
      name,
      arity: -2,
      flags: "readonly",
      acl: "set",
      keys: [keyRange(1, -1, "RO access")],
      syntax: "key [key ...]",
      summary: `Gives ${result}.`,
      run({ db }, args) {
        const budget = new ReplyBudget();
        const members = collect(combine(db, operation, args.slice(1)), ({ member }) => budget.take(member));
        return set(Array.isArray(members) ? inIntsetOrder([...stringsIn(members)]) : members);
      },
    },
    {
      name: `${name}store`,
      arity: -3,
      flags: "write denyoom",
      acl: "set",
      keys: [keyAt(1, destinationFlags), keyRange(2, -1, "RO access")],
      syntax: "destination key [key ...]",
      summary: `Stores ${result}.`,
      run({ db }, [, destination, ...keys]) {
        const members = combine(db, operation, keys);
        const stored = db.create(MemberSet);
        for (const { member } of members) stored.add(member);
        return storeResult(db, destination, stored, "s", `${name}store`);
      },
    },
  ];
}

export const setCommands: Command[] = [
  {
    name: "sadd",
    arity: -3,
    flags: "write denyoom fast",
    acl: "set",
    keys: [keyAt(1, "RW insert")],
    syntax: "key member [member ...]",
    summary: "Adds members to a set.",
    run: sadd,
  },
  {
    name: "srem",
    arity: -3,
    flags: "write fast",
    acl: "set",
    keys: [keyAt(1, "RW delete")],
    syntax: "key member [member ...]",
    summary: "Removes members from a set.",
    run: srem,
  },
  {
    name: "smove",
    arity: 4,
    flags: "write fast",
    acl: "set",
    keys: [keyAt(1, "RW access delete"), keyAt(2, "RW insert")],
    syntax: "source destination member",
    summary: "Moves a member from one set to another.",
    run: smove,
  },
  {
    name: "scard",
    arity: 2,
    flags: "readonly fast",
    acl: "set",
    keys: [keyAt(1, "RO")],
    syntax: "key",
    summary: "Counts the members of a set.",
    run: ({ db }, [, key]) => db.read(key, MemberSet)?.length ?? 0,
  },
  {
    name: "sismember",
    arity: 3,
    flags: "readonly fast",
    acl: "set",
    keys: [keyAt(1, "RO")],
    syntax: "key member",
    summary: "Tells whether a set has a member.",
    run: ({ db }, [, key, member]) => (db.read(key, MemberSet)?.has(member) ? 1 : 0),
  },
  {
    name: "smismember",
    arity: -3,
    flags: "readonly fast",
    acl: "set",
    keys: [keyAt(1, "RO access")],
    syntax: "key member [member ...]",
    summary: "Tells which of some members a set has.",
    run: smismember,
  },
  {
    name: "smembers",
    arity: 2,
    flags: "readonly",
    acl: "set",
    keys: [keyAt(1, "RO access")],
    syntax: "key",
    summary: "Gives every member of a set.",
    run: ({ db }, [, key]) => set(draw(db.read(key, MemberSet), Infinity)),
  },
  {
    name: "spop",
    arity: -2,
    flags: "write fast",
    acl: "set",
    keys: [keyAt(1, "RW access delete")],
    syntax: "key [count]",
    summary: "Removes random members from a set and gives them.",
    run: spop,
  },
  {
    name: "srandmember",
    arity: -2,
    flags: "readonly",
    acl: "set",
    keys: [keyAt(1, "RO access")],
    syntax: "key [count]",
    summary: "Gives random members of a set, with repeats if the count is negative.",
    run: srandmember,
  },
  {
    name: "sscan",
    arity: -3,
    flags: "readonly",
    acl: "set",
    keys: [keyAt(1, "RO access")],
    syntax: "key cursor [MATCH pattern] [COUNT count]",
    summary: "Walks over a set, a few members at a time.",
    run: sscan,
  },
  {
    name: "sintercard",
    arity: -3,
    flags: "readonly",
    acl: "set",
    keys: [countedKeys(1, "RO access")],
    syntax: "numkeys key [key ...] [LIMIT limit]",
    summary: "Counts the members that all the sets have.",
    run: sintercard,
  },
  ...operationCommands("sinter", intersection, "the members that all the sets have", "RW update"),
  ...operationCommands("sunion", union, "the members that any of the sets has", "OW update"),
  ...operationCommands("sdiff", difference, "the members that only the first set has", "OW update"),
];
