import type { Bytes } from "./bytes.ts";
import { CommandError, syntaxError } from "./errors.ts";

export const INT64_MAX = 2n ** 63n - 1n;
export const INT64_MIN = -(2n ** 63n);

const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;
const NOT_AN_INTEGER = "ERR value is not an integer or out of range";

/** A signed 64-bit integer written the one way Redis accepts, or null. */
export function toInt64(text: Bytes): bigint | null {
  if (!INTEGER.test(text)) return null;
  const value = BigInt(text);
  return value >= INT64_MIN && value <= INT64_MAX ? value : null;
}

export function parseInt64(text: Bytes, message = NOT_AN_INTEGER): bigint {
  const value = toInt64(text);
  if (value === null) throw new CommandError(message);
  return value;
}

/** A 64-bit integer as a number: rounded beyond 2^53, which does no harm to a count or an index. */
export function parseInteger(text: Bytes, message = NOT_AN_INTEGER): number {
  return text.length < 16 && INTEGER.test(text) ? Number(text) : Number(parseInt64(text, message));
}

/** An integer within bounds. A `message` stands for both ways to fail, as in Redis. */
export function parseInRange(text: Bytes, min: number | bigint, max: number | bigint, message?: string): number {
  const value = parseInt64(text, message);
  if (value >= min && value <= max) return Number(value);
  throw new CommandError(message ?? `ERR value is out of range, value must between ${min} and ${max}`);
}

/** Zero or more. */
export function parseCount(text: Bytes, message = "ERR value is out of range, must be positive"): number {
  return parseInRange(text, 0, INT64_MAX, message);
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** The sign, the digits before and after the point, and the power of two. */
export const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;
export const INFINITY = /^[+-]?inf(?:inity)?$/i;

/** What C's `strtod` makes of the whole text, or null. NaN, overflow and underflow to zero are null too. */
export function toDouble(text: Bytes): number | null {
  if (INFINITY.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  let value: number;
  let digits: string;
  if (DECIMAL.test(text)) {
    value = Number(text);
    digits = value === 0 ? text.replace(/e.*/i, "") : "";
  } else {
    const match = HEXADECIMAL.exec(text);
    if (!match) return null;
    const [, sign, whole = "", fraction = "", power = "0"] = match;
    digits = whole + fraction;
    const exponent = Number(power) - 4 * fraction.length;
    value = (sign === "-" ? -1 : 1) * Number.parseInt(digits, 16);
    // In two steps, since the power of two alone can be out of range where the product is not.
    if (value !== 0) value = value * 2 ** Math.floor(exponent / 2) * 2 ** Math.ceil(exponent / 2);
  }
  return Number.isFinite(value) && !(value === 0 && /[1-9a-f]/i.test(digits)) ? value : null;
}

export function parseDouble(text: Bytes, message = "ERR value is not a valid float"): number {
  const value = toDouble(text);
  if (value === null) throw new CommandError(message);
  return value;
}

/** The deadline for a blocking command's time-out, 0 for none. */
export function parseTimeout(text: Bytes, unit: "seconds" | "milliseconds", now: number): number {
  const timeout =
    unit === "seconds"
      ? Math.ceil(parseDouble(text, "ERR timeout is not a float or out of range") * 1000)
      : parseInteger(text, "ERR timeout is not an integer or out of range");
  // Redis converts seconds to a 64-bit integer, which overflows into a negative one.
  if (timeout < 0 || (unit === "seconds" && timeout >= 2 ** 63)) throw new CommandError("ERR timeout is negative");
  return timeout === 0 ? 0 : now + timeout;
}

/** Redis's inclusive indexes, negative from the end, as a half-open range within `length`. Empty is `[0, 0]`. */
export function clampRange(start: number, stop: number, length: number): [from: number, to: number] {
  const from = Math.max(start < 0 ? start + length : start, 0);
  const to = Math.min((stop < 0 ? stop + length : stop) + 1, length);
  return from < to ? [from, to] : [0, 0];
}

/** Walks over a command's optional words. */
export class Options {
  constructor(
    private readonly args: readonly Bytes[],
    private at: number,
  ) {}

  get remaining(): number {
    return this.args.length - this.at;
  }

  /** The next word. Its absence is a syntax error. */
  value(): Bytes {
    const word = this.args[this.at++];
    if (word === undefined) throw syntaxError();
    return word;
  }

  /** The next word in upper case. */
  keyword(): string {
    return this.value().toUpperCase();
  }

  rest(): Bytes[] {
    const words = this.args.slice(this.at);
    this.at = this.args.length;
    return words;
  }
}

/** The words from `start` on, two at a time. */
export function pairsFrom(args: readonly Bytes[], start: number): [Bytes, Bytes][] {
  const found: [Bytes, Bytes][] = [];
  for (let i = start; i + 1 < args.length; i += 2) found.push([args[i] ?? "", args[i + 1] ?? ""]);
  return found;
}

/** The sum of two 64-bit integers, as INCRBY and HINCRBY work it out. */
export function addInt64(current: bigint, increment: bigint): bigint {
  const sum = current + increment;
  if (sum > INT64_MAX || sum < INT64_MIN) throw new CommandError("ERR increment or decrement would overflow");
  return sum;
}
