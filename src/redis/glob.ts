import type { Bytes } from "./bytes.ts";
import { CommandError, checkName } from "./errors.ts";
import { COST, spend } from "./work.ts";

/** One position of a pattern: a byte, any byte (null), or a class as 256 bits. */
type Step = number | null | Uint8Array;

/** The run of steps between two stars. `literal` is its text when it has no wildcard. */
interface Segment {
  readonly steps: Step[];
  readonly literal: Bytes | null;
}

/** Looking for a run with wildcards costs a bit for each of its steps at each position of the text, so its length is bounded. */
const LONGEST_FLOATING_RUN = 256;

/**
 * Redis's glob patterns: `*`, `?`, `[a-z]`, `[^a]` and `\`. Each run between stars is placed as far left as it fits
 * and never moved again, so nothing backtracks.
 */
export function compileGlob(pattern: Bytes): (text: Bytes) => boolean {
  checkName(pattern);
  if (pattern === "*") return () => true;
  spend(COST.element * pattern.length);
  const [first, ...floating] = parse(pattern);
  const last = floating.pop();
  if (last === undefined) return (text) => text.length === first.steps.length && fits(first, text, 0);
  if (floating.some(({ steps, literal }) => literal === null && steps.length > LONGEST_FLOATING_RUN)) {
    throw new CommandError(`ERR pattern has ? or [] in a run of over ${LONGEST_FLOATING_RUN} characters between stars`);
  }
  return (text) => {
    const end = text.length - last.steps.length;
    if (text === "" || end < first.steps.length || !fits(first, text, 0) || !fits(last, text, end)) return false;
    if (floating.length > 0) spend(COST.step * text.length);
    let at = first.steps.length;
    for (const segment of floating) {
      at = find(segment, text, at, end);
      if (at < 0) return false;
      at += segment.steps.length;
    }
    return true;
  };
}

/** Up to this many steps or positions, trying the run at each position is the quickest way. */
const SHORT_RUN = 8;
const SHORT_TEXT = 256;

/** Where a run first fits between two positions, or -1. It takes time in proportion to the text. */
function find(segment: Segment, text: Bytes, from: number, end: number): number {
  const { steps, literal } = segment;
  const latest = end - steps.length;
  if (steps.length > SHORT_RUN && end - from > SHORT_TEXT) {
    return literal === null ? findSteps(steps, text, from, end) : findLiteral(literal, text, from, end);
  }
  if (literal !== null) {
    const at = text.indexOf(literal, from);
    return at <= latest ? at : -1;
  }
  for (let at = from; at <= latest; at++) if (fits(segment, text, at)) return at;
  return -1;
}

/** Knuth, Morris and Pratt's search. `indexOf` is quadratic on long, repetitive strings. */
function findLiteral(literal: Bytes, text: Bytes, from: number, end: number): number {
  const fallback = new Uint32Array(literal.length + 1);
  function extend(matched: number, byte: number): number {
    let length = matched;
    while (length > 0 && literal.charCodeAt(length) !== byte) length = fallback[length] ?? 0;
    return literal.charCodeAt(length) === byte ? length + 1 : 0;
  }
  for (let i = 1; i < literal.length; i++) fallback[i + 1] = extend(fallback[i] ?? 0, literal.charCodeAt(i));
  for (let at = from, matched = 0; at < end; at++) {
    matched = extend(matched, text.charCodeAt(at));
    if (matched === literal.length) return at + 1 - matched;
  }
  return -1;
}

/** Follows all partial matches at once: bit i of the state says that the first i + 1 steps fit the text so far. */
function findSteps(steps: Step[], text: Bytes, from: number, end: number): number {
  const words = Math.ceil(steps.length / 32);
  const masks: Int32Array[] = [];
  function maskOf(byte: number): Int32Array {
    const mask = new Int32Array(words);
    for (const [i, step] of steps.entries()) if (allows(step, byte)) mask[i >> 5] = (mask[i >> 5] ?? 0) | (1 << i);
    masks[byte] = mask;
    return mask;
  }
  spend(COST.step * words * (end - from));
  const state = new Int32Array(words);
  for (let at = from; at < end; at++) {
    const mask = masks[text.charCodeAt(at)] ?? maskOf(text.charCodeAt(at));
    for (let word = 0, carry = 1; word < words; word++) {
      const bits = state[word] ?? 0;
      state[word] = ((bits << 1) | carry) & (mask[word] ?? 0);
      carry = bits >>> 31;
    }
    if ((state[words - 1] ?? 0) & (1 << (steps.length - 1))) return at + 1 - steps.length;
  }
  return -1;
}

function allows(step: Step, byte: number): boolean {
  return (
    step === null || (typeof step === "number" ? step === byte : (((step[byte >> 3] ?? 0) >> (byte & 7)) & 1) === 1)
  );
}

function fits({ steps, literal }: Segment, text: Bytes, at: number): boolean {
  return literal === null
    ? steps.every((step, i) => allows(step, text.charCodeAt(at + i)))
    : text.startsWith(literal, at);
}

function parse(pattern: Bytes): [Segment, ...Segment[]] {
  const first: Step[] = [];
  const others: Step[][] = [];
  let steps = first;
  for (let at = 0; at < pattern.length; at++) {
    const char = pattern[at];
    if (char === "*") {
      if (steps !== first && steps.length === 0) continue;
      steps = [];
      others.push(steps);
    } else if (char === "?") {
      steps.push(null);
    } else if (char === "[") {
      at = parseClass(pattern, at + 1, steps);
    } else {
      steps.push(pattern.charCodeAt(char === "\\" && at + 1 < pattern.length ? ++at : at));
    }
  }
  return [toSegment(first), ...others.map(toSegment)];
}

function toSegment(steps: Step[]): Segment {
  const plain = steps.every((step) => typeof step === "number");
  return { steps, literal: plain ? steps.map((byte) => String.fromCharCode(byte)).join("") : null };
}

/** Adds the class that starts at `start` and gives the position of its `]`. An unclosed one runs to the end. */
function parseClass(pattern: Bytes, start: number, steps: Step[]): number {
  const bits = new Uint8Array(32);
  const negated = pattern[start] === "^";
  let at = negated ? start + 1 : start;
  for (; at < pattern.length && pattern[at] !== "]"; at++) {
    const escaped = pattern[at] === "\\" && at + 1 < pattern.length;
    if (escaped) at++;
    const from = pattern.charCodeAt(at);
    if (!escaped && pattern[at + 1] === "-" && at + 2 < pattern.length) at += 2;
    const to = pattern.charCodeAt(at);
    for (let byte = Math.min(from, to); byte <= Math.max(from, to); byte++) {
      bits[byte >> 3] = (bits[byte >> 3] ?? 0) | (1 << (byte & 7));
    }
  }
  steps.push(negated ? bits.map((byte) => ~byte) : bits);
  return at;
}
