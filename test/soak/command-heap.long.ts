import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { encodeCommand } from "../../src/redis/resp/encoder.ts";
import { MB, range, startCapped, TARGET_MB } from "./runtime.ts";

// The runtime dies if its heap passes the target, and that fails the test in which it does.

vi.setConfig({ testTimeout: 180_000 });

const WORDS = 250_000;
const ENTRIES = 350_000;
const MEMBERS = 900_000;
const ELEMENTS = 2_000_000;
/** The short fields of the hash lie between long ones. */
const FIELDS = 20_000;
const SETS = 20_000;

const loop = (body, count, step) =>
  range(0, count / step).map((i) => ["EVAL", `for i = ${i * step + 1}, ${(i + 1) * step} do ${body} end`, 0]);
const batches = (count, step, command) => range(0, count / step).map((i) => command(range(i * step, (i + 1) * step)));

const FILL = [
  ...range(0, 22).map((i) => ["SETRANGE", `long${i}`, MB, "v"]),
  ...loop("redis.call('XADD', 'stream', i .. '-0', 'lux', 100000 + i)", ENTRIES, 10_000),
  ...loop("redis.call('XADD', 'short', i .. '-0', 'lux', 100000 + i)", 300, 300),
  ...loop("redis.call('HSET', 'hash', i, string.rep('v', 20), -i, string.rep('v', 3500))", FIELDS, 2000),
  ...loop("redis.call('SADD', 'set' .. i, string.rep('v', 3000))", SETS, 2000),
  ...batches(MEMBERS, 100_000, (items) => ["ZADD", "scores", ...items.flatMap((i) => [i, i.toString(36)])]),
  ...batches(ELEMENTS, 100_000, (items) => ["RPUSH", "list", ...items.map((i) => 10 + (i % 90))]),
  ...range(0, 15).map(() => ["RPUSH", "zeros", "\0".repeat(MB)]),
  ...range(0, 15).map(() => ["RPUSH", "noise", randomBytes(MB * 0.75).toString("base64")]),
  ["XGROUP", "CREATE", "stream", "g", 0],
];

let service;
let token;

/** Through the Redis port, which is a WebSocket to the object. Counts bytes, since clients parse such replies slowly. */
async function overResp(commands) {
  const socket = connect(service.redisPort, "127.0.0.1").setEncoding("latin1");
  const reply = { bytes: 0, end: "" };
  socket.on("data", (chunk) => {
    reply.bytes += chunk.length;
    reply.end = (reply.end + chunk).slice(-300);
  });
  for (const words of [["AUTH", token], ...commands, ["QUIT"]]) socket.write(encodeCommand(words.map(String)));
  await once(socket, "close");
  return reply;
}

async function overHttp(json, path = "", headers = { "upstash-encoding": "base64" }) {
  const text = await (await service.fetch(`/v1/devices/self/redis${path}`, { token, json, headers })).text();
  return { bytes: text.length, end: text.slice(-300) };
}

/** `outcome` is the least size of the reply, or a text near its end. */
async function survives(request, outcome) {
  const pid = service.runtimePid;
  const { bytes, end } = await request().catch((failure) => ({ bytes: 0, end: String(failure) }));
  await vi.waitFor(async () => expect((await overHttp(["PING"], "", {})).end).toContain("PONG"), 30_000);
  expect(service.runtimePid, "the runtime has died").toBe(pid);
  if (typeof outcome === "number") expect(bytes, end).toBeGreaterThan(outcome);
  else expect(end).toContain(outcome);
}

beforeAll(async () => {
  service = await startCapped(TARGET_MB);
  ({ token } = await service.createDevice("large"));
  await service.admin("GET", "/v1/devices/large/redis/config/set/maxmemory/1gb");
  await survives(() => overResp([...FILL, ["DBSIZE"]]), `:${22 + SETS + 7}`);
}, 600_000);
afterAll(() => service.stop());

// Each case starts with a full cache.
beforeEach(() => overResp(range(0, 22).map((i) => ["STRLEN", `long${i}`])).then(() => {}));

const NO_MEMORY = "32 MiB of memory";
const shortFields = range(1, FIELDS + 1);
const sets = shortFields.map((i) => `set${i}`);
const nearby = ["GEOSEARCH", "scores", "FROMMEMBER", 0, "BYRADIUS", 100, "km", "ASC"];
const ids = (count) => range(1, count + 1).map((i) => `${i}-0`);

describe("through the Redis port", () => {
  test.each([
    ["XRANGE", ["XRANGE", "stream", "-", "+"], 13 * MB],
    ["XREADGROUP", ["XREADGROUP", "GROUP", "g", "c", "STREAMS", "stream", ">"], 13 * MB],
    ["XAUTOCLAIM", ["XAUTOCLAIM", "stream", "g", "d", 0, 0, "COUNT", ENTRIES], 3 * MB],
    ["XCLAIM", ["XCLAIM", "stream", "g", "e", 0, ...ids(130_000)], 4 * MB],
    ["XCLAIM of too many", ["XCLAIM", "stream", "g", "f", 0, ...ids(WORDS - 5)], NO_MEMORY],
    ["ZRANGE", ["ZRANGE", "scores", 0, 700_000, "WITHSCORES"], 13 * MB],
    ["ZRANDMEMBER", ["ZRANDMEMBER", "scores", -700_000, "WITHSCORES"], 13 * MB],
    ["ZUNION of too many members", ["ZUNION", 1, "scores", "WITHSCORES"], NO_MEMORY],
    ["ZRANGESTORE", ["ZRANGESTORE", "part", "scores", 1, 640_000], ":640000"],
    ["ZINTER", ["ZINTER", 1, "part", "WITHSCORES"], 13 * MB],
    ["SUNION of too many sets", ["SUNION", ...sets], NO_MEMORY],
    ["ZMSCORE", ["ZMSCORE", "scores", ...range(2, WORDS).map((i) => (i % 1000).toString(36))], 2 * MB],
    ["GEOPOS", ["GEOPOS", "scores", ...range(2, WORDS).map((i) => (i % 1000).toString(36))], 12 * MB],
    ["GEOSEARCH", [...nearby, "COUNT", 780_000], 7 * MB],
    ["GEOSEARCH of too many places", nearby, NO_MEMORY],
    ["MGET", ["MGET", ...range(1, WORDS).map((i) => `${i}`.padEnd(24, "k"))], 1 * MB],
    ["HMGET from all over a hash", ["HMGET", "hash", ...shortFields], FIELDS * 20],
    ["HSCAN that takes from all over a hash", ["HSCAN", "hash", 0, "MATCH", "[^-]*", "COUNT", 1e9], FIELDS * 20],
    ["ZSCAN", ["ZSCAN", "scores", 0, "COUNT", 1e9], 0.5 * MB],
    ["SCAN", ["SCAN", 0, "COUNT", 1e9], SETS * 10],
    ["HSET all over a hash", ["HSET", "hash", ...shortFields.flatMap((i) => [i, "w".repeat(20)])], ":0"],
    ["ZADD", ["ZADD", "added", ...range(2, WORDS)], `:${WORDS / 2 - 1}`],
    ["MSET", ["MSET", ...range(2, WORDS).map((i) => `${i}`.padEnd(26, "k"))], "+OK\r\n+OK\r\n+OK"],
    ["SORT", ["SORT", "list", "BY", "nothing*", "ALPHA", "LIMIT", 0, 150_000], 1 * MB],
    ["SORT of too many", ["SORT", "list"], NO_MEMORY],
    ["LRANGE", ["LRANGE", "list", 0, -1], 13 * MB],
    ["SRANDMEMBER", ["SRANDMEMBER", "set1", -5400], 15 * MB],
    ["DUMP", ["DUMP", "noise"], 13 * MB],
    ["DUMP of too much", ["DUMP", "stream"], "16 MiB"],
    ["COPY", ["COPY", "hash", "copy"], ":1"],
    ["a command of a million words", ["RPUSH", "l", ...range(0, 1e6).map((i) => 10 + (i % 90))], "250,000 words"],
  ])("%s", (_, command, outcome) => survives(() => overResp([command]), outcome));

  const transaction = (commands) => [["MULTI"], ...commands, ["EXEC"]];
  test.each([
    ["many small replies", Array(1300).fill(["XRANGE", "short", "-", "+"]), 13 * MB],
    ["100,000 new keys", range(0, 100_000).map((i) => ["SET", `key:${i}`, i]), "+OK\r\n+OK\r\n+OK"],
    ["too many new sets", range(0, 100_000).map((i) => ["SADD", `new:${i}`, i]), "32 MiB of changes"],
    ["too many long strings", range(0, 25_000).map((i) => ["SETRANGE", i, 3700, "v"]), "32 MiB of changes"],
  ])("a transaction of %s", (_, commands, outcome) => survives(() => overResp(transaction(commands)), outcome));
});

describe("over HTTP", () => {
  const reads = Array(1300).fill(["XRANGE", "short", "-", "+"]);
  const writes = (count) => range(0, count).map((i) => ["SET", `http:${i}`, i]);

  test.each([
    ["XRANGE", "", ["XRANGE", "stream", "-", "+"], 10 * MB],
    ["ZRANGE", "", ["ZRANGE", "scores", 0, 700_000, "WITHSCORES"], 10 * MB],
    ["LRANGE", "", ["LRANGE", "list", 0, -1], 10 * MB],
    ["DUMP", "", ["DUMP", "noise"], 13 * MB],
    ["a command of four million words", "", ["RPUSH", "l", ...Array(4e6).fill(1)], "250,000 words"],
    ["a command of a million numbers", "", ["RPUSH", "l", ...range(0, 1.1e6)], "250,000 words"],
    ["many small replies in a transaction", "/multi-exec", reads, 10 * MB],
    ["many small replies in a pipeline", "/pipeline", reads, 10 * MB],
    ["a transaction of 100,000 keys", "/multi-exec", writes(100_000), '"OK"}]'],
    ["the longest pipeline", "/pipeline", writes(250_000), '"OK"}]'],
    ["8 MB of tiny commands", "/pipeline", Array(2e6).fill([1]), "250000 commands"],
  ])("%s", (_, path, json, outcome) => survives(() => overHttp(json, path), outcome));

  test("the longest reply that JSON makes longer", () =>
    survives(() => overHttp(["LRANGE", "zeros", 0, 3], "", {}), 24 * MB));

  test("the longest reply in base64", () => survives(() => overHttp(["LRANGE", "noise", 0, -1]), 20 * MB));

  test("a reply that JSON makes six times as long", () =>
    survives(() => overHttp(["LRANGE", "zeros", 0, -1], "", {}), "as JSON"));
});
