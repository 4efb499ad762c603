import * as fc from "fast-check";
import { expect, it } from "vitest";
import { CommandScanner } from "../../../src/cli/tunnel/scanner.ts";
import { resp } from "../../support/resp-stream.ts";

/** The bytes that pass, with each command that was picked out written in their midst as «words». */
function scan(stream, cuts = [], everyCommand = false) {
  const scanner = new CommandScanner();
  const edges = [0, ...cuts.map((cut) => cut % (stream.length + 1)).sort((a, b) => a - b), stream.length];
  let seen = "";
  for (let i = 1; i < edges.length; i++) {
    scanner.push(Buffer.from(stream.slice(edges[i - 1], edges[i]), "latin1"));
    for (let piece = scanner.next(everyCommand); piece; piece = scanner.next(everyCommand)) {
      if (piece.kind === "malformed") return `${seen}!${piece.problem}`;
      seen += piece.kind === "bytes" ? piece.bytes.toString("latin1") : `«${piece.words.join("|")}»`;
    }
  }
  return seen;
}

it("picks out AUTH, HELLO and RESET and passes the rest unchanged, wherever the stream is cut", async () => {
  const word = fc.constantFrom("", "k", "auth", "RESET\r\n", resp("AUTH", "x"), "\xff\x00", "*1\r\n");
  const passed = fc.oneof(
    fc
      .tuple(fc.constantFrom("GET", "HSET", "RPUSH", "authx"), fc.array(word, { maxLength: 12 }))
      .map(([name, words]) => resp(name, ...words)),
    fc.constantFrom("PING\r\n", "\r\n", "echo auth\n", "*0\r\n", "*-1\r\n"),
  );
  const picked = fc.tuple(fc.constantFrom("AUTH", "hello", "Reset"), fc.array(word, { maxLength: 5 }));
  const part = fc.oneof(
    passed.map((bytes) => [bytes, bytes]),
    picked.map(([name, words]) => [resp(name, ...words), `«${[name, ...words].join("|")}»`]),
    fc.constant([` auth "a b\\x41" 'c'\r\n`, "«auth|a bA|c»"]),
  );
  const property = fc.property(fc.array(part), fc.array(fc.nat(), { maxLength: 60 }), (parts, cuts) => {
    expect(scan(parts.map(([sent]) => sent).join(""), cuts)).toBe(parts.map(([, seen]) => seen).join(""));
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

it("keeps the order of what is pushed while nothing is taken, and counts it", () => {
  const stream = Buffer.from(resp("SET", "k", "v".repeat(300)).repeat(100) + resp("AUTH", "x"));
  const scanner = new CommandScanner();
  for (let at = 0; at < stream.length; at += 7) scanner.push(stream.subarray(at, at + 7));
  expect(scanner.heldBytes).toBe(stream.length);
  const pieces = [];
  for (let piece = scanner.next(false); piece; piece = scanner.next(false)) pieces.push(piece);
  expect(Buffer.concat(pieces.map(({ bytes }) => bytes)).equals(stream)).toBe(true);
  expect([pieces.at(-1).words, scanner.heldBytes]).toEqual([["AUTH", "x"], 0]);
});

it("passes a large value on before its end has come", () => {
  const start = "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1000000\r\nabc";
  expect(scan(start)).toBe(start);
});

it.each(["*x\r\n", "*1\r\n+OK\r\n", "*2\r\n$3\r\nGET\r\n$-5\r\n"])("leaves %j for the keyspace to refuse", (bad) => {
  expect(scan(bad + resp("AUTH", "x"))).toBe(bad + resp("AUTH", "x"));
});

it.each([
  ["*11\r\n", "unauthenticated multibulk length"],
  ["*1\r\n$16385\r\n", "unauthenticated bulk length"],
  ["*1\r\n$x\r\n", "invalid bulk length"],
  ["x".repeat(70_000), "too big inline request"],
])("holds little for a client that has not logged in (case %#)", (stream, problem) => {
  expect(scan(stream, [], true)).toBe(`!${problem}`);
});
