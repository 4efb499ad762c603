import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import * as fc from "fast-check";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { startRedisPort } from "../../../src/cli/tunnel/port.ts";
import { resp } from "../../support/resp-stream.ts";
import { connectTcp } from "../../support/resp-tcp.ts";
import { startService } from "../../support/service.ts";

let service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

/** A Redis port whose WebSockets pass a proxy, where `hold(isTrunk)` may delay each piece, in either direction. */
async function portBehindProxy(hold = () => {}) {
  const wire = { trunks: [], records: 0, refusesTrunks: false };
  const proxy = createServer({ noDelay: true }, async (near) => {
    const [first] = await once(
      near.on("error", () => {}),
      "data",
    );
    const isTrunk = first.includes("roost.trunk.v1");
    if (isTrunk) wire.trunks.push(near);
    if (isTrunk && wire.refusesTrunks) return void near.destroy();
    const far = connect({ port: service.port, host: "127.0.0.1", noDelay: true }).on("error", () => {});
    far.write(first);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      let passed = Promise.resolve();
      const pass = (work) => {
        passed = passed.then(() => hold(isTrunk)).then(work);
      };
      from.on("data", (chunk) => pass(() => to.write(chunk))).on("close", () => pass(() => to.destroy()));
    }
    // What Roost sends is not masked.
    far.on("data", (chunk) => {
      if (isTrunk) wire.records += chunk.toString("latin1").match(/[0-9a-f]{12} \d+\n/g)?.length ?? 0;
    });
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const port = await startRedisPort({ url: `http://127.0.0.1:${proxy.address().port}`, host: "127.0.0.1", port: 0 });
  onTestFinished(async () => {
    await port.close();
    proxy.close();
  });
  const { token } = await service.createDevice(`d-${crypto.randomUUID()}`);
  return Object.assign(wire, { connect: () => connectTcp(port.port, token) });
}

/** Two clients, of which the first has just had its commands carried by the trunk. */
async function riders(wire) {
  const clients = [await wire.connect(), await wire.connect()];
  for (let streak = 0; streak < 3; ) {
    await clients[1].call("PING");
    const before = wire.records;
    await clients[0].call("PING");
    streak = wire.records > before ? streak + 1 : 0;
  }
  return clients;
}

const STEPS = {
  async count(client, me) {
    expect(await client.call("INCR", me.key)).toBe(++me.count);
  },
  async longReply(client) {
    expect(await client.call("SRANDMEMBER", "set", -3000)).toHaveLength(3000);
  },
  async longCommand(client, me) {
    expect(await client.call("SET", `${me.key}:long`, "x".repeat(20_000))).toBe("+OK");
  },
  async withoutWaiting(client, me) {
    for (const command of [
      ["INCR", me.key],
      ["SRANDMEMBER", "set", -3000],
      ["INCR", me.key],
    ]) {
      client.send(...command);
      await sleep(1);
    }
    const [first, long, last] = await client.replies(3);
    expect([first, long.length, last]).toEqual([++me.count, 3000, ++me.count]);
  },
  async blocked(client, me) {
    client.send("BLPOP", "empty", 0.01);
    await sleep(1);
    client.send("INCR", me.key);
    expect(await client.replies(2)).toEqual([null, ++me.count]);
  },
};

it("keeps each client's commands and replies in order, whichever of its two ways is slower", async () => {
  const delays = await fc.sample(fc.constantFrom(0, 0, 0, 0, 1, 4), { seed: 1, numRuns: 499 });
  let pieces = 0;
  const wire = await portBehindProxy(() => {
    const delay = delays[pieces++ % delays.length];
    return delay && sleep(delay);
  });
  await (await wire.connect()).call("SADD", "set", "a");
  const step = fc.oneof({ weight: 25, arbitrary: fc.constant("count") }, fc.constantFrom(...Object.keys(STEPS)));
  const run = async (seed) => {
    const [client, me] = [await wire.connect(), { key: `n${seed}`, count: 0 }];
    for (const name of await fc.sample(step, { seed, numRuns: 300 })) await STEPS[name](client, me);
  };
  await Promise.all([1, 2, 3, 4, 5, 6].map(run));
  expect(wire.trunks).toHaveLength(1);
  expect(wire.records).toBeGreaterThan(100);
});

it.each(["end", "destroy"])("runs the last command of a client that calls %s behind it", async (leave) => {
  let slow = false;
  const wire = await portBehindProxy((isTrunk) => isTrunk && slow && sleep(100));
  const [client] = await riders(wire);
  slow = true;
  client.socket.write(resp("SET", "last", "word"), () => client.socket[leave]());
  const watcher = await wire.connect();
  await vi.waitFor(async () => expect(await watcher.call("GET", "last")).toBe("word"), 10_000);
  if (leave === "end") expect(await client.next()).toBe("+OK");
});

it("closes only the clients whose answer is lost with the trunk", async () => {
  const held = Promise.withResolvers();
  let stalled = false;
  const wire = await portBehindProxy((isTrunk) => isTrunk && stalled && new Promise(() => held.resolve()));
  const [unlucky, other] = await riders(wire);
  stalled = true;
  unlucky.send("INCR", "n");
  await held.promise;
  unlucky.send("SET", "overtaker", 1);
  wire.trunks[0].destroy();
  await unlucky.closed();
  expect(unlucky.unread).toBe("");
  expect(await other.call("EXISTS", "n", "overtaker")).toBe(0);
});

it("does without a trunk that cannot be opened, and opens none for one client", async () => {
  const wire = await portBehindProxy();
  const [first, second] = [await wire.connect(), await wire.connect()];
  for (let i = 1; i <= 50; i++) expect(await first.call("INCR", "alone")).toBe(i);
  expect(wire.trunks).toEqual([]);
  wire.refusesTrunks = true;
  for (let i = 1; i <= 100; i++) expect(await [first, second][i % 2].call("INCR", "together")).toBe(i);
  await vi.waitFor(() => expect(wire.trunks).not.toEqual([]));
});
