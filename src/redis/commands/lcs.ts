import { Options, parseInteger } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError, syntaxError } from "../errors.ts";
import { keyRange } from "../key-specs.ts";
import { map, type Reply } from "../reply.ts";
import { COST, spend } from "../work.ts";

/** The product of the two lengths, which is the time it takes and, in bits, the memory. */
const MOST_CELLS = 2 ** 26;

/** A stretch that both strings have: where it starts in each, and its length. */
interface Match {
  a: number;
  b: number;
  length: number;
}

/** The stretches of a longest common subsequence, last first. Among equals it picks the one that Redis does. */
function commonStretches(a: Bytes, b: Bytes): Match[] {
  if (a.length * b.length > MOST_CELLS) {
    throw new CommandError(`ERR the product of the two lengths exceeds the limit of ${MOST_CELLS} for LCS`);
  }
  spend(COST.step * a.length * b.length);
  const skipsA = new Uint8Array(Math.ceil((a.length * b.length) / 8));
  const lengths = new Uint32Array(b.length);
  for (let i = 0, cell = 0; i < a.length; i++) {
    let diagonal = 0;
    let left = 0;
    for (let j = 0; j < b.length; j++, cell++) {
      const above = lengths[j] ?? 0;
      if (above > left) skipsA[cell >> 3] = (skipsA[cell >> 3] ?? 0) | (1 << (cell & 7));
      left = a.charCodeAt(i) === b.charCodeAt(j) ? diagonal + 1 : Math.max(above, left);
      lengths[j] = left;
      diagonal = above;
    }
  }
  const matches: Match[] = [];
  for (let i = a.length - 1, j = b.length - 1; i >= 0 && j >= 0; ) {
    const cell = i * b.length + j;
    if (a[i] === b[j]) {
      const next = matches.at(-1);
      if (next?.a === i + 1 && next.b === j + 1) Object.assign(next, { a: i--, b: j--, length: next.length + 1 });
      else matches.push({ a: i--, b: j--, length: 1 });
    } else if (((skipsA[cell >> 3] ?? 0) >> (cell & 7)) & 1) {
      i--;
    } else {
      j--;
    }
  }
  return matches;
}

function lcs({ db }: Context, args: Args): Reply {
  const first = db.get(args[1]) ?? "";
  const second = db.get(args[2]) ?? "";
  if (typeof first !== "string" || typeof second !== "string") {
    throw new CommandError("ERR The specified keys must contain string values");
  }
  const wanted = new Set<string>();
  let shortest = 0;
  for (const options = new Options(args, 3); options.remaining > 0; ) {
    const word = options.keyword();
    if (word === "MINMATCHLEN") shortest = parseInteger(options.value());
    else if (word === "LEN" || word === "IDX" || word === "WITHMATCHLEN") wanted.add(word);
    else throw syntaxError();
  }
  if (wanted.has("LEN") && wanted.has("IDX")) {
    throw new CommandError("ERR If you want both the length and indexes, please just use IDX.");
  }
  const matches = commonStretches(first, second);
  const common = matches
    .toReversed()
    .map(({ a, length }) => first.slice(a, a + length))
    .join("");
  if (!wanted.has("IDX")) return wanted.has("LEN") ? common.length : common;
  const ranges = matches
    .filter(({ length }) => length >= shortest)
    .map(({ a, b, length }) => [
      [a, a + length - 1],
      [b, b + length - 1],
      ...(wanted.has("WITHMATCHLEN") ? [length] : []),
    ]);
  return map(["matches", ranges, "len", common.length]);
}

export const lcsCommand: Command = {
  name: "lcs",
  arity: -3,
  flags: "readonly",
  acl: "string",
  keys: [keyRange(1, 1, "RO access")],
  syntax: "key1 key2 [LEN] [IDX] [MINMATCHLEN length] [WITHMATCHLEN]",
  summary: "The longest subsequence that two strings share.",
  run: lcs,
};
