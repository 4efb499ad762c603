import { beforeEach, describe, expect, test, vi } from "vitest";
import type { Command } from "../../../src/redis/command.ts";
import { encodeCommand } from "../../../src/redis/resp/encoder.ts";
import { type TestClient, TestEngine } from "../../support/redis/engine.ts";
import { OK } from "../../support/redis/frames.ts";

let engine: TestEngine;
let a: TestClient;
let b: TestClient;

function start(host = {}) {
  engine = new TestEngine(host);
  a = engine.connect({ address: "10.0.0.1:1" });
  b = engine.connect({ address: "10.0.0.2:2" });
}

beforeEach(() => start());

describe("blocked clients", () => {
  test("are served in the order they came, across hibernation", () => {
    const c = engine.connect();
    b.run("BLPOP", "jobs", 0);
    engine.evict();
    a.run("BLPOP", "other", "jobs", 0);
    engine.evict();
    c.run("RPUSH", "jobs", "first", "second", "third");
    expect([b.take(), a.take()]).toEqual([[["jobs", "first"]], [["jobs", "second"]]]);
    expect(c.run("LRANGE", "jobs", 0, -1)).toEqual(["third"]);
  });

  test("take nothing once they have left", () => {
    a.run("BLPOP", "jobs", 0);
    a.close();
    b.run("RPUSH", "jobs", "kept");
    expect(b.run("LLEN", "jobs")).toBe(1);
  });

  test("time out by the alarm, and then run what they had sent meanwhile", () => {
    a.write("BLPOP jobs 1.5\r\nECHO next\r\nECH");
    engine.evict();
    engine.advance(1499);
    expect(a.take()).toEqual([]);
    engine.advance(1);
    a.write("O last\r\n");
    expect(a.take()).toEqual([{ nullArray: true }, "next", "last"]);
    expect(engine.server.nextDeadline()).toBeNull();
  });

  test("wake one another along a chain of moves", () => {
    a.run("BLPOP", "second", 0);
    b.run("BLMOVE", "first", "second", "LEFT", "LEFT", 0);
    engine.server.call(["RPUSH", "first", "parcel"]);
    expect([b.take(), a.take()]).toEqual([["parcel"], [["second", "parcel"]]]);
  });

  test("wake when SWAPDB brings their key", () => {
    a.run("BLPOP", "jobs", 0);
    engine.server.call(["RPUSH", "jobs", "swapped"], 1);
    b.run("SWAPDB", 0, 1);
    expect(a.take()).toEqual([["jobs", "swapped"]]);
  });

  test("do not exist on a connection that lasts for one request", () => {
    expect(engine.connect({ brief: true }).run("BLPOP", "jobs", 0)).toEqual({ nullArray: true });
  });

  test("include WAIT, which finds no replica", () => {
    expect(a.run("WAIT", 1, 100)).toBeUndefined();
    engine.advance(100);
    expect(a.take()).toEqual([0]);
  });
});

describe("expiry", () => {
  test("hides a key at once, and the alarm deletes it and tells subscribers", () => {
    a.run("CONFIG", "SET", "notify-keyspace-events", "Ex");
    a.run("MSET", "read", 1, "unread", 1);
    for (const key of ["read", "unread"]) a.run("PEXPIRE", key, 100);
    b.run("SUBSCRIBE", "__keyevent@0__:expired");
    engine.evict();
    expect(engine.server.nextDeadline()).toBe(engine.time + 101);
    engine.time += 101;
    expect([a.run("KEYS", "*"), a.run("GET", "read")]).toEqual([[], null]);
    engine.advance(0);
    expect(b.take().map((message) => message[2])).toEqual(["read", "unread"]);
    expect([engine.sql.count("redis_keys"), engine.server.nextDeadline()]).toEqual([0, null]);
  });

  test("counts down in TTL and PTTL", () => {
    a.run("SET", "k", 1, "EX", 10);
    engine.advance(2400);
    expect([a.run("TTL", "k"), a.run("PTTL", "k")]).toEqual([8, 7600]);
  });

  test("sweeps many keys over several alarms", () => {
    for (let i = 0; i < 1200; i++) a.write(`SET k${i} v PX 5\r\n`);
    engine.commit();
    engine.advance(10);
    expect(engine.sql.count("redis_keys")).toBe(0);
  });

  test("of a watched key fails the transaction", () => {
    a.run("SET", "k", 1, "PX", 5);
    a.run("WATCH", "k");
    a.run("MULTI");
    engine.time += 6;
    expect(a.run("EXEC")).toEqual({ nullArray: true });
  });
});

describe("saving a connection", () => {
  test("is not needed after plain commands", () => {
    engine.commit();
    a.write("SET k v\r\nGET k\r\nLPUSH l v\r\nPUBLISH c m\r\n");
    expect(engine.server.unsaved.size).toBe(0);
  });

  test("is needed when another client spoils its WATCH", () => {
    a.run("WATCH", "k");
    b.write("SET k v\r\n");
    expect([...engine.server.unsaved]).toEqual([a.connection]);
  });

  test("keeps a command that is cut at any position", () => {
    const command = encodeCommand(["ECHO", "two\r\nlines"]);
    for (const byte of command) {
      a.write(byte);
      engine.evict();
    }
    expect(a.take()).toEqual(["two\r\nlines"]);
  });

  test("keeps the input of a paused one", () => {
    a.connection.pause();
    a.connection.send(["ECHO", "held"]);
    expect(a.take()).toEqual([]);
    engine.evict();
    expect(a.take()).toEqual(["held"]);
  });
});

describe("ending a connection", () => {
  test.each([
    ["QUIT\r\nPING\r\n", [OK]],
    ["CLIENT KILL ADDR 10.0.0.1:1 SKIPME no\r\nPING\r\n", [1]],
    ["*x\r\nPING\r\n", [{ error: "ERR Protocol error: invalid multibulk length" }]],
    ["POST / HTTP/1.1\r\nSET k v\r\n", []],
  ])("by %j answers and runs nothing more", (input, replies) => {
    a.write(input);
    expect([a.take(), a.closed]).toEqual([replies, true]);
  });

  test("by another's CLIENT KILL spares the internal ones", () => {
    const internal = engine.connect({ internal: true });
    expect(a.run("CLIENT", "KILL", "TYPE", "normal")).toBe(1);
    expect([a.closed, b.closed, internal.closed]).toEqual([false, true, false]);
  });
});

describe("CLIENT PAUSE", () => {
  test("holds writes until its time is up, across hibernation", () => {
    a.run("CLIENT", "PAUSE", 1000, "WRITE");
    expect(b.run("SET", "k", "v")).toBeUndefined();
    engine.evict();
    expect(a.run("GET", "k")).toBeNull();
    engine.advance(1000);
    expect([b.take(), a.run("GET", "k")]).toEqual([[OK], "v"]);
  });

  test("does not hold the host, nor the admin's UNPAUSE", () => {
    a.run("CLIENT", "PAUSE", 1e12);
    expect(b.run("GET", "k")).toBeUndefined();
    engine.server.call(["SET", "k", "v"]);
    expect(engine.connect({ grant: "admin" }).run("CLIENT", "UNPAUSE")).toEqual(OK);
    expect(b.take()).toEqual(["v"]);
  });
});

describe("tracking", () => {
  test("redirects to a RESP2 subscriber, and says when that has gone", () => {
    b.run("SUBSCRIBE", "__redis__:invalidate");
    a.run("HELLO", 3);
    a.run("CLIENT", "TRACKING", "ON", "REDIRECT", b.connection.id);
    a.run("MGET", "k", "j");
    engine.evict();
    engine.server.call(["SET", "k", "v"]);
    expect(b.take()).toEqual([["message", "__redis__:invalidate", ["k"]]]);
    b.close();
    engine.server.call(["SET", "j", "v"]);
    expect(a.take()).toEqual([{ push: ["tracking-redir-broken", b.connection.id] }]);
  });

  test("invalidates on expiry, on a flush, and the oldest keys when there are too many", () => {
    a.run("HELLO", 3);
    a.run("CLIENT", "TRACKING", "ON");
    b.run("SET", "k", "v", "PX", 5);
    a.run("GET", "k");
    engine.advance(10);
    b.run("FLUSHALL");
    expect(a.take()).toEqual([{ push: ["invalidate", ["k"]] }, { push: ["invalidate", null] }]);
    a.write(encodeCommand(["EXISTS", ...Array.from({ length: 8000 }, (_, i) => `k${i}`)]));
    expect(a.take().slice(0, 2)).toEqual([0, { push: ["invalidate", ["k0"]] }]);
  });
});

describe("watching the server", () => {
  test("MONITOR shows commands without their secrets, across hibernation", () => {
    a.run("MONITOR");
    engine.evict();
    b.run("SET", "k", 'say "\xff"\n');
    b.run("AUTH", "ann", "secret");
    b.run("HELLO", 2, "AUTH", "ann", "secret");
    b.run("ACL", "SETUSER", "ann", ">secret");
    expect(a.take().map(({ status }) => status)).toEqual([
      '1893456000.000000 [0 10.0.0.2:2] "SET" "k" "say \\"\\xff\\"\\n"',
      '1893456000.000000 [0 10.0.0.2:2] "AUTH" "(redacted)" "(redacted)"',
      '1893456000.000000 [0 10.0.0.2:2] "HELLO" "2" "AUTH" "(redacted)" "(redacted)"',
    ]);
  });

  test("SLOWLOG shortens commands and hides their secrets", () => {
    a.run("CONFIG", "SET", "slowlog-log-slower-than", 0, "requirepass", "secret");
    a.run("ECHO", "x".repeat(130));
    expect(a.run("SLOWLOG", "GET").map((entry) => entry[3].at(-1))).toEqual([
      `${"x".repeat(128)}... (2 more bytes)`,
      "(redacted)",
    ]);
  });

  test("INFO counts hits, misses, errors and calls", () => {
    a.write("SET k v\r\nGET k\r\nGET missing\r\nINCR k\r\n");
    const lines = a.run("INFO", "all").split("\r\n");
    const expected = [
      "keyspace_hits:1",
      "keyspace_misses:1",
      "errorstat_ERR:count=1",
      "connected_clients:2",
      "loading:0",
    ];
    expect(lines).toEqual(expect.arrayContaining([...expected, expect.stringMatching(/^cmdstat_get:calls=2,/)]));
  });
});

describe("the host", () => {
  const command = (name: string, run: Command["run"]) => ({ name, arity: -1, flags: "", syntax: "", summary: "", run });

  test("hears of changed keys, flushes and messages", () => {
    const heard: unknown[] = [];
    const hear = (...what) => heard.push(what);
    start({ keyChanged: hear, databaseChanged: hear, published: hear });
    a.write("SELECT 2\r\nSET k v PX 5\r\nRENAME k j\r\nPUBLISH c m\r\n");
    engine.commit();
    engine.advance(10);
    a.run("FLUSHDB");
    expect(heard).toEqual([[2, "k"], [2, "k"], [2, "j"], ["c", "m"], [2, "j"], [2]]);
  });

  test("can run a command inside its own, with the caller's rights and without blocking", () => {
    start({ commands: [command("nest", (context, args) => context.call(args.slice(1)))] });
    expect([a.run("NEST", "INCR", "n"), a.run("NEST", "BLPOP", "l", 0)]).toEqual([1, { nullArray: true }]);
    expect(a.run("NEST", "MULTI").error).toContain("only be sent by itself");
    expect(engine.connect({ grant: "read" }).run("NEST", "INCR", "n").error).toMatch(/^NOPERM/);
  });

  test("can answer later, holding up only that connection", async () => {
    const { promise, resolve } = Promise.withResolvers<string>();
    const resumed = vi.fn();
    start({ resumed, commands: [command("slow", (context) => context.later(promise))] });
    a.write("SLOW\r\nECHO after\r\n");
    expect([b.run("ECHO", "free"), a.take()]).toEqual(["free", []]);
    resolve("done");
    await vi.waitFor(() => expect(resumed).toHaveBeenCalled());
    expect(a.take()).toEqual(["done", "after"]);
  });

  test("that is evicted while it owes an answer leaves the client an error", () => {
    start({ commands: [command("slow", (context) => context.later(new Promise(() => {})))] });
    a.write("SLOW\r\nECHO after\r\n");
    engine.evict();
    expect(a.take()).toEqual([{ error: expect.stringContaining("send it again") }, "after"]);
  });
});
