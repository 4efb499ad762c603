import { describe, expect, test } from "vitest";
import { crc64 } from "../../../src/redis/rdb/crc64.ts";
import { bigEndian } from "../../../src/redis/rdb/cursor.ts";
import { compress, decompress } from "../../../src/redis/rdb/lzf.ts";
import { writeListpack } from "../../../src/redis/rdb/packed.ts";
import { PayloadWriter } from "../../../src/redis/rdb/payload.ts";
import { TestEngine } from "../../support/redis/engine.ts";
import { OK } from "../../support/redis/frames.ts";
import { lua } from "../../support/redis/lua.ts";
import { anyEncoding, libraryPayload, seal } from "../../support/redis/payloads.ts";
import { Random } from "../../support/redis/random.ts";

const SEED = Number(process.env.ROOST_SEED ?? 1);
const ROUNDS = Number(process.env.ROOST_ROUNDS ?? 2000);

/** The checksum is made afterwards, so that the damage reaches the decoders. */
function damage(r: Random, sound: string) {
  let body = sound;
  for (let changes = r.pick(1, 1, 2, 5); changes > 0; changes--) {
    const at = r.int(0, r.chance(0.5) ? Math.min(body.length, 40) : body.length);
    const flipped = String.fromCharCode(body.charCodeAt(at) ^ (1 << r.int(0, 7)));
    const extreme = r.pick("\0", "\xff", "\xfe", "\xc3", "\x80\x7f\xff\xff\xff", `\x81${"\xff".repeat(8)}`);
    const inserted = r.pick(flipped, flipped, r.bytes(1), extreme, "", body.slice(r.int(0, at), at));
    body = body.slice(0, at) + inserted + body.slice(at + r.pick(0, 1, 1, 1, inserted.length, 1e6));
  }
  return seal(body);
}

// A TestEngine throws whatever a command throws that is no clean error.
test("a damaged payload gives a clean error and changes nothing, or else a value that is sound", () => {
  const r = new Random(SEED);
  const engine = new TestEngine();
  const client = engine.connect();
  const outcomes = { refused: 0, restored: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    client.run("SET", "key", "old");
    const reply = client.run("RESTORE", "key", 0, damage(r, anyEncoding(r)), "REPLACE");
    if (r.chance(0.02)) engine.evict();
    outcomes[reply.error ? "refused" : "restored"]++;
    if (reply.error) {
      expect(reply.error, `round ${round}`).toMatch(/^ERR (Bad data format$|.* exceeds maximum allowed size)/);
      expect(client.run("GET", "key")).toBe("old");
    } else {
      const dumped = client.run("DUMP", "key");
      expect(client.run("RESTORE", "copy", 0, dumped, "REPLACE"), `round ${round}`).toEqual(OK);
      expect(client.run("DUMP", "copy")).toBe(dumped);
    }
  }
  expect(Math.min(outcomes.refused, outcomes.restored)).toBeGreaterThan(ROUNDS / 10);
});

test("a damaged payload of libraries gives a clean error and leaves the old ones", () => {
  const r = new Random(SEED);
  const client = new TestEngine({ lua }).connect();
  const sound = libraryPayload(
    ["a", "b"].map((name) => `#!lua name=${name}\nredis.register_function('${name}', function() end)`),
  );
  for (let round = 0; round < ROUNDS / 10; round++) {
    client.run("FUNCTION", "RESTORE", sound, "FLUSH");
    const reply = client.run("FUNCTION", "RESTORE", damage(r, sound.slice(0, -10)), "FLUSH");
    if (reply.error) expect([reply.error.slice(0, 4), client.run("FUNCTION", "DUMP")]).toEqual(["ERR ", sound]);
    else expect(reply).toEqual(OK);
  }
});

test("the checksum has the published check value of CRC-64/REDIS", () => {
  expect([...crc64("123456789")].reverse().join("")).toBe(bigEndian(0xe9c6d914c4b8d9can, 8));
});

test("LZF gives back what it was given", () => {
  const r = new Random(SEED);
  for (let round = 0; round < 200; round++) {
    const input = r.some(1, 30, () => r.bytes(r.int(1, 40)).repeat(r.pick(1, 2, 300))).join("");
    expect(decompress(compress(input, 2 * input.length + 2), input.length)).toBe(input);
  }
});

test("the largest string can be dumped and restored, and a larger one is refused", () => {
  const client = new TestEngine().connect();
  const largest = new Random(SEED).bytes(2 ** 20);
  client.run("SET", "a", largest);
  expect(client.run("RESTORE", "b", 0, client.run("DUMP", "a"))).toEqual(OK);
  expect(client.run("GET", "b") === largest).toBe(true);
  expect(client.run("RESTORE", "c", 0, seal(`\0\x80${bigEndian(2 ** 20 + 1, 4)}${largest}x`)).error).toMatch(/1 MiB/);
});

test("a small payload that expands without bound is refused, and leaves no rows behind", () => {
  const engine = new TestEngine();
  const client = engine.connect();
  const writer = new PayloadWriter();
  writer.length(2);
  writer.string(writeListpack(["x".repeat(2 ** 20)]));
  const node = writer.finish().slice(0, -10);
  expect(client.run("RESTORE", "bomb", 0, seal(`\x12\x40\xc8${node.repeat(200)}`)).error).toMatch(/64 MiB/);
  expect(client.run("DBSIZE")).toBe(0);
  engine.advance(60_000);
  expect(engine.sql.size()).toBeLessThan(2 ** 20);
});

/** A set (2), hash (4) or sorted set (5) of these members. */
function collection(type: number, members: string[]) {
  const writer = new PayloadWriter();
  writer.byte(type);
  writer.length(members.length);
  for (const member of members) {
    writer.string(member);
    if (type === 4) writer.string("value");
    if (type === 5) writer.raw("\0".repeat(8));
  }
  return writer.finish();
}

describe.each([
  ["set", 2, "SCARD"],
  ["hash", 4, "HLEN"],
  ["sorted set", 5, "ZCARD"],
])("RESTORE of a %s", (_, type, count) => {
  test("that outgrows the memory for changed pages writes each page only a few times", () => {
    const engine = new TestEngine();
    const client = engine.connect();
    const members = Array.from({ length: 100_000 }, (_, i) => `member:${i}`);
    expect(client.run("RESTORE", "key", 0, collection(type, members))).toEqual(OK);
    expect(engine.sql.rowsWritten).toBeLessThan(2.5 * engine.sql.count("redis_pages"));
    expect(client.run(count, "key")).toBe(members.length);
  });

  test.each([3, 1000])("refuses a member that comes again after %i others", (length) => {
    const members = Array.from({ length }, (_, i) => `member:${i}`);
    const client = new TestEngine().connect();
    expect(client.run("RESTORE", "key", 0, collection(type, [...members, members[0]]))).toEqual({
      error: "ERR Bad data format",
    });
    expect(client.run("DBSIZE")).toBe(0);
  });
});

test("RESTORE of a group whose consumers took turns writes each page only a few times", () => {
  const [consumers, turns] = [20, 2500];
  const writer = new PayloadWriter();
  const lengths = (...values: number[]) => {
    for (const value of values) writer.length(value);
  };
  // A stream without entries, and one group.
  writer.byte(15);
  lengths(0, 0, 0, 0, 1);
  writer.string("group");
  lengths(0, 0, consumers * turns);
  for (let id = 0; id < consumers * turns; id++) writer.raw(`${bigEndian(id, 16)}${"\0".repeat(8)}\x01`);
  lengths(consumers);
  for (let consumer = 0; consumer < consumers; consumer++) {
    writer.string(`worker:${consumer}`);
    writer.raw("\0".repeat(8));
    lengths(turns);
    for (let turn = 0; turn < turns; turn++) writer.raw(bigEndian(turn * consumers + consumer, 16));
  }
  const engine = new TestEngine();
  const client = engine.connect();
  expect(client.run("RESTORE", "key", 0, writer.finish())).toEqual(OK);
  expect(engine.sql.rowsWritten).toBeLessThan(2.5 * engine.sql.count("redis_pages"));
  expect(client.run("XGROUP", "DELCONSUMER", "key", "group", "worker:7")).toBe(turns);
});

test("RESTORE counts a time to live from now", () => {
  const engine = new TestEngine();
  const client = engine.connect();
  client.run("RESTORE", "key", 1500, seal("\0\x01x"));
  engine.advance(1000);
  expect(client.run("PTTL", "key")).toBe(500);
});
