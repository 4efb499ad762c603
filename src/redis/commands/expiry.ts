import { INT64_MAX, INT64_MIN, parseInt64 } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import type { Args } from "../command.ts";
import { CommandError } from "../errors.ts";
import { keyAt } from "../key-specs.ts";
import type { Reply } from "../reply.ts";
import type { Call } from "../server/call.ts";
import type { ServerCommand } from "../server/table.ts";

/** The four ways to say when a key expires, by the names that SET gives them. */
const EXPIRY_FORMS = {
  EX: { unit: 1000n, isRelative: true, placeholder: "seconds" },
  PX: { unit: 1n, isRelative: true, placeholder: "milliseconds" },
  EXAT: { unit: 1000n, isRelative: false, placeholder: "unix-seconds" },
  PXAT: { unit: 1n, isRelative: false, placeholder: "unix-milliseconds" },
};

export type ExpiryForm = keyof typeof EXPIRY_FORMS;

export const isExpiryForm = (word: string): word is ExpiryForm => Object.hasOwn(EXPIRY_FORMS, word);

/** Unix milliseconds. `least` is the smallest amount that the command takes. */
export function parseExpiry(text: Bytes, form: ExpiryForm, now: number, command: string, least = 1n): number | bigint {
  const { unit, isRelative } = EXPIRY_FORMS[form];
  const amount = parseInt64(text);
  const time = amount * unit + (isRelative ? BigInt(now) : 0n);
  if (amount < least || amount * unit < INT64_MIN || time > INT64_MAX) {
    throw new CommandError(`ERR invalid expire time in '${command}' command`);
  }
  return time > Number.MAX_SAFE_INTEGER ? time : Number(time);
}

/** Gives an existing key an expiry, or deletes it when that time has come already. */
export function expireAt({ db, now }: Call, key: Bytes, time: number | bigint): void {
  if (time <= now) db.delete(key);
  else db.setExpiry(key, time);
  db.changed(key, "g", time <= now ? "del" : "expire");
}

export function persist({ db }: Call, key: Bytes): number {
  if (db.use(key) === undefined || db.expiry(key) === null) return 0;
  db.setExpiry(key, null);
  db.changed(key, "g", "persist");
  return 1;
}

function parseConditions(words: Bytes[]): Set<string> {
  const unknown = words.find((word) => !/^(?:nx|xx|gt|lt)$/i.test(word));
  if (unknown !== undefined) throw new CommandError(`ERR Unsupported option ${untilZero(unknown)}`);
  const conditions = new Set(words.map((word) => word.toUpperCase()));
  if (conditions.has("NX") && conditions.size > 1) {
    throw new CommandError("ERR NX and XX, GT or LT options at the same time are not compatible");
  }
  if (conditions.has("GT") && conditions.has("LT")) {
    throw new CommandError("ERR GT and LT options at the same time are not compatible");
  }
  return conditions;
}

function expireCommand(name: string, form: ExpiryForm, summary: string): ServerCommand {
  return {
    name,
    arity: -3,
    flags: "write fast",
    acl: "keyspace",
    keys: [keyAt(1, "RW update")],
    syntax: `key ${EXPIRY_FORMS[form].placeholder} [NX | XX | GT | LT]`,
    summary,
    run(call, [, key, amount, ...words]) {
      const conditions = parseConditions(words);
      const time = parseExpiry(amount, form, call.now, name, INT64_MIN);
      if (call.db.use(key) === undefined) return 0;
      const current = call.db.expiry(key) ?? Infinity;
      const holds = { NX: current === Infinity, XX: current !== Infinity, GT: time > current, LT: time < current };
      if (Object.entries(holds).some(([condition, met]) => conditions.has(condition) && !met)) return 0;
      expireAt(call, key, time);
      return 1;
    },
  };
}

function timeCommand(name: string, form: ExpiryForm, summary: string): ServerCommand {
  const { unit, isRelative } = EXPIRY_FORMS[form];
  function run({ db, now }: Call, [, key]: Args): Reply {
    const { value, expires } = db.inspect(key);
    if (value === undefined) return -2;
    return expires === null ? -1 : (BigInt(expires) - BigInt(isRelative ? now : 0) + unit / 2n) / unit;
  }
  return {
    name,
    arity: 2,
    flags: "readonly fast",
    acl: "keyspace",
    keys: [keyAt(1, "RO access")],
    syntax: "key",
    summary,
    run,
  };
}

export const expiryCommands: ServerCommand[] = [
  expireCommand("expire", "EX", "Makes a key expire after some seconds."),
  expireCommand("pexpire", "PX", "Makes a key expire after some milliseconds."),
  expireCommand("expireat", "EXAT", "Makes a key expire at a Unix time in seconds."),
  expireCommand("pexpireat", "PXAT", "Makes a key expire at a Unix time in milliseconds."),
  timeCommand("ttl", "EX", "The seconds that a key has left."),
  timeCommand("pttl", "PX", "The milliseconds that a key has left."),
  timeCommand("expiretime", "EXAT", "When a key expires, in Unix seconds."),
  timeCommand("pexpiretime", "PXAT", "When a key expires, in Unix milliseconds."),
  {
    name: "persist",
    arity: 2,
    flags: "write fast",
    acl: "keyspace",
    keys: [keyAt(1, "RW update")],
    syntax: "key",
    summary: "Takes away a key's expiry.",
    run: (call, [, key]) => persist(call, key),
  },
];
