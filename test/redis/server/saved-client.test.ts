import { expect, test } from "vitest";
import { encodeCommand } from "../../../src/redis/resp/encoder.ts";
import { TestEngine } from "../../support/redis/engine.ts";

const words = (count) => Array.from({ length: count }, (_, i) => `\0\xff\r\n${i}`.padEnd(i % 500 === 0 ? 2000 : 0));

test("a long MULTI queue keeps its order and its size through hibernation, and is saved at about that size", () => {
  const engine = new TestEngine();
  const client = engine.connect();
  const echoes = words(3000);
  client.run("MULTI");
  for (const [i, word] of echoes.entries()) {
    client.write(encodeCommand(["ECHO", word]));
    if (i % 700 === 0) engine.evict();
  }
  const { heldBytes } = client.connection;
  engine.evict();
  expect(client.connection.heldBytes).toBe(heldBytes);
  expect(client.saved.length).toBeLessThan(1.2 * heldBytes);
  expect(engine.connect().run("CLIENT", "LIST")).toContain("multi=3000 ");
  expect(client.run("EXEC")).toEqual(echoes);
});

test("a command of many words may stall anywhere, asleep or awake", () => {
  const engine = new TestEngine();
  const client = engine.connect();
  const command = encodeCommand(["RPUSH", "list", ...words(3000)]);
  for (let at = 0, piece = 0; at < command.length; at += 4001) {
    client.write(command.slice(at, at + 4001));
    if (++piece % 3 === 0) engine.evict();
  }
  expect(client.run("LRANGE", "list", 0, -1)).toEqual(words(3000));
});

test("a command cannot wait for more keys than a connection may watch", () => {
  const client = new TestEngine().connect();
  expect(client.run("BLPOP", ...words(30_000), 0).error).toContain("1 MiB");
  expect(client.connection).toMatchObject({ blocked: false, memoryBytes: 0 });
});
