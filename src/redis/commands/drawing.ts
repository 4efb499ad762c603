// The arguments that the commands for drawing or popping several elements share.
import { INT64_MAX, Options, parseInRange, parseInt64 } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args } from "../command.ts";
import { CommandError, syntaxError } from "../errors.ts";

/** `count [keyword]` after the key of HRANDFIELD or ZRANDMEMBER. The keyword asks for pairs. */
export function parseDraw(args: Args, keyword: string): { count: number; paired: boolean } {
  const count = parseInRange(args[2], -INT64_MAX, INT64_MAX);
  const paired = args.length > 3;
  if (paired && (args.length > 4 || args[3].toUpperCase() !== keyword)) throw syntaxError();
  if (paired && parseInt64(args[2].replace("-", "")) > INT64_MAX / 2n)
    throw new CommandError("ERR value is out of range");
  return { count, paired };
}

export interface Pop<End> {
  readonly keys: Bytes[];
  readonly end: End;
  readonly count: number;
}

export function parseEnd<End extends string>(word: Bytes, ends: readonly End[]): End {
  const end = ends.find((known) => known === word.toLowerCase());
  if (end === undefined) throw syntaxError();
  return end;
}

/** `numkeys key [key ...] end [COUNT count]` of LMPOP or ZMPOP, from position `start`. */
export function parseMultiPop<End extends string>(args: Args, start: number, ends: readonly End[]): Pop<End> {
  const keyCount = parseInRange(args[start] ?? "", 1, INT64_MAX, "ERR numkeys should be greater than 0");
  const options = new Options(args, start + 1 + keyCount);
  const end = parseEnd(options.value(), ends);
  let count = 1;
  if (options.remaining > 0) {
    if (options.keyword() !== "COUNT") throw syntaxError();
    count = parseInRange(options.value(), 1, INT64_MAX, "ERR count should be greater than 0");
  }
  if (options.remaining > 0) throw syntaxError();
  return { keys: args.slice(start + 1, start + 1 + keyCount), end, count };
}
