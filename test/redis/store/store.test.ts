import { beforeEach, describe, expect, test } from "vitest";
import { hashOf } from "../../../src/redis/bytes.ts";
import { StorageError } from "../../../src/redis/errors.ts";
import { encodeCommand } from "../../../src/redis/resp/encoder.ts";
import { type TestClient, TestEngine } from "../../support/redis/engine.ts";
import { OK } from "../../support/redis/frames.ts";

let engine: TestEngine;
let client: TestClient;

beforeEach(() => {
  engine = new TestEngine();
  client = engine.connect();
});

const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const uncommitted = (...words) => client.write(encodeCommand(words.map(String)));

function fillList(key: string, length: number, width = 8) {
  for (let from = 0; from < length; from += 10_000) {
    client.run("RPUSH", key, ...numbers(Math.min(10_000, length - from), from).map((n) => `${n}`.padStart(width)));
  }
}

function fillKeys(count: number) {
  for (let from = 0; from < count; from += 1000)
    client.run("MSET", ...numbers(1000, from).flatMap((n) => [`k${n}`, n]));
  engine.advance(5000);
}

function costOf(work: () => unknown) {
  const { rowsWritten, rowsReturned, statements } = engine.sql;
  work();
  const { sql } = engine;
  return {
    written: sql.rowsWritten - rowsWritten,
    read: sql.rowsReturned - rowsReturned,
    statements: sql.statements - statements,
  };
}

describe("rows", () => {
  test("a keyspace that is only read makes no tables", () => {
    for (const command of [["GET", "k"], ["DBSIZE"], ["SCAN", 0], ["INFO"], ["DEL", "k"], ["LPOP", "k"]])
      client.run(...command);
    expect(engine.sql.count("sqlite_master")).toBe(0);
  });

  test("a small SET writes one, also of a new key just after waking", () => {
    fillKeys(5000);
    engine.evict();
    expect(costOf(() => client.run("SET", "new", "value")).written).toBe(1);
    expect(costOf(() => client.run("SET", "k1", "longer value")).written).toBe(1);
  });

  test("waking for one GET reads a handful, and reading again touches no SQL", () => {
    fillKeys(5000);
    const waking = costOf(() => {
      engine.evict();
      expect(client.run("GET", "k77")).toBe("77");
      engine.server.nextDeadline();
    });
    expect(waking).toMatchObject({ written: 0, statements: 5 });
    expect(costOf(() => [client.run("GET", "k77"), engine.server.nextDeadline()]).statements).toBe(0);
  });

  test("writes to one key between commits share a row", () => {
    client.run("SET", "n", 0);
    const cost = costOf(() => {
      for (let i = 0; i < 100; i++) uncommitted("INCR", "n");
      engine.commit();
    });
    expect(cost.written).toBe(1);
  });

  test.each([["LPUSH", "x"], ["RPUSH", "x"], ["LPOP"], ["RPOP"]])(
    "%s on a long list writes two, page splits aside",
    (name, ...rest) => {
      fillList("list", 100_000);
      const costs = numbers(1000).map(() => {
        engine.evict();
        return costOf(() => client.run(name, "list", ...rest));
      });
      expect(costs.filter(({ written }) => written > 2).length).toBeLessThanOrEqual(8);
      expect(Math.max(...costs.map(({ read }) => read))).toBeLessThanOrEqual(5);
    },
  );

  test("trimming a long list does not read what it drops", () => {
    fillList("list", 100_000);
    engine.evict();
    expect(costOf(() => client.run("LTRIM", "list", 5, 6)).read).toBeLessThan(15);
    expect(client.run("LRANGE", "list", 0, -1)).toEqual(["       5", "       6"]);
    expect(engine.sql.count("redis_pages")).toBe(0);
  });

  test("INFO estimates a large database, and DBSIZE counts it", () => {
    fillKeys(10_000);
    engine.evict();
    const estimate = Number(/db0:keys=(\d+)/.exec(client.run("INFO", "keyspace"))[1]);
    expect(Math.abs(estimate - 10_000)).toBeLessThan(800);
    expect(client.run("DBSIZE")).toBe(10_000);
    expect(client.run("INFO", "keyspace")).toContain("db0:keys=10000,");
  });
});

describe("the file", () => {
  test.each([500, 1000, 2100, 3800, 4100])("takes about twice the data at most, with strings of %i bytes", (length) => {
    for (let i = 0; i < 500; i++) uncommitted("SET", `key:${i}`, "x".repeat(length));
    engine.commit();
    expect(engine.sql.size() / (500 * length)).toBeLessThan(2.2);
  });

  test("passing maxmemory has the keys counted then, and not on waking", () => {
    client.run("CONFIG", "SET", "maxmemory", "4mb");
    for (let i = 0; i < 3300; i++) client.run("SET", i, "x".repeat(1000));
    expect(engine.sql.size()).toBeGreaterThan(4 * 1024 * 1024);
    engine.evict();
    engine.sql.failOn = /count\(/;
    expect(client.run("SET", "more", 1)).toEqual(OK);
  });

  test("survives any number of flushes in one commit", () => {
    client.run("SET", "old", 1);
    for (let i = 0; i < 100; i++) client.write(`FLUSHALL\r\nSET k${i} v\r\n`);
    engine.evict();
    expect([client.run("KEYS", "*"), engine.sql.count("redis_keys")]).toEqual([["k99"], 1]);
  });

  test("keeps keys that share a hash apart", () => {
    const [first, second] = COLLIDING;
    client.run("MSET", first, 1, second, 2);
    for (const [gone, kept] of [
      [first, second],
      [second, first],
    ]) {
      client.run("DEL", gone);
      client.run("INCR", kept);
      client.run("SET", gone, 10);
      engine.evict();
    }
    expect([client.run("MGET", first, second), client.run("DBSIZE")]).toEqual([["11", "10"], 2]);
  });
});

describe("pages", () => {
  test.each([[["DEL", "list"]], [["SET", "list", "x"]], [["FLUSHDB"]], [["FLUSHALL"]], [["PEXPIRE", "list", 5]]])(
    "are deleted by %j",
    (command) => {
      fillList("list", 5000);
      expect(engine.sql.count("redis_pages")).toBeGreaterThan(10);
      client.run(...command);
      engine.advance(10);
      expect(engine.sql.count("redis_pages")).toBe(0);
    },
  );

  test("of a key that has moved survive a flush of its old database in the same commit", () => {
    fillList("list", 5000);
    uncommitted("MOVE", "list", 1);
    client.run("FLUSHDB");
    engine.evict();
    client.run("SELECT", 1);
    expect(client.run("LINDEX", "list", 2500)).toBe("    2500");
  });

  test("of a copy include uncommitted changes and are its own", () => {
    fillList("list", 50_000);
    uncommitted("LSET", "list", 25_000, "before");
    uncommitted("COPY", "list", "copy");
    uncommitted("LSET", "list", 25_000, "after");
    client.run("DEL", "list");
    engine.evict();
    expect(client.run("LRANGE", "copy", 24_999, 25_000)).toEqual(["   24999", "before"]);
  });

  test("hold a value of the largest size, under a key of the largest size", () => {
    const key = "\xff".repeat(64 * 1024);
    const value = "\0\xfe".repeat(512 * 1024);
    client.run("SET", key, value);
    client.run("HSET", "hash", key, value, "b", value);
    client.run("RPUSH", "list", value, "x", value, value);
    engine.evict();
    const read = [client.run("GET", key), client.run("HGET", "hash", key), client.run("LINDEX", "list", 2)];
    expect(read.map((it) => it === value)).toEqual([true, true, true]);
  });

  test("can all change in one command without being held as objects", () => {
    for (let i = 0; i < 40; i++)
      client.run("RPUSH", "list", ...numbers(10_000).map((n) => (n % 100 ? "keep" : "drop")));
    uncommitted("LREM", "list", 0, "drop");
    expect(engine.server.uncommittedBytes).toBeLessThan(12 * 1024 * 1024);
    engine.evict();
    expect([client.run("LLEN", "list"), client.run("LPOS", "list", "drop")]).toEqual([396_000, null]);
  });
});

describe("a collection that is too large for the cache", () => {
  const FIELDS = 9000;
  const padded = (n: number) => `${n}`.padEnd(2500, ".");
  const readAll = () => numbers(FIELDS).filter((n) => client.run("HGET", "large", n) !== padded(n));

  beforeEach(() => {
    for (let from = 0; from < FIELDS; from += 3000)
      client.run("HSET", "large", ...numbers(3000, from).flatMap((n) => [n, padded(n)]));
    expect(readAll()).toEqual([]);
  });

  test("has most of the cache to itself, and a page that is read often gets in", () => {
    expect(costOf(readAll).read).toBeLessThan(FIELDS * 0.4);
    const readSome = () => numbers(50).map((n) => client.run("HGET", "large", n));
    for (let i = 0; i < 60; i++) readSome();
    expect(costOf(readSome).read).toBe(0);
  });

  test("reads a page once for a command, and never shows one from before it was merged", () => {
    for (const n of numbers(200))
      expect(costOf(() => client.run("HMGET", "large", n, n, n)).read).toBeLessThanOrEqual(1);
    for (const n of numbers(1000)) {
      client.run("HSET", "large", n, "short");
      expect(client.run("HGET", "large", n)).toBe("short");
    }
  });
});

describe("when storage fails", () => {
  test("a failed commit leaves nothing of its changes, in memory or stored", () => {
    fillList("list", 5000);
    client.run("SET", "k", "old");
    uncommitted("SET", "k", "new");
    uncommitted("LTRIM", "list", 0, 0);
    uncommitted("CONFIG", "SET", "maxmemory-policy", "allkeys-lru");
    uncommitted("SWAPDB", 0, 1);
    engine.sql.failOn = /UPDATE redis_state/;
    expect(() => engine.commit()).toThrow(StorageError);
    engine.sql.failOn = null;
    expect([client.run("GET", "k"), client.run("LINDEX", "list", 4999)]).toEqual(["old", "    4999"]);
    expect(client.run("CONFIG", "GET", "maxmemory-policy")).toEqual(["maxmemory-policy", "noeviction"]);
  });

  test("the host's own failure in the same transaction undoes the engine's writes", () => {
    uncommitted("SET", "k", "v");
    const alongside = () => {
      throw new Error("over quota");
    };
    expect(() => engine.server.commit(alongside)).toThrow("IOERR storage failed: over quota");
    expect(client.run("GET", "k")).toBeNull();
  });

  test("a failed read is an error and not a missing key", () => {
    client.run("SET", "k", "v");
    engine.evict();
    engine.sql.failOn = /SELECT/;
    expect(client.run("GET", "k")).toEqual({ error: "IOERR storage failed: disk I/O error" });
    engine.sql.failOn = null;
    expect(client.run("GET", "k")).toBe("v");
  });

  test("a read that fails in the middle of a transaction undoes its first half", () => {
    fillList("list", 5000);
    engine.evict();
    engine.sql.failOn = /FROM redis_pages/;
    for (const command of [["MULTI"], ["SET", "k", "v"], ["LPOP", "list"], ["EXEC"]]) uncommitted(...command);
    expect(client.take().at(-1)).toEqual({ error: "IOERR storage failed: disk I/O error" });
    expect(() => engine.commit()).toThrow(StorageError);
    engine.sql.failOn = null;
    expect([client.run("GET", "k"), client.run("LLEN", "list")]).toEqual([null, 5000]);
  });

  test("pages written ahead of a commit that failed change nothing, and are cleared away", () => {
    fillList("old", 5000);
    const pages = engine.sql.count("redis_pages");
    for (let i = 0; i < 12; i++) uncommitted("RPUSH", "new", "x".repeat(1024 * 1024));
    expect(engine.sql.count("redis_pages")).toBeGreaterThan(pages);
    engine.sql.failOn = /INTO redis_keys/;
    expect(() => engine.commit()).toThrow(StorageError);
    engine.sql.failOn = null;
    expect(client.run("EXISTS", "new")).toBe(0);
    expect(client.run("SET", "long", "x".repeat(5000))).toEqual(OK);
    expect(engine.sql.count("redis_pages")).toBe(pages + 1);
  });

  test("one commit can change more stored pages than memory may hold, and still as a whole or not at all", () => {
    // Short fields lie between long ones, so that changing them changes most pages.
    const names = numbers(24_000)
      .map(String)
      .sort((a, b) => hashOf(a) - hashOf(b));
    const fields = names.filter((_, i) => i % 2 === 0);
    for (const [i, name] of names.entries()) {
      client.connection.send(["HSET", "hash", name, i % 2 === 0 ? "old" : "x".repeat(3200)]);
      if (i % 2000 === 1999) engine.commit();
    }
    const pages = engine.sql.count("redis_pages");
    const change = (value) => client.connection.send(["HSET", "hash", ...fields.flatMap((it) => [it, value])]);
    const values = (key) => [...new Set(client.run("HMGET", key, ...fields))];

    change("bad");
    expect(engine.sql.count("redis_pages")).toBeGreaterThan(pages + 4000);
    engine.sql.failOn = /redis_keys|redis_state/;
    expect(() => engine.commit()).toThrow(StorageError);
    engine.sql.failOn = null;
    expect(values("hash")).toEqual(["old"]);

    change("one");
    change("two");
    expect(client.run("COPY", "hash", "copy")).toBe(1);
    engine.evict();
    expect([values("hash"), values("copy")]).toEqual([["two"], ["two"]]);
    expect(engine.sql.count("redis_pages")).toBe(2 * pages);
  });

  test("tables of a later version are refused", () => {
    client.run("SET", "k", "v");
    engine.sql.query("UPDATE redis_state SET version = version + 1");
    expect(() => engine.evict()).toThrow("written by a newer release");
  });
});

describe.each([
  ["SCAN", (name) => ["SET", name, 1], (name) => ["DEL", name], ["SCAN"], 1],
  ["HSCAN", (name) => ["HSET", "h", name, 1], (name) => ["HDEL", "h", name], ["HSCAN", "h"], 2],
])("%s", (_, add, remove, scan, width) => {
  test("returns once each name that stays, while others come and go", () => {
    const stable = numbers(1000).map((n) => `stable${n}`);
    for (const name of [...stable, ...numbers(1000).map((n) => `old${n}`)]) uncommitted(...add(name));
    const seen: string[] = [];
    let cursor = "0";
    let step = 0;
    do {
      uncommitted(...add(`new${step}`));
      uncommitted(...remove(`old${step++}`));
      const [next, items] = client.run(...scan, cursor, "COUNT", 7, "MATCH", "stable*");
      seen.push(...items.filter((__, i) => i % width === 0));
      cursor = next;
      expect(Number.isSafeInteger(Number(cursor))).toBe(true);
      if (step % 50 === 0) engine.evict();
    } while (cursor !== "0");
    expect(seen.sort()).toEqual(stable.sort());
  });

  test("does not lose names that share a hash", () => {
    const names = [...COLLIDING, ...numbers(600).map(String)];
    for (const name of names) client.run(...add(name));
    const seen: string[] = [];
    let cursor = "0";
    do {
      const [next, items] = client.run(...scan, cursor, "COUNT", 1);
      seen.push(...items.filter((__, i) => i % width === 0));
      cursor = next;
    } while (cursor !== "0");
    expect(seen.sort()).toEqual(names.sort());
  });
});

/** A known collision of FNV-1a. */
const COLLIDING = ["costarring", "liquid"];

test("the hash that orders stored rows never changes", () => {
  expect([...COLLIDING, ""].map(hashOf)).toMatchInlineSnapshot(`
    [
      921260916,
      921260916,
      718249730,
    ]
  `);
});
