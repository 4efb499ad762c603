import { HEXADECIMAL, INFINITY } from "./arguments.ts";
import type { Bytes } from "./bytes.ts";
import { CommandError } from "./errors.ts";

// INCRBYFLOAT computes in x86's 80-bit floats, which is why 0.1 + 0.2 gives 0.3 there. This does the same in integers.

/** `mantissa * 2 ** exponent`, or an infinity of either sign. */
export type LongDouble = { readonly mantissa: bigint; readonly exponent: number } | "infinite";

const PRECISION = 64;
const LARGEST_POWER = 16384;
const SMALLEST_EXPONENT = -16445;
const LONGEST_TEXT = 5 * 1024 - 1;
const DECIMALS = 17;

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

const bitLength = (value: bigint): number => value.toString(2).length;

/** `numerator / denominator * 2 ** shift`, rounded to the nearest integer and a tie to the even one. */
function divide(numerator: bigint, denominator: bigint, shift: number): bigint {
  const top = numerator << BigInt(Math.max(shift, 0));
  const bottom = denominator << BigInt(Math.max(-shift, 0));
  const quotient = top / bottom;
  const twice = (top % bottom) * 2n;
  return twice > bottom || (twice === bottom && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** The long double nearest to `numerator / denominator * 2 ** power`. */
function round(numerator: bigint, denominator: bigint, power: number): LongDouble {
  if (numerator === 0n) return { mantissa: 0n, exponent: 0 };
  const size = numerator < 0n ? -numerator : numerator;
  let exponent = Math.max(bitLength(size) - bitLength(denominator) + power - PRECISION, SMALLEST_EXPONENT);
  let mantissa = divide(size, denominator, power - exponent);
  if (bitLength(mantissa) > PRECISION) mantissa = divide(size, denominator, power - ++exponent);
  if (bitLength(mantissa) + exponent > LARGEST_POWER) return "infinite";
  return { mantissa: numerator < 0n ? -mantissa : mantissa, exponent };
}

export function parseLongDouble(text: Bytes, message = "ERR value is not a valid float"): LongDouble {
  if (INFINITY.test(text)) return "infinite";
  const isHexadecimal = /^[+-]?0x/i.test(text);
  const match = text.length > LONGEST_TEXT ? null : (isHexadecimal ? HEXADECIMAL : DECIMAL).exec(text);
  if (!match) throw new CommandError(message);
  const [, sign, whole = "", fraction = "", written = "0"] = match;
  const digits = BigInt(`${isHexadecimal ? "0x" : ""}${whole}${fraction}`) * (sign === "-" ? -1n : 1n);
  if (digits === 0n) return round(0n, 1n, 0);
  const power = Number(written) - fraction.length * (isHexadecimal ? 4 : 1);
  // Far out of range, whatever the digits are. Working it out would only take long.
  if (Math.abs(power) > (isHexadecimal ? 40_000 : 11_000)) throw new CommandError(message);
  const scale = (exponent: number): bigint => 10n ** BigInt(Math.max(exponent, 0));
  const value = isHexadecimal ? round(digits, 1n, power) : round(digits * scale(power), scale(-power), 0);
  if (value === "infinite" || value.mantissa === 0n) throw new CommandError(message);
  return value;
}

/** The sum as Redis stores it: 17 decimals, less the zeros at the end. */
export function addLongDoubles(a: LongDouble, b: LongDouble): Bytes {
  let sum: LongDouble = "infinite";
  if (a !== "infinite" && b !== "infinite") {
    const least = Math.min(a.exponent, b.exponent);
    sum = round((a.mantissa << BigInt(a.exponent - least)) + (b.mantissa << BigInt(b.exponent - least)), 1n, least);
  }
  if (sum === "infinite") throw new CommandError("ERR increment would produce NaN or Infinity");
  const isNegative = sum.mantissa < 0n;
  const scaled = divide((isNegative ? -sum.mantissa : sum.mantissa) * 10n ** BigInt(DECIMALS), 1n, sum.exponent);
  const digits = scaled.toString().padStart(DECIMALS + 1, "0");
  const fraction = digits.slice(-DECIMALS).replace(/0+$/, "");
  return `${isNegative && scaled > 0n ? "-" : ""}${digits.slice(0, -DECIMALS)}${fraction && `.${fraction}`}`;
}
