import { addInt64, INT64_MIN, Options, pairsFrom, parseInt64, parseInteger } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args } from "../command.ts";
import type { Expiry } from "../database.ts";
import { CommandError, checkValueLength, ReplyBudget, syntaxError, wrongArity } from "../errors.ts";
import { keyAt, keyRange } from "../key-specs.ts";
import { addLongDoubles, parseLongDouble } from "../long-double.ts";
import { collect } from "../long-reply.ts";
import { OK, type Reply } from "../reply.ts";
import type { Call } from "../server/call.ts";
import type { ServerCommand } from "../server/table.ts";
import { type ExpiryForm, expireAt, isExpiryForm, parseExpiry, persist } from "./expiry.ts";

interface SetOptions {
  condition?: "NX" | "XX";
  get?: boolean;
  lifetime?: ExpiryForm | "KEEPTTL" | "PERSIST";
  amount: Bytes;
}

/** An option may be repeated, but not joined by another of its kind. */
function parseOptions(args: Args, command: "set" | "getex"): SetOptions {
  const parsed: SetOptions = { amount: "" };
  const isSet = command === "set";
  for (const options = new Options(args, isSet ? 3 : 2); options.remaining > 0; ) {
    const word = options.keyword();
    if (isSet && (word === "NX" || word === "XX") && (parsed.condition ?? word) === word) {
      parsed.condition = word;
    } else if (isSet && word === "GET") {
      parsed.get = true;
    } else if ((parsed.lifetime ?? word) !== word) {
      throw syntaxError();
    } else if (isExpiryForm(word)) {
      parsed.lifetime = word;
      parsed.amount = options.value();
    } else if ((isSet && word === "KEEPTTL") || (!isSet && word === "PERSIST")) {
      parsed.lifetime = word;
    } else {
      throw syntaxError();
    }
  }
  return parsed;
}

function store({ db }: Call, key: Bytes, value: Bytes, expiry: Expiry | "keep" = null): Reply {
  db.set(key, value, expiry);
  db.changed(key, "$", "set");
  if (expiry !== null && expiry !== "keep") db.notify(key, "g", "expire");
  return OK;
}

/** Changes a string's value and leaves its expiry. */
function update({ db }: Call, key: Bytes, value: Bytes, event: string): void {
  db.set(key, value, "keep");
  db.changed(key, "$", event);
}

function set(call: Call, args: Args): Reply {
  const [, key, value] = args;
  if (args.length === 3) return store(call, key, value);
  const { condition, get, lifetime, amount } = parseOptions(args, "set");
  const expiry = lifetime && isExpiryForm(lifetime) ? parseExpiry(amount, lifetime, call.now, "set") : null;
  const previous = get ? (call.db.string(key) ?? null) : null;
  if (condition && (call.db.use(key) !== undefined) !== (condition === "XX")) return previous;
  store(call, key, value, lifetime === "KEEPTTL" ? "keep" : expiry);
  return get ? previous : OK;
}

function increment(call: Call, key: Bytes, amount: bigint): Reply {
  const sum = addInt64(parseInt64(call.db.string(key) ?? "0"), amount);
  update(call, key, String(sum), "incrby");
  return sum;
}

function range({ db }: Call, [, key, first, last]: Args): Reply {
  const start = parseInteger(first);
  const end = parseInteger(last);
  const value = db.string(key) ?? "";
  if (start < 0 && end < 0 && start > end) return "";
  const position = (index: number): number => Math.max(index < 0 ? index + value.length : index, 0);
  return value.slice(position(start), position(end) + 1);
}

function keysAndValues(args: Args): [Bytes, Bytes][] {
  if (args.length % 2 === 0) throw wrongArity(args[0].toLowerCase());
  return pairsFrom(args, 1);
}

const reads = { flags: "readonly fast", acl: "string", keys: [keyAt(1, "RO access")] };
const updates = { flags: "write denyoom fast", acl: "string", keys: [keyAt(1, "RW access update")] };
const overwrites = { flags: "write denyoom", acl: "string", keys: [keyAt(1, "OW update")] };
const slices = { ...reads, arity: 4, flags: "readonly", syntax: "key start end", run: range };

export const stringCommands: ServerCommand[] = [
  {
    ...reads,
    name: "get",
    arity: 2,
    syntax: "key",
    summary: "A key's string.",
    run: ({ db }, args) => db.string(args[1]) ?? null,
  },
  {
    ...overwrites,
    name: "set",
    arity: -3,
    keys: [keyAt(1, "RW access update variable_flags")],
    findKeys(args) {
      const gets = args.slice(3).some((word) => word.toUpperCase() === "GET");
      return [{ key: args[1], flags: gets ? ["RW", "access", "update"] : ["OW", "update"] }];
    },
    syntax:
      "key value [NX | XX] [GET] [EX seconds | PX milliseconds | EXAT unix-seconds | PXAT unix-milliseconds | KEEPTTL]",
    summary: "Stores a string, whatever the key held.",
    run: set,
  },
  {
    ...updates,
    name: "setnx",
    arity: 3,
    keys: [keyAt(1, "OW insert")],
    syntax: "key value",
    summary: "Stores a string unless the key exists.",
    run(call, [, key, value]) {
      if (call.db.use(key) !== undefined) return 0;
      store(call, key, value);
      return 1;
    },
  },
  {
    ...overwrites,
    name: "setex",
    arity: 4,
    syntax: "key seconds value",
    summary: "Stores a string for some seconds.",
    run: (call, [, key, amount, value]) => store(call, key, value, parseExpiry(amount, "EX", call.now, "setex")),
  },
  {
    ...overwrites,
    name: "psetex",
    arity: 4,
    syntax: "key milliseconds value",
    summary: "Stores a string for some milliseconds.",
    run: (call, [, key, amount, value]) => store(call, key, value, parseExpiry(amount, "PX", call.now, "psetex")),
  },
  {
    ...updates,
    name: "getset",
    arity: 3,
    syntax: "key value",
    summary: "Stores a string and gives the one before.",
    run(call, [, key, value]) {
      const previous = call.db.string(key) ?? null;
      store(call, key, value);
      return previous;
    },
  },
  {
    name: "getdel",
    arity: 2,
    flags: "write fast",
    acl: "string",
    keys: [keyAt(1, "RW access delete")],
    syntax: "key",
    summary: "Gives a string and deletes its key.",
    run({ db }, [, key]) {
      const value = db.string(key) ?? null;
      if (db.delete(key)) db.changed(key, "g", "del");
      return value;
    },
  },
  {
    ...updates,
    name: "getex",
    arity: -2,
    flags: "write fast",
    syntax: "key [EX seconds | PX milliseconds | EXAT unix-seconds | PXAT unix-milliseconds | PERSIST]",
    summary: "Gives a string and changes its expiry.",
    run(call, args) {
      const [, key] = args;
      const { lifetime, amount } = parseOptions(args, "getex");
      const value = call.db.string(key);
      if (value === undefined) return null;
      if (lifetime === "PERSIST") persist(call, key);
      if (lifetime && isExpiryForm(lifetime)) expireAt(call, key, parseExpiry(amount, lifetime, call.now, "getex"));
      return value;
    },
  },
  {
    ...reads,
    name: "mget",
    arity: -2,
    keys: [keyRange(1, -1, "RO access")],
    syntax: "key [key ...]",
    summary: "The strings of several keys.",
    run({ db }, [, ...keys]) {
      const budget = new ReplyBudget();
      return collect(keys, (key) => {
        const value = db.get(key);
        return typeof value === "string" ? budget.take(value) : null;
      });
    },
  },
  {
    ...overwrites,
    name: "mset",
    arity: -3,
    keys: [keyRange(1, -1, "OW update", 2)],
    syntax: "key value [key value ...]",
    summary: "Stores several strings at once.",
    run(call, args) {
      for (const [key, value] of keysAndValues(args)) store(call, key, value);
      return OK;
    },
  },
  {
    ...overwrites,
    name: "msetnx",
    arity: -3,
    keys: [keyRange(1, -1, "OW insert", 2)],
    syntax: "key value [key value ...]",
    summary: "Stores several strings if none of the keys exists.",
    run(call, args) {
      const entries = keysAndValues(args);
      if (entries.some(([key]) => call.db.use(key) !== undefined)) return 0;
      for (const [key, value] of entries) store(call, key, value);
      return 1;
    },
  },
  {
    ...reads,
    name: "strlen",
    arity: 2,
    keys: [keyAt(1, "RO")],
    syntax: "key",
    summary: "A string's length in bytes.",
    run: ({ db }, [, key]) => db.string(key)?.length ?? 0,
  },
  { ...slices, name: "getrange", summary: "A part of a string." },
  { ...slices, name: "substr", summary: "The old name of GETRANGE." },
  {
    ...overwrites,
    name: "setrange",
    arity: 4,
    keys: [keyAt(1, "RW update")],
    syntax: "key offset value",
    summary: "Overwrites a part of a string, padding with zero bytes.",
    run(call, [, key, position, part]) {
      const offset = parseInteger(position);
      if (offset < 0) throw new CommandError("ERR offset is out of range");
      const old = call.db.string(key) ?? "";
      if (part === "") return old.length;
      checkValueLength(offset + part.length);
      const value = [old.slice(0, offset).padEnd(offset, "\0"), part, old.slice(offset + part.length)].join("");
      update(call, key, value, "setrange");
      return value.length;
    },
  },
  {
    ...updates,
    name: "append",
    arity: 3,
    keys: [keyAt(1, "RW insert")],
    syntax: "key value",
    summary: "Adds to the end of a string.",
    run(call, [, key, part]) {
      const value = (call.db.string(key) ?? "") + part;
      checkValueLength(value.length);
      update(call, key, value, "append");
      return value.length;
    },
  },
  {
    ...updates,
    name: "incr",
    arity: 2,
    syntax: "key",
    summary: "Adds one to an integer.",
    run: (call, args) => increment(call, args[1], 1n),
  },
  {
    ...updates,
    name: "decr",
    arity: 2,
    syntax: "key",
    summary: "Takes one from an integer.",
    run: (call, args) => increment(call, args[1], -1n),
  },
  {
    ...updates,
    name: "incrby",
    arity: 3,
    syntax: "key increment",
    summary: "Adds to an integer.",
    run: (call, [, key, amount]) => increment(call, key, parseInt64(amount)),
  },
  {
    ...updates,
    name: "decrby",
    arity: 3,
    syntax: "key decrement",
    summary: "Takes from an integer.",
    run(call, [, key, text]) {
      const amount = parseInt64(text);
      if (amount === INT64_MIN) throw new CommandError("ERR decrement would overflow");
      return increment(call, key, -amount);
    },
  },
  {
    ...updates,
    name: "incrbyfloat",
    arity: 3,
    syntax: "key increment",
    summary: "Adds to a decimal number.",
    run(call, [, key, amount]) {
      const sum = addLongDoubles(parseLongDouble(call.db.string(key) ?? "0"), parseLongDouble(amount));
      update(call, key, sum, "incrbyfloat");
      return sum;
    },
  },
];
