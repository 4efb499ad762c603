import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", a: "\x07" };
const isSpace = (char: string): boolean => char === " " || (char >= "\t" && char <= "\r");

/** Splits a line into words with the quoting rules of redis-cli. Null when the quotes do not balance. */
export function splitWords(text: Bytes): Bytes[] | null {
  const line = untilZero(text);
  const words: Bytes[] = [];
  let at = 0;
  for (;;) {
    while (isSpace(line.charAt(at))) at++;
    if (at >= line.length) return words;
    const start = at;
    while (at < line.length && !" \n\r\t\"'".includes(line.charAt(at))) at++;
    const word = [line.slice(start, at)];
    if (line[at] === '"' || line[at] === "'") {
      at = readQuoted(line, at, word);
      if (at < 0 || (at < line.length && !isSpace(line.charAt(at)))) return null;
    }
    words.push(word.join(""));
  }
}

/** Adds the quoted text to `word` and gives the position after the closing quote, or -1. */
function readQuoted(line: Bytes, opening: number, word: Bytes[]): number {
  const quote = line[opening];
  for (let at = opening + 1; at < line.length; at++) {
    const char = line.charAt(at);
    const next = line.charAt(at + 1);
    if (char === quote) return at + 1;
    if (char !== "\\" || next === "" || (quote === "'" && next !== "'")) {
      word.push(char);
    } else if (next === "x" && /^[0-9a-f]{2}$/i.test(line.slice(at + 2, at + 4))) {
      word.push(String.fromCharCode(Number.parseInt(line.slice(at + 2, at + 4), 16)));
      at += 3;
    } else {
      word.push(ESCAPES[next] ?? next);
      at++;
    }
  }
  return -1;
}
