import { parseInteger } from "../arguments.ts";
import { type Bytes, fromBinary } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError, checkValueLength, syntaxError } from "../errors.ts";
import { keyAt, keyRange } from "../key-specs.ts";
import type { Reply } from "../reply.ts";
import { Bitmap, bitAt, countOnes, findBit, parseBitOffset } from "../values/bitmap.ts";
import { COST, spend } from "../work.ts";
import { bitfieldCommands } from "./bitfield.ts";

/** How many bits an index counts. */
function parseUnit(word: Bytes | undefined): 1 | 8 {
  const unit = word?.toUpperCase() ?? "BYTE";
  if (unit !== "BIT" && unit !== "BYTE") throw syntaxError();
  return unit === "BIT" ? 1 : 8;
}

/** The first and last bit of a range, or null if it is empty. Unlike a list's, an end before the start means 0. */
function bitRange(value: Bytes, start: number, end: number, unit: number): [first: number, last: number] | null {
  const size = (value.length * 8) / unit;
  const resolve = (index: number): number => Math.max(index < 0 ? index + size : index, 0);
  const [from, to] = [resolve(start), Math.min(resolve(end), size - 1)];
  if (from > to) return null;
  spend((COST.step * (to - from) * unit) / 8);
  return [from * unit, (to + 1) * unit - 1];
}

function bitCount({ db }: Context, args: Args): Reply {
  const value = db.string(args[1]);
  if (value === undefined) return 0;
  if (args.length === 3 || args.length > 5) throw syntaxError();
  const [start, end] = args.length === 2 ? [0, -1] : [parseInteger(args[2]), parseInteger(args[3])];
  if (start < 0 && end < 0 && start > end) return 0;
  const range = bitRange(value, start, end, parseUnit(args.at(4)));
  return range ? countOnes(value, ...range) : 0;
}

function bitPosition({ db }: Context, args: Args): Reply {
  const bit = parseInteger(args[2]);
  if (bit !== 0 && bit !== 1) throw new CommandError("ERR The bit argument must be 1 or 0.");
  const value = db.string(args[1]);
  if (value === undefined) return bit ? -1 : 0;
  if (args.length > 6) throw syntaxError();
  const start = parseInteger(args.at(3) ?? "0");
  const unit = parseUnit(args.at(5));
  const range = bitRange(value, start, parseInteger(args.at(4) ?? "-1"), unit);
  if (!range) return -1;
  const found = findBit(value, bit, ...range);
  // With no end given, the string counts as followed by zeros.
  return found < 0 && bit === 0 && args.length < 5 ? value.length * 8 : found;
}

const OPERATIONS = new Map<string, (result: number, byte: number) => number>([
  ["AND", (result, byte) => result & byte],
  ["OR", (result, byte) => result | byte],
  ["XOR", (result, byte) => result ^ byte],
  ["NOT", (_, byte) => ~byte],
]);

function bitOperation({ db }: Context, [, word, destination, ...sources]: Args): Reply {
  const name = word.toUpperCase();
  const combine = OPERATIONS.get(name);
  if (!combine) throw syntaxError();
  if (name === "NOT" && sources.length > 1)
    throw new CommandError("ERR BITOP NOT must be called with a single source key.");
  // Each key is read once however often it is named, or a short command could ask for terabytes of work.
  const isOdd = new Map<Bytes, boolean>();
  for (const key of sources) isOdd.set(key, !isOdd.get(key));
  // Two passes, so that only one source is held at a time.
  const length = [...isOdd.keys()].reduce((longest, key) => Math.max(longest, db.string(key)?.length ?? 0), 0);
  const result = new Uint8Array(length).fill(name === "AND" ? 0xff : 0);
  for (const [key, odd] of isOdd) {
    if (name === "XOR" && !odd) continue;
    const value = db.string(key) ?? "";
    spend(COST.step * value.length);
    for (let at = 0; at < value.length; at++) result[at] = combine(result[at] ?? 0, value.charCodeAt(at));
    if (name === "AND") result.fill(0, value.length);
  }
  if (length > 0) {
    db.set(destination, fromBinary(result));
    db.changed(destination, "$", "set");
  } else if (db.delete(destination)) db.changed(destination, "g", "del");
  return length;
}

export const bitmapCommands: Command[] = [
  {
    name: "setbit",
    arity: 4,
    flags: "write denyoom",
    acl: "bitmap",
    keys: [keyAt(1, "RW access update")],
    syntax: "key offset <0 | 1>",
    summary: "Sets one bit of a string and gives what it was.",
    run({ db }, [, key, offsetText, bit]) {
      const offset = parseBitOffset(offsetText);
      if (bit !== "0" && bit !== "1") throw new CommandError("ERR bit is not an integer or out of range");
      const value = db.string(key) ?? "";
      const length = (offset >>> 3) + 1;
      checkValueLength(length);
      const old = bitAt(value, offset);
      if (length <= value.length && old === Number(bit)) return old;
      const bitmap = new Bitmap(value, length);
      bitmap.setField(offset, 1, BigInt(bit));
      db.set(key, bitmap.toString(), "keep");
      db.changed(key, "$", "setbit");
      return old;
    },
  },
  {
    name: "getbit",
    arity: 3,
    flags: "readonly fast",
    acl: "bitmap",
    keys: [keyAt(1, "RO access")],
    syntax: "key offset",
    summary: "Gives one bit of a string.",
    run({ db }, [, key, offsetText]) {
      const offset = parseBitOffset(offsetText);
      return bitAt(db.string(key) ?? "", offset);
    },
  },
  {
    name: "bitcount",
    arity: -2,
    flags: "readonly",
    acl: "bitmap",
    keys: [keyAt(1, "RO access")],
    syntax: "key [start end [BYTE | BIT]]",
    summary: "Counts the bits that are set.",
    run: bitCount,
  },
  {
    name: "bitpos",
    arity: -3,
    flags: "readonly",
    acl: "bitmap",
    keys: [keyAt(1, "RO access")],
    syntax: "key <0 | 1> [start [end [BYTE | BIT]]]",
    summary: "Finds the first bit that is clear, or set.",
    run: bitPosition,
  },
  {
    name: "bitop",
    arity: -4,
    flags: "write denyoom",
    acl: "bitmap",
    keys: [keyAt(2, "OW update"), keyRange(3, -1, "RO access")],
    syntax: "<AND | OR | XOR | NOT> destination key [key ...]",
    summary: "Combines strings bit by bit and stores the result.",
    run: bitOperation,
  },
  ...bitfieldCommands,
];
