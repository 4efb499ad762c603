import { Options, parseInRange } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args } from "../command.ts";
import { CommandError, noSuchKey, ReplyBudget, syntaxError } from "../errors.ts";
import { compileGlob } from "../glob.ts";
import { keyAt, keyRange } from "../key-specs.ts";
import { Collector } from "../long-reply.ts";
import { OK, type Reply, status } from "../reply.ts";
import type { Call } from "../server/call.ts";
import type { Keyspace } from "../server/keyspace.ts";
import { nameSize } from "../server/registry.ts";
import type { ServerCommand } from "../server/table.ts";
import { SCAN_STEP_BYTES } from "../store/scan.ts";
import { parseCursor, parseScanOptions } from "./scanning.ts";

/** Keys are listed this many at a time, so that a step of the longest keys still fits a reply. */
const LISTING_STEP = 180;

export const parseIndex = (text: Bytes): number => parseInRange(text, -(2 ** 31), 2 ** 31 - 1);

const sameObject = (): CommandError => new CommandError("ERR source and destination objects are the same");

function remove({ db }: Call, [, ...keys]: Args): Reply {
  let removed = 0;
  for (const key of keys) {
    if (!db.delete(key)) continue;
    db.changed(key, "g", "del");
    removed++;
  }
  return removed;
}

function rename({ db }: Call, [, key, newKey]: Args, replaces: boolean): boolean {
  if (db.use(key) === undefined) throw noSuchKey();
  if (key === newKey || (!replaces && db.use(newKey) !== undefined)) return false;
  db.move(key, db, newKey);
  db.changed(key, "g", "rename_from");
  db.changed(newKey, "g", "rename_to");
  return true;
}

function copy(call: Call, args: Args): Reply {
  const [, key, newKey] = args;
  let target: Keyspace = call.db;
  let replaces = false;
  for (const options = new Options(args, 3); options.remaining > 0; ) {
    const word = options.keyword();
    if (word === "REPLACE") replaces = true;
    else if (word === "DB") target = call.engine.database(parseIndex(options.value()));
    else throw syntaxError();
  }
  if (target === call.db && key === newKey) throw sameObject();
  const value = call.db.use(key);
  if (value === undefined || (!replaces && target.use(newKey) !== undefined)) return 0;
  const expires = call.db.expiry(key);
  const duplicate = call.engine.store.copy(value);
  target.delete(newKey);
  target.set(newKey, duplicate, expires);
  target.changed(newKey, "g", "copy_to");
  return 1;
}

function scan({ db }: Call, args: Args): Reply {
  let cursor = parseCursor(args[1]);
  const { count, matches, type } = parseScanOptions(args, 2, true);
  const found: Bytes[] = [];
  for (let left = count, bytes = 0; left > 0 && bytes < SCAN_STEP_BYTES; left -= LISTING_STEP) {
    const step = db.list(cursor, Math.min(left, LISTING_STEP));
    for (const listing of step.keys) {
      if ((type ?? listing.type) !== listing.type || !matches(listing.key)) continue;
      found.push(listing.key);
      bytes += nameSize(listing.key);
    }
    cursor = step.next;
    if (cursor === 0) break;
  }
  return [String(cursor), found];
}

function keys({ db }: Call, [, pattern]: Args): Reply {
  const matches = compileGlob(pattern);
  const budget = new ReplyBudget();
  const found = new Collector();
  let cursor = 0;
  do {
    const step = db.list(cursor, LISTING_STEP);
    for (const { key } of step.keys) if (matches(key)) found.push(budget.take(key));
    cursor = step.next;
  } while (cursor !== 0);
  return found.items;
}

const severalKeys = { arity: -2, acl: "keyspace", syntax: "key [key ...]" };
const deletes = { ...severalKeys, keys: [keyRange(1, -1, "RM delete")], run: remove };
const counts = { ...severalKeys, flags: "readonly fast", keys: [keyRange(1, -1, "RO")] };

export const keyCommands: ServerCommand[] = [
  { ...deletes, name: "del", flags: "write", summary: "Deletes keys." },
  { ...deletes, name: "unlink", flags: "write fast", summary: "The same as DEL." },
  {
    ...counts,
    name: "exists",
    summary: "How many of the keys exist.",
    run: ({ db }, [, ...names]) => names.filter((key) => db.inspect(key).value !== undefined).length,
  },
  {
    ...counts,
    name: "touch",
    summary: "Counts as a use of the keys, for eviction.",
    run: ({ db }, [, ...names]) => names.filter((key) => db.use(key) !== undefined).length,
  },
  {
    name: "type",
    arity: 2,
    flags: "readonly fast",
    acl: "keyspace",
    keys: [keyAt(1, "RO")],
    syntax: "key",
    summary: "The type of a key's value.",
    run({ db }, [, key]) {
      const entry = db.inspect(key);
      return status(entry.value === undefined ? "none" : entry.type);
    },
  },
  {
    name: "rename",
    arity: 3,
    flags: "write",
    acl: "keyspace",
    keys: [keyAt(1, "RW access delete"), keyAt(2, "OW update")],
    syntax: "key newkey",
    summary: "Gives a key another name, replacing what had it.",
    run(call, args) {
      rename(call, args, true);
      return OK;
    },
  },
  {
    name: "renamenx",
    arity: 3,
    flags: "write fast",
    acl: "keyspace",
    keys: [keyAt(1, "RW access delete"), keyAt(2, "OW insert")],
    syntax: "key newkey",
    summary: "Gives a key another name, if that is free.",
    run: (call, args) => Number(rename(call, args, false)),
  },
  {
    name: "copy",
    arity: -3,
    flags: "write denyoom",
    acl: "keyspace",
    keys: [keyAt(1, "RO access"), keyAt(2, "OW update")],
    syntax: "source destination [DB index] [REPLACE]",
    summary: "Copies a key's value and expiry to another key.",
    run: copy,
  },
  {
    name: "move",
    arity: 3,
    flags: "write fast",
    acl: "keyspace",
    keys: [keyAt(1, "RW access update")],
    syntax: "key index",
    summary: "Moves a key to another database.",
    run(call, [, key, index]) {
      const { db } = call;
      const target = call.engine.database(parseIndex(index));
      if (target === db) throw sameObject();
      if (db.use(key) === undefined || target.use(key) !== undefined) return 0;
      db.move(key, target, key);
      db.changed(key, "g", "move_from");
      target.changed(key, "g", "move_to");
      return 1;
    },
  },
  {
    name: "keys",
    arity: 2,
    flags: "readonly",
    acl: "keyspace dangerous",
    syntax: "pattern",
    summary: "All keys that match a pattern. It reads a row for each key of the database.",
    run: keys,
  },
  {
    name: "scan",
    arity: -2,
    flags: "readonly",
    acl: "keyspace",
    syntax: "cursor [MATCH pattern] [COUNT count] [TYPE type]",
    summary: "Walks over the keys a few at a time.",
    run: scan,
  },
  {
    name: "randomkey",
    arity: 1,
    flags: "readonly",
    acl: "keyspace",
    syntax: "",
    summary: "Some key of the database.",
    run({ db }) {
      const sample = db.sample(8);
      return sample[Math.floor(Math.random() * sample.length)]?.key ?? null;
    },
  },
];
