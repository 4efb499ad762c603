import { beforeEach, describe, expect, test } from "vitest";
import { spend } from "../../src/redis/work.ts";
import { TestEngine } from "../support/redis/engine.ts";
import { lua } from "../support/redis/lua.ts";

const naming = (text) => ({ error: expect.stringContaining(text) });

/** Counts some milliseconds of work without taking them, and then runs any command that follows. */
const after = {
  name: "after",
  arity: -2,
  flags: "",
  syntax: "milliseconds [command [argument ...]]",
  summary: "",
  run(context, [, milliseconds, ...command]) {
    spend(1000 * milliseconds);
    return command.length > 0 ? context.call(command) : 0;
  },
};

let engine;
let client;

beforeEach(() => {
  engine = new TestEngine({ commands: [after], lua });
  client = engine.connect();
  const members = Array.from({ length: 10_000 }, (_, i) => i);
  client.run("SADD", "set", ...members);
  client.run("RPUSH", "list", ...members);
  client.run("MSET", "a", "a".repeat(1000), "b", "b".repeat(1000), "bits", "x".repeat(1e6), "k".repeat(60_000), 1);
  for (let i = 0; i < 20; i++) client.run("PFADD", `visitors${i}`, i);
});

describe("while the clock stands still, as on Cloudflare", () => {
  test.each([
    "SINTERCARD 2 set set",
    "LPOS list missing",
    "SORT_RO list BY weight* LIMIT 0 1",
    "LCS a b",
    "BITCOUNT bits",
    "DUMP bits",
    "KEYS *k????????x*",
    `PFCOUNT ${Array.from({ length: 20 }, (_, i) => `visitors${i}`).join(" ")}`,
  ])("the work of %s is counted, and past 20 seconds it is refused", (command) => {
    expect(client.run("AFTER", 19_999.9, ...command.split(" "))).toEqual(naming("ERR a command may do at most 20 s"));
    expect(client.run("AFTER", 19_000, ...command.split(" "))?.error).toBeUndefined();
  });

  test("a write that is stopped halfway stores nothing", () => {
    client.write("AFTER 19990 SUNIONSTORE list set set\r\n");
    expect(client.take()).toEqual([naming("IOERR nothing was stored: a command may do at most 20 seconds")]);
    engine.evict();
    expect(client.run("LLEN", "list")).toBe(10_000);
  });

  test("a transaction stops after 15 seconds of work", () => {
    client.write(`MULTI\r\nINCR n\r\n${"AFTER 1000\r\n".repeat(17)}EXEC\r\n`);
    expect(client.take().at(-1)).toEqual(naming("15 seconds"));
    expect(() => engine.commit()).toThrow("15 seconds");
    expect(client.run("GET", "n")).toBeNull();
  });

  test("so does a script", () => {
    const script = "for i = 1, tonumber(ARGV[1]) do redis.call('AFTER', 100) end return 1";
    expect([client.run("EVAL", script, 0, 140), client.run("EVAL", script, 0, 190)]).toEqual([
      1,
      naming("Script stopped"),
    ]);
  });
});
