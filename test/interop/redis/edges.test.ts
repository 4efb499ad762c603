import { afterEach, beforeEach, expect, test } from "vitest";
import { TestEngine } from "../../support/redis/engine.ts";
import { OK } from "../../support/redis/frames.ts";
import { startRedis } from "../../support/redis/redis-server.ts";

// Cases that random commands reach too seldom, or that the evictions between those commands would hide.

let redis;
let real;

beforeEach(async () => {
  redis = await startRedis();
  real = await redis.connect();
});

afterEach(async () => {
  real.close();
  await redis.stop();
});

/** Commands are separated by semicolons. */
async function expectSame(commands: string) {
  const client = new TestEngine().connect();
  for (const command of commands.split(/;\s*/)) {
    const words = command.split(" ");
    expect(client.run(...words), command).toEqual(await real.run(...words));
  }
}

/** Leaves a block that began at 5 and has no entries, in a stream whose last id is 1. */
const EMPTIED = "XADD s 5 a b; XADD s 6 a b; XDEL s 6; XTRIM s MINID 6; XSETID s 1";

test("a stream that goes back to the start of an emptied block counts that block once", async () => {
  await expectSame(`CONFIG SET stream-node-max-entries 2; ${EMPTIED}; XADD s 5 a b; XINFO STREAM s`);
});

// Redis's own blocks are out of order here, so it is no guide.
test("a stream that goes back behind an emptied block is still trimmed from its oldest entry", () => {
  const client = new TestEngine().connect();
  const adds = "XADD s 2 a b; XADD s 3 a b; XADD s 4 a b; XADD s 7 a b; XADD s 8 a b; XADD s 9 a b";
  for (const command of `CONFIG SET stream-node-max-entries 3; ${EMPTIED}; ${adds}`.split("; ")) {
    client.run(...command.split(" "));
  }
  expect(client.run("XTRIM", "s", "MINID", "~", 5)).toBe(3);
  expect(client.run("XRANGE", "s", "-", "+").map(([id]) => id)).toEqual(["7-0", "8-0", "9-0"]);
});

// A new key's count is 5, and its first use always raises it. Later ones do so by chance.
test.each([
  "EXPIRE a 100",
  "PERSIST a",
  "SETNX a w",
  "SET a w NX",
  "MSETNX a w",
  "COPY a c",
  "COPY a b",
  "RENAMENX a b",
  "RENAME a c; OBJECT FREQ c",
  "MOVE a 1; SELECT 1",
  "EXISTS a; TYPE a; TTL a",
])("OBJECT FREQ is as in Redis after %s", async (commands) => {
  const policy = "CONFIG SET maxmemory-policy allkeys-lfu lfu-decay-time 0";
  await expectSame(`${policy}; SET a v; SET b v; ${commands}; OBJECT FREQ a; OBJECT FREQ b`);
});

test("uses are counted before an LFU policy is chosen", () => {
  const client = new TestEngine().connect();
  client.run("MSET", "read", "v", "unread", "v");
  client.run("GET", "read");
  client.run("CONFIG", "SET", "maxmemory-policy", "allkeys-lfu");
  expect(["read", "unread"].map((key) => client.run("OBJECT", "FREQ", key))).toEqual([6, 5]);
});

test("a draw of pairs has Redis's largest count", async () => {
  const draws = ["4611686018427387903", "4611686018427387904"]
    .flatMap((count) => [count, `-${count}`])
    .flatMap((count) => [`HRANDFIELD k ${count} WITHVALUES`, `ZRANDMEMBER k ${count} WITHSCORES`]);
  await expectSame(draws.join(";"));
});

test("a hexadecimal score may have a power of two that no double holds", async () => {
  await expectSame(
    "ZADD z 0x0p2000 a 0x10p-1078 b 0x0.01p1030 c; ZADD z 0x1p1024 d; ZADD z 0x1p-1080 d; ZRANGE z 0 -1 WITHSCORES",
  );
});

test("a transaction that kills its own connection runs to its end, and nothing after it does", async () => {
  const input = "MULTI\r\nCLIENT KILL SKIPME no\r\nSET inside 1\r\nEXEC\r\nSET after 1\r\n";
  const engine = new TestEngine();
  const client = engine.connect();
  client.write(input);
  expect([client.take().at(-1), client.closed]).toEqual([[1, OK], true]);

  // Redis cuts the reply of EXEC short, so only the replies before it can be read.
  real.write(input);
  await real.read(3);
  const other = await redis.connect();
  expect(engine.connect().run("KEYS", "*")).toEqual(await other.run("KEYS", "*"));
  other.close();
});
