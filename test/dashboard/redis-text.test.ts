import * as fc from "fast-check";
import { expect, test } from "vitest";
import { replyText } from "../../src/dashboard/console/reply-text.ts";
import { wordsOf } from "../../src/dashboard/console/words.ts";
import { hexOf, parseHex, quoted, textOf, utf8 } from "../../src/dashboard/format/bytes.ts";
import { encodeCommand, ReplyReader } from "../../src/dashboard/net/resp.ts";

const bytes = fc.oneof(
  fc.uint8Array().map((array) => String.fromCharCode(...array)),
  fc.string({ unit: "grapheme" }).map(utf8),
  fc.string({ unit: fc.constantFrom(..."\r\n\t\"'\\ x0") }),
);
const seeded = { seed: 7, numRuns: 300 };

test("any bytes survive being shown and typed back, quoted or as hex", async () => {
  const property = fc.property(fc.array(bytes), (words) => {
    expect(wordsOf(words.map(quoted).join(" "))).toEqual(words);
    expect(words.map(hexOf).map(parseHex)).toEqual(words);
  });
  await fc.assert(property, seeded);
});

test("a line is split as redis-cli splits it", () => {
  expect(wordsOf(`  set  k'it\\'s \\n' "a\\tb" ''`)).toEqual(["set", "kit's \\n", "a\tb", ""]);
  for (const line of ['get "open', 'get "a"b', "get 'open"]) expect(() => wordsOf(line)).toThrow("quote");
});

test("hex is taken as people write it", () => {
  for (const text of ["00ff1A", "0x00, 0xFF, 0x1a", "00:ff:1a\r\n", "\\x00\\xff\\x1a"])
    expect(parseHex(text)).toBe("\x00\xff\x1a");
  expect(() => parseHex("0g")).toThrow("two digits");
});

test("what is text keeps its byte-order mark, and what has control characters is not text", () => {
  expect(textOf(utf8("\ufeffa\r\n"))).toBe("\ufeffa\r\n");
  expect([textOf("a\x00"), textOf("\xff")]).toEqual([undefined, undefined]);
});

test("replies are read whole, wherever the stream is cut", async () => {
  const property = fc.property(fc.array(fc.array(bytes)), fc.integer({ min: 1, max: 20 }), (lists, size) => {
    const reader = new ReplyReader();
    const chunks =
      lists
        .map(encodeCommand)
        .join("")
        .match(new RegExp(`.{1,${size}}`, "gs")) ?? [];
    expect(chunks.flatMap((chunk) => reader.read(chunk))).toEqual(lists);
  });
  await fc.assert(property, seeded);
});

test("nested replies of both protocols are printed as redis-cli prints RESP2", () => {
  const stream = "*3\r\n*2\r\n:1\r\n$-1\r\n%1\r\n+k\r\n,1.5\r\n*0\r\n_\r\n=10\r\ntxt:a\r\nb\r\n\r\n-ERR no\r\n";
  expect(new ReplyReader().read(stream).map(replyText)).toEqual([
    '1) 1) (integer) 1\n   2) (nil)\n2) 1) k\n   2) "1.5"\n3) (empty array)',
    "(nil)",
    "a\nb",
    "(error) ERR no",
  ]);
});
