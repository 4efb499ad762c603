import { addInt64, pairsFrom, parseInt64 } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError, checkName, ReplyBudget, wrongArity } from "../errors.ts";
import { keyAt } from "../key-specs.ts";
import { addLongDoubles, parseLongDouble } from "../long-double.ts";
import { Collector, collect } from "../long-reply.ts";
import { type Items, map, OK, pairs, type Reply } from "../reply.ts";
import { Hash } from "../values/hash.ts";
import { randomRank, sample } from "../values/sampling.ts";
import { parseDraw } from "./drawing.ts";
import { parseCursor, parseScanOptions } from "./scanning.ts";

/** Stores fields and gives the number that are new. */
function store({ db }: Context, key: Bytes, entries: [Bytes, Bytes][], event = "hset"): number {
  for (const [field] of entries) checkName(field);
  const added = db.writeOrCreate(key, Hash).setAll(entries);
  db.changed(key, "h", event);
  return added;
}

function hset(context: Context, args: Args): number {
  if (args.length % 2 === 1) throw wrongArity(args[0].toLowerCase());
  return store(context, args[1], pairsFrom(args, 2));
}

function listAll({ db }: Context, key: Bytes, parts: ("key" | "value")[]): Items {
  const hash = db.read(key, Hash);
  const budget = new ReplyBudget((hash?.length ?? 0) * parts.length);
  const words = new Collector();
  for (const entry of hash?.entries() ?? []) for (const part of parts) words.push(budget.take(entry[part]));
  return words.items;
}

function hrandfield({ db }: Context, args: Args): Reply {
  if (args.length === 2) {
    const hash = db.read(args[1], Hash);
    return hash?.at(randomRank(hash.length)).key ?? null;
  }
  const { count, paired: withValues } = parseDraw(args, "WITHVALUES");
  const hash = db.read(args[1], Hash);
  if (!hash) return [];
  const drawn = sample(hash.length, count, (rank, budget) => {
    const { key, value } = hash.at(rank);
    return withValues ? [budget.take(key), budget.take(value)] : [budget.take(key)];
  });
  return withValues ? pairs(drawn) : drawn;
}

const reads = { flags: "readonly fast", acl: "hash", keys: [keyAt(1, "RO access")] };
const measures = { ...reads, keys: [keyAt(1, "RO")] };
const lists = { ...reads, arity: 2, flags: "readonly", syntax: "key" };
const writes = { flags: "write denyoom fast", acl: "hash" };
const sets = { ...writes, arity: -4, keys: [keyAt(1, "RW update")], syntax: "key field value [field value ...]" };
const adds = { ...writes, arity: 4, keys: [keyAt(1, "RW access update")], syntax: "key field increment" };

export const hashCommands: Command[] = [
  { ...sets, name: "hset", summary: "Stores fields in a hash.", run: hset },
  {
    ...sets,
    name: "hmset",
    summary: "The old form of HSET, which answers OK.",
    run(context, args) {
      hset(context, args);
      return OK;
    },
  },
  {
    ...writes,
    name: "hsetnx",
    arity: 4,
    keys: [keyAt(1, "RW insert")],
    syntax: "key field value",
    summary: "Stores a field unless it exists.",
    run: (context, [, key, field, value]) =>
      context.db.read(key, Hash)?.get(field) === undefined ? store(context, key, [[field, value]]) : 0,
  },
  {
    ...adds,
    name: "hincrby",
    summary: "Adds to an integer field.",
    run(context, [, key, field, text]) {
      const amount = parseInt64(text);
      const current = parseInt64(context.db.read(key, Hash)?.get(field) ?? "0", "ERR hash value is not an integer");
      const sum = addInt64(current, amount);
      store(context, key, [[field, String(sum)]], "hincrby");
      return sum;
    },
  },
  {
    ...adds,
    name: "hincrbyfloat",
    summary: "Adds to a decimal field.",
    run(context, [, key, field, text]) {
      const amount = parseLongDouble(text);
      if (amount === "infinite") throw new CommandError("ERR value is NaN or Infinity");
      const current = parseLongDouble(context.db.read(key, Hash)?.get(field) ?? "0", "ERR hash value is not a float");
      const sum = addLongDoubles(current, amount);
      store(context, key, [[field, sum]], "hincrbyfloat");
      return sum;
    },
  },
  {
    name: "hdel",
    arity: -3,
    flags: "write fast",
    acl: "hash",
    keys: [keyAt(1, "RW delete")],
    syntax: "key field [field ...]",
    summary: "Deletes fields.",
    run({ db }, [, key, ...fields]) {
      const removed = db.write(key, Hash)?.deleteAll(fields) ?? 0;
      if (removed > 0) db.changed(key, "h", "hdel");
      return removed;
    },
  },
  {
    ...reads,
    name: "hget",
    arity: 3,
    syntax: "key field",
    summary: "A field's value.",
    run: ({ db }, [, key, field]) => db.read(key, Hash)?.get(field) ?? null,
  },
  {
    ...reads,
    name: "hmget",
    arity: -3,
    syntax: "key field [field ...]",
    summary: "The values of several fields.",
    run({ db }, [, key, ...fields]) {
      const hash = db.read(key, Hash);
      const budget = new ReplyBudget();
      return collect(fields, (field) => {
        const value = hash?.get(field);
        return value === undefined ? null : budget.take(value);
      });
    },
  },
  {
    ...measures,
    name: "hlen",
    arity: 2,
    syntax: "key",
    summary: "The number of fields.",
    run: ({ db }, [, key]) => db.read(key, Hash)?.length ?? 0,
  },
  {
    ...measures,
    name: "hexists",
    arity: 3,
    syntax: "key field",
    summary: "Whether a field exists.",
    run: ({ db }, [, key, field]) => Number(db.read(key, Hash)?.get(field) !== undefined),
  },
  {
    ...measures,
    name: "hstrlen",
    arity: 3,
    syntax: "key field",
    summary: "The length of a field's value.",
    run: ({ db }, [, key, field]) => db.read(key, Hash)?.get(field)?.length ?? 0,
  },
  { ...lists, name: "hkeys", summary: "All fields.", run: (context, [, key]) => listAll(context, key, ["key"]) },
  { ...lists, name: "hvals", summary: "All values.", run: (context, [, key]) => listAll(context, key, ["value"]) },
  {
    ...lists,
    name: "hgetall",
    summary: "All fields with their values.",
    run: (context, [, key]) => map(listAll(context, key, ["key", "value"])),
  },
  {
    ...lists,
    name: "hrandfield",
    arity: -2,
    syntax: "key [count [WITHVALUES]]",
    summary: "Random fields, with repeats if the count is negative.",
    run: hrandfield,
  },
  {
    ...lists,
    name: "hscan",
    arity: -3,
    syntax: "key cursor [MATCH pattern] [COUNT count]",
    summary: "Walks over a hash a few fields at a time.",
    run({ db }, args) {
      const cursor = parseCursor(args[2]);
      const { next = "0", items = [] } = db.read(args[1], Hash)?.scan(cursor, parseScanOptions(args, 3)) ?? {};
      return [next, items.flatMap(({ key, value }) => [key, value])];
    },
  },
];
