import { beforeEach, describe, expect, test, vi } from "vitest";
import { type TestClient, TestEngine } from "../../support/redis/engine.ts";
import { OK } from "../../support/redis/frames.ts";

const MiB = 1024 * 1024;
const LARGEST = "x".repeat(MiB);
const LONGEST_NAME = "n".repeat(64 * 1024);
const naming = (limit: string) => ({ error: expect.stringContaining(limit) });

let engine: TestEngine;
let client: TestClient;

beforeEach(() => {
  engine = new TestEngine();
  client = engine.connect();
});

describe("a limit", () => {
  test.each([
    ["1 MiB", () => ["SET", "k", `${LARGEST}x`]],
    ["1 MiB", () => ["RPUSH", "k", "fits", `${LARGEST}x`]],
    ["1 MiB", () => ["SETRANGE", "k", MiB, "x"]],
    ["1 MiB", () => ["SETRANGE", "k", "9223372036854775807", "x"]],
    ["64 KiB", () => ["MSET", "fits", 1, `${LONGEST_NAME}x`, 1]],
    ["64 KiB", () => ["HSET", "k", "fits", 1, `${LONGEST_NAME}x`, 1]],
    ["64 KiB", () => ["PUBLISH", `${LONGEST_NAME}x`, 1]],
    ["64 KiB", () => ["SUBSCRIBE", "fits", `${LONGEST_NAME}x`]],
    ["1 MiB", () => ["WATCH", ...Array.from({ length: 17 }, (_, i) => `${i}`.padEnd(64_000))]],
    ["256 characters", () => ["KEYS", `*${"?".repeat(300)}b*`]],
  ])("of %s is named, and nothing changes (%#)", (limit, command) => {
    expect(client.run(...command())).toEqual(naming(limit));
    expect([client.run("PING"), engine.sql.rowsWritten]).toEqual([{ status: "PONG" }, 0]);
  });

  test("lets a command have 250,000 words and no more", () => {
    const words = ["RPUSH", "k"].concat(Array(249_998).fill("1"));
    client.connection.send(words);
    client.connection.send(words.concat("1"));
    expect(client.take()).toEqual([249_998, naming("250,000 words")]);
  });

  test("stops APPEND at 1 MiB", () => {
    expect(client.run("APPEND", "k", LARGEST)).toBe(MiB);
    expect([client.run("APPEND", "k", "x"), client.run("STRLEN", "k")]).toEqual([naming("1 MiB"), MiB]);
  });

  test("refuses a reply past 16 MiB, and pops nothing for it", () => {
    for (let i = 0; i < 17; i++) client.run("RPUSH", "list", LARGEST);
    client.run("SET", "k", LARGEST);
    client.run("HSET", "h", "f", "v");
    for (const command of [
      ["LRANGE", "list", 0, -1],
      ["LPOP", "list", 17],
      ["MGET", ...Array(17).fill("k")],
      ["HRANDFIELD", "h", -1e15],
    ]) {
      expect(client.run(...command)).toEqual(naming("16 MiB"));
    }
    expect([client.run("LRANGE", "list", 0, 14).length, client.run("LLEN", "list")]).toEqual([15, 17]);
  });

  test("lets a transaction finish, with errors for the replies that do not fit", () => {
    client.run("SET", "k", LARGEST);
    client.write(`MULTI\r\n${"GET k\r\n".repeat(20)}INCR n\r\n`);
    expect(client.run("EXEC").slice(-2)).toEqual([naming("16 MiB"), 1]);
  });

  test("aborts a transaction whose queue passes 8 MiB", () => {
    client.run("MULTI");
    const replies = Array.from({ length: 8 }, (_, i) => client.run("SET", i, LARGEST));
    expect(replies.slice(-2)).toEqual([{ status: "QUEUED" }, naming("8 MiB")]);
    expect([client.run("EXEC"), client.run("DBSIZE")]).toEqual([naming("EXECABORT"), 0]);
  });

  test("lets a transaction set 100,000 keys", () => {
    client.write(`MULTI\r\n${Array.from({ length: 100_000 }, (_, i) => `SET key:${i} v\r\n`).join("")}`);
    expect([client.run("EXEC").at(-1), client.run("DBSIZE")]).toEqual([OK, 100_000]);
  });

  test("drops all of a transaction whose changes pass 32 MiB", () => {
    client.write(`MULTI\r\n${Array.from({ length: 25_000 }, (_, i) => `SETRANGE ${i} 3700 v\r\n`).join("")}EXEC\r\n`);
    expect(client.take().at(-1)).toEqual(naming("32 MiB"));
    expect(() => engine.commit()).toThrow("32 MiB");
    expect(client.run("DBSIZE")).toBe(0);
  });

  test("drops all of a transaction that runs for over 15 seconds", () => {
    client.write(`MULTI\r\n${"INCR n\r\n".repeat(40)}`);
    const clock = vi.spyOn(engine.server.host, "now").mockImplementation(() => 1000 * clock.mock.calls.length);
    client.write("EXEC\r\n");
    clock.mockRestore();
    expect(client.take().at(-1)).toEqual(naming("15 seconds"));
    expect(() => engine.commit()).toThrow("15 seconds");
    expect(client.run("DBSIZE")).toBe(0);
  });

  test("closes a blocked client that keeps sending", () => {
    client.run("BLPOP", "k", 0);
    for (let i = 0; i < 9; i++) client.write(LARGEST);
    expect([client.take(), client.closed]).toEqual([[naming("8 MiB")], true]);
  });

  test("refuses LCS of long strings", () => {
    client.run("MSET", "a", LARGEST, "b", LARGEST);
    expect(client.run("LCS", "a", "b")).toEqual(naming("limit"));
  });

  test("is not needed for a pattern that would backtrack", () => {
    client.run("SET", "a".repeat(60_000), 1);
    expect(client.run("KEYS", `${"a*".repeat(5000)}b*`)).toEqual([]);
  });
});

describe("maxmemory", () => {
  const KB = "x".repeat(1000);
  const fill = (prefix: string, count: number, ...options) =>
    Array.from({ length: count }, (_, i) => client.run("SET", `${prefix}${i}`, KB, ...options));
  const count = (prefix: string) => client.run("KEYS", `${prefix}*`).length;
  const configure = (policy: string) => client.run("CONFIG", "SET", "maxmemory", "200kb", "maxmemory-policy", policy);

  test("refuses growth without a policy, and still reads and deletes", () => {
    configure("noeviction");
    expect(fill("k", 210).filter((reply) => reply.error?.startsWith("OOM"))).toHaveLength(9);
    engine.evict();
    expect([client.run("LPUSH", "l", 1), client.run("STRLEN", "k0")]).toEqual([naming("OOM"), 1000]);
    expect([client.run("DEL", "k0", "k1"), client.run("LPUSH", "l", 1)]).toEqual([2, 1]);
  });

  test("is checked after waking without counting the keys again", () => {
    configure("allkeys-lru");
    fill("k", 250);
    engine.evict();
    engine.sql.failOn = /count\(/;
    expect(client.run("SET", "more", KB)).toEqual(OK);
  });

  test.each(["allkeys-lru", "allkeys-lfu"])("with %s keeps the keys that are read", (policy) => {
    configure(policy);
    fill("hot", 20);
    for (let round = 0; round < 10; round++) {
      engine.advance(70_000);
      fill(`cold${round}:`, 40);
      engine.advance(2000);
      for (let i = 0; i < 20; i++) client.write(`GET hot${i}\r\n`.repeat(30));
    }
    expect(count("hot")).toBeGreaterThanOrEqual(17);
    expect(count("")).toBeLessThanOrEqual(202);
  });

  test("with allkeys-random takes any key", () => {
    configure("allkeys-random");
    expect(fill("k", 400).at(-1)).toEqual(OK);
    expect(count("k")).toBeLessThanOrEqual(202);
  });

  test.each(["volatile-lru", "volatile-lfu", "volatile-random", "volatile-ttl"])(
    "with %s takes only keys that expire",
    (policy) => {
      configure(policy);
      fill("kept", 100);
      expect(fill("cached", 300, "EX", 1000).at(-1)).toEqual(OK);
      expect(fill("more", 110).at(-1)).toEqual(naming("OOM"));
      expect([count("kept"), count("cached")]).toEqual([100, 0]);
    },
  );

  test("with volatile-ttl takes the keys that expire soonest", () => {
    configure("volatile-ttl");
    fill("late", 100, "EX", 9000);
    fill("soon", 200, "EX", 1000);
    expect(count("late")).toBe(100);
  });

  test("is raised only by the admin, up to 8 GiB", () => {
    const admin = engine.connect({ grant: "admin" });
    expect(client.run("CONFIG", "SET", "maxmemory", "1gb")).toEqual(naming("only the admin"));
    expect(admin.run("CONFIG", "SET", "maxmemory", "9gb")).toEqual(naming("8 GiB"));
    expect(admin.run("CONFIG", "SET", "maxmemory", "2gb")).toEqual(OK);
    expect(client.run("CONFIG", "SET", "maxmemory", 0)).toEqual(OK);
    engine.evict();
    expect(client.run("INFO", "memory")).toContain("maxmemory_human:2.00G");
  });
});
