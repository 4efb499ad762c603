// The arguments that SCAN, HSCAN, SSCAN and ZSCAN share.
import { Options, parseInteger } from "../arguments.ts";
import { type Bytes, HASH_RANGE } from "../bytes.ts";
import { CommandError, syntaxError } from "../errors.ts";
import { compileGlob } from "../glob.ts";
import type { ScanOptions } from "../store/scan.ts";

const overflows = (digits: string): boolean => Number(digits) > 2 ** 64 || BigInt(digits) >= 2n ** 64n;

export function parseCursor(text: Bytes): number {
  const [, sign, digits] = /^(?:([+-]?)(\d+))?$/.exec(text) ?? [];
  if (text !== "" && (digits === undefined || overflows(digits))) throw new CommandError("ERR invalid cursor");
  return Math.min(sign === "-" && Number(digits) > 0 ? HASH_RANGE : Number(digits ?? 0), HASH_RANGE);
}

/** COUNT is a hint. A step that matches nothing ends here, and lets others in. */
const LONGEST_STEP = 100_000;

/** MATCH and COUNT from `start` on, and TYPE where it is allowed. */
export function parseScanOptions(args: readonly Bytes[], start: number, allowType = false): ScanOptions {
  const parsed: ScanOptions = { count: 10, matches: () => true, type: null };
  for (const options = new Options(args, start); options.remaining > 0; ) {
    const keyword = options.keyword();
    if (keyword === "COUNT") parsed.count = Math.min(parseInteger(options.value()), LONGEST_STEP);
    else if (keyword === "MATCH") parsed.matches = compileGlob(options.value());
    else if (keyword === "TYPE" && allowType) parsed.type = options.value().toLowerCase();
    else throw syntaxError();
    if (parsed.count < 1) throw syntaxError();
  }
  return parsed;
}
