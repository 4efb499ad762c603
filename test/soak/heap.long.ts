import { expect, test } from "vitest";
import { connectRedis } from "../support/ioredis.ts";
import { resp } from "../support/resp-stream.ts";
import { connectTcp } from "../support/resp-tcp.ts";
import { inTurn, MB, range, startInspected, TARGET_MB } from "./runtime.ts";

const KEYSPACE_BYTES = 200 * MB;
const BATCH_BYTES = MB / 2;

/** Out of order, so that writes land all over a tree. */
const name = (i) => (Math.imul(i, 2654435761) >>> 0).toString(16).padStart(8, "0");
const text = (i, bytes) => name(i).padEnd(bytes, "abcdefghij");
const binary = (i, bytes) => Buffer.alloc(bytes, `\xff\0${name(i)}`, "latin1");

/** For each shape: the bytes of one item, the commands that write some items, and those that read them back. */
const SHAPES = {
  "strings of 1 KB": {
    bytes: 1000,
    write: (items) => [["MSET", ...items.flatMap((i) => [name(i), text(i, 992)])]],
    read: (items) => [["MGET", ...items.map(name)]],
  },
  "binary strings of 1 MB": {
    bytes: MB,
    write: (items) => items.map((i) => ["SET", `binary${i}`, binary(i, MB)]),
    read: (items) => items.map((i) => ["GET", `binary${i}`]),
  },
  "small hashes of 2 KB": {
    bytes: 2000,
    write: (items) => items.map((i) => ["HSET", `hash${i}`, ...range(0, 20).flatMap((f) => [name(f), text(i, 92)])]),
    read: (items) => items.map((i) => ["HVALS", `hash${i}`]),
  },
  "one list of 20-byte readings": {
    bytes: 20,
    write: (items) => [["RPUSH", "list", ...items.map((i) => text(i, 20))]],
    read: (items) => [["LRANGE", "list", items[0], items.at(-1)]],
  },
  "one hash of 500-byte values": {
    bytes: 508,
    write: (items) => [["HSET", "hash", ...items.flatMap((i) => [name(i), text(i, 500)])]],
    read: (items) => [["HMGET", "hash", ...items.map(name)]],
  },
  "one sorted set of 500-byte members, stored twice": {
    bytes: 1000,
    write: (items) => [["ZADD", "scores", ...items.flatMap((i) => [i, text(i, 500)])]],
    read: (items) => [["ZRANGE", "scores", items[0], items.at(-1)]],
  },
  "one stream of 1 KB entries": {
    bytes: 1000,
    write: (items) => items.map((i) => ["XADD", "stream", `${i + 1}-0`, "v", text(i, 1000)]),
    read: (items) => [["XRANGE", "stream", items[0] + 1, items.at(-1) + 1]],
  },
};

async function run(client, commands) {
  const replies = await Promise.all(commands.map((words) => client.call(words[0], words.slice(1))));
  return replies.flat(3).reduce((bytes, reply) => bytes + (reply?.length ?? 0), 0);
}

/** Runs the commands for all the items of `total` bytes, and gives the bytes of the replies. */
async function pass(client, shape, commands, total) {
  const count = Math.ceil(total / shape.bytes);
  const step = Math.ceil(BATCH_BYTES / shape.bytes);
  let bytes = 0;
  for (let at = 0; at < count; at += step) bytes += await run(client, commands(range(at, Math.min(at + step, count))));
  return bytes;
}

function report(what, { heap, buffers }) {
  console.log(`${what}: ${heap.toFixed(1)} MB of heap and ${buffers.toFixed(1)} MB of buffers`);
  expect(heap + buffers).toBeLessThan(TARGET_MB);
}

test("a keyspace of 200 MB, which then fills up and still reads and deletes", async () => {
  const { service, measure } = await startInspected(TARGET_MB);
  const client = await connectRedis(service, (await service.createDevice("large")).token);
  // Each shape's share is more than the cache holds.
  const share = KEYSPACE_BYTES / Object.keys(SHAPES).length;
  for (const shape of Object.values(SHAPES)) await pass(client, shape, shape.write, share);
  expect((await service.admin("GET", "/v1/devices/large/usage")).bytes).toBeGreaterThan(KEYSPACE_BYTES);
  report("200 MB written", await measure());
  for (const [what, shape] of Object.entries(SHAPES)) {
    expect(await pass(client, shape, shape.read, share)).toBeGreaterThan(share * 0.45);
    report(`after reading ${what}`, await measure());
  }
  const set = (i) => client.set(`more${i}`, binary(i, MB)).catch((error) => error.message);
  let count = 0;
  while (count < 100 && (await set(count)) === "OK") count++;
  expect(await set(count)).toMatch(/^OOM .*maxmemory/);
  expect([await client.strlen("more0"), await client.del("more0", "more1"), await set(0)]).toEqual([MB, 2, "OK"]);
  report("a full keyspace", await measure());
});

test.each([
  { devices: 100, bytes: 2 * MB },
  { devices: 1000, bytes: 20_000 },
])("$devices devices awake, with $bytes bytes each", async ({ devices, bytes }) => {
  const { service, measure } = await startInspected(TARGET_MB);
  const shape = SHAPES["strings of 1 KB"];
  const clients = [];
  // An object sleeps after ten idle seconds.
  const keepAwake = setInterval(() => clients.map((client) => client.ping().catch(() => {})), 3000);
  try {
    await inTurn(devices, async (i) => {
      const client = await connectRedis(service, (await service.createDevice(`d${i}`)).token);
      clients.push(client);
      await client.call("ROOST.HEARTBEAT", '{"rssi": -60}');
      await client.eval("return redis.call('incr', 'boots')", 0);
      await pass(client, shape, shape.write, bytes);
      expect(await pass(client, shape, shape.read, bytes)).toBeGreaterThan(bytes * 0.9);
    });
    const measured = await measure();
    const first = await service.admin("GET", "/v1/devices/d0/usage");
    expect(first.rows_written, "the first device has slept").toBeGreaterThan(10);
    report(`${devices} devices awake`, measured);
  } finally {
    clearInterval(keepAwake);
  }
});

/** Twenty devices on a runtime whose cache is full. */
async function twentyDevices() {
  const { service, measure } = await startInspected(TARGET_MB);
  const tokens = await Promise.all(range(0, 20).map(async (i) => (await service.createDevice(`d${i}`)).token));
  const bystander = await connectRedis(service, (await service.createDevice("bystander")).token);
  const shape = SHAPES["binary strings of 1 MB"];
  await pass(bystander, shape, shape.write, 22 * MB);
  return { service, measure, tokens, bystander };
}

test.each([
  ["long values", Array(7).fill(resp("SET", "k", "v".repeat(MB)))],
  ["short commands", range(0, 170_000).map((i) => resp("SET", name(i), i))],
])("twenty devices that each queue 7 MB of %s in MULTI", async (what, commands) => {
  const { service, measure, tokens, bystander } = await twentyDevices();
  const clients = await Promise.all(tokens.map((token) => connectTcp(service.redisPort, token)));
  const keepAwake = setInterval(() => tokens.map((token) => service.fetch("/v1/devices/self", { token })), 3000);
  const outcomes = [];
  for (const client of clients) {
    client.write(resp("MULTI") + commands.join(""));
    const replies = await client.replies(commands.length + 1).catch(() => ["closed"]);
    outcomes.push(replies.at(-1) === "+QUEUED");
  }
  report(`twenty MULTI queues of ${what}`, await measure().finally(() => clearInterval(keepAwake)));
  expect(new Set(outcomes), "some are held, and some refused").toEqual(new Set([true, false]));
  expect(await bystander.incr("n")).toBe(1);
});

test("twenty devices that each post a pipeline of 7 MB at once", async () => {
  const { service, measure, tokens, bystander } = await twentyDevices();
  const json = range(0, 200_000).map((i) => ["SET", name(i % 100), name(i)]);
  const statuses = tokens.map(async (token) => {
    const response = await service.fetch("/v1/devices/self/redis/pipeline", { token, json });
    await response.arrayBuffer();
    return response.status;
  });
  expect(await bystander.incr("n")).toBe(1);
  expect(new Set(await Promise.all(statuses))).toEqual(new Set([200, 429]));
  report("after twenty pipelines", await measure());
});

test("the cap ends a runtime that passes it", async () => {
  const { service, measure } = await startInspected(16);
  const client = await connectRedis(service, (await service.createDevice("large")).token);
  const shape = SHAPES["strings of 1 KB"];
  await pass(client, shape, shape.write, 22 * MB).catch(() => {});
  await expect(measure()).rejects.toThrow("The runtime died");
});
