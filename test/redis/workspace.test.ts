import { expect, test } from "vitest";
import { TestEngine } from "../support/redis/engine.ts";

// `npm run heap` runs these commands at full size, under a cap on the heap.

const tooLarge = (advice) => ({ error: expect.stringMatching(new RegExp(`32 MiB of memory; .*${advice}`)) });
const range = (count) => Array.from({ length: count }, (_, i) => i + 1);

test("a command cannot hold any number of collections open", () => {
  const client = new TestEngine().connect();
  const value = "v".repeat(3000);
  client.run("SADD", "set", value);
  client.run("XADD", "stream", "1-0", "f", value);
  const many = (word) => Array(6000).fill(word);
  expect(client.run("SUNION", ...many("set"))).toEqual(tooLarge("fewer keys"));
  expect(client.run("ZINTERSTORE", "set", 6000, ...many("set"))).toEqual(tooLarge("fewer keys"));
  expect(client.run("XREAD", "STREAMS", ...many("stream"), ...many("$"))).toEqual(tooLarge("fewer streams"));
  expect(client.run("SUNION", ...many("missing"), ...Array(1000).fill("set"))).toEqual([value]);
});

test("an XCLAIM of too many entries changes nothing", () => {
  const client = new TestEngine().connect();
  client.run("XADD", "stream", "1-0", "f", "v");
  client.run("XGROUP", "CREATE", "stream", "g", 0);
  client.run("XREADGROUP", "GROUP", "g", "first", "STREAMS", "stream", ">");
  client.connection.send(["XCLAIM", "stream", "g", "second", "0"].concat(range(140_000).map(String)));
  expect(client.take()).toEqual([tooLarge("fewer entries")]);
  expect(client.run("XPENDING", "stream", "g").at(-1)).toEqual([["first", "1"]]);
});

test("a step of a scan ends after 100,000 elements, whatever its COUNT", () => {
  const client = new TestEngine().connect();
  client.connection.send(["SADD", "set"].concat(range(110_000).map(String)));
  const step = (cursor) => client.run("SSCAN", "set", cursor, "MATCH", "none", "COUNT", 1e9)[0];
  const cursor = step(0);
  expect([cursor === "0", step(cursor)]).toEqual([false, "0"]);
});
