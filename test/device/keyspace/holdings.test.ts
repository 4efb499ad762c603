import { beforeEach, describe, expect, it } from "vitest";
import { INPUT, OUTPUT } from "../../../src/model/memory.ts";
import { connect, connectMux } from "../../support/resp-socket.ts";
import { resp } from "../../support/resp-stream.ts";
import { addDevice, api, eventually, refusal, request, stopClock } from "../../support/worker.ts";

const MEGABYTE = "v".repeat(1_000_000);
const FULL = expect.stringMatching(/^-ERR .* too much unfinished input \(the limit is 24 MiB\)/);

/** Queues seven megabytes, and gives the last reply. */
async function queueOn(client) {
  let reply = await client.call("MULTI");
  for (let i = 0; i < 7 && reply.startsWith("+"); i++) reply = await client.call("SET", i, MEGABYTE);
  return reply;
}

/** Three devices that leave no room for a fourth like them. */
async function heavyUsers() {
  const users = [];
  for (let i = 0; i < 3; i++) {
    const device = await addDevice();
    users.push({ device, client: await connect(device) });
    expect(await queueOn(users[i].client)).toBe("+QUEUED");
  }
  return users;
}

const anotherQueue = async () => queueOn(await connect(await addDevice()));

beforeEach(() => eventually(() => expect(INPUT.claimed(Date.now()), "what the last test left").toBe(0)));

describe("the input of all the devices in an isolate", () => {
  it("is refused to the heavy user that passes the budget, while light users carry on", async () => {
    const users = await heavyUsers();
    const refused = await connect(await addDevice());
    expect(await queueOn(refused)).toEqual(FULL);
    await refused.closed();
    expect(refused.link).toMatchObject({ closeCode: 1008, closeReason: expect.stringContaining("24 MiB") });

    const topUp = await connect(users[0].device);
    await topUp.call("MULTI");
    for (let i = 0; i < 4; i++) expect(await topUp.call("SET", i, MEGABYTE)).toBe("+QUEUED");
    const light = await connect(await addDevice());
    expect(await light.call("SET", "k", MEGABYTE)).toBe("+OK");

    expect(await users[1].client.call("EXEC")).toHaveLength(7);
    await topUp.call("DISCARD");
    expect(await anotherQueue()).toBe("+QUEUED");
  });

  it.each([
    ["half a command", () => resp("MSET", ...Array(14).fill(MEGABYTE.slice(500_000))).slice(0, -10)],
    ["subscriptions", () => resp("PSUBSCRIBE", ...Array.from({ length: 25_000 }, (_, i) => i))],
    ["watched keys", () => resp("WATCH", ...Array.from({ length: 25_000 }, (_, i) => i))],
    ["a blocked command", () => resp("BLPOP", ...Array.from({ length: 25_000 }, (_, i) => i), 0)],
  ])("counts %s", async (_, bytes) => {
    await heavyUsers();
    const client = await connect(await addDevice());
    client.write(bytes());
    await client.closed();
    expect(client.unread).toContain("too much unfinished input");
  });

  it("costs a socket only the channel that passed it", async () => {
    await heavyUsers();
    const mux = await connectMux(await addDevice());
    const [heavy, light] = [mux.open(0), mux.open(1)];
    expect(await queueOn(heavy)).toEqual(FULL);
    expect(await light.call("PING")).toBe("+PONG");
  });

  it.each([
    ["declared", 4, (text) => text],
    ["chunked", 4, (text) => new Blob([text]).stream()],
    ["small until it is parsed", 2, (text) => text],
  ])("counts a request body that is %s", async (_, megabytes, bodyOf) => {
    await heavyUsers();
    const { path, get } = await addDevice();
    const send = () => ({ body: bodyOf(JSON.stringify(Array(megabytes).fill(["SET", "k", MEGABYTE]))) });
    const refused = await refusal("POST", `${path}/redis/pipeline`, send());
    expect(refused).toMatchObject({ status: 429, code: "rate_limited", error: expect.stringContaining("24 MiB") });
    expect(await get("/redis/dbsize")).toEqual({ result: 0 });
    expect(await api("POST", `${path}/redis/set/k`, { body: MEGABYTE })).toEqual({ result: "OK" });
  });

  it("has room again when a device is deleted", async () => {
    const [{ device }] = await heavyUsers();
    await api("DELETE", device.path);
    expect(await anotherQueue()).toBe("+QUEUED");
  });

  it("leaves out a device that was evicted, and counts one that only heartbeats keep awake", async () => {
    const clock = stopClock();
    const [sleeper, ...awake] = await heavyUsers();
    await sleeper.device.evict();
    for (let i = 0; i < 4; i++) {
      clock.pass(8);
      for (const { device } of awake) await device.beat({});
    }
    expect([await anotherQueue(), await anotherQueue()]).toEqual(["+QUEUED", FULL]);
    expect(await sleeper.client.call("EXEC")).toEqual(FULL);
    expect(await sleeper.device.get("/redis/dbsize")).toEqual({ result: 0 });
  });

  it("does not count a device twice when it wakes", async () => {
    const [{ device, client }] = await heavyUsers();
    await device.evict();
    expect(await client.call("EXEC")).toHaveLength(7);
  });
});

it("counts long HTTP answers until they are read", async () => {
  const { path, get } = await addDevice();
  await api("POST", `${path}/redis/set/k`, { body: MEGABYTE });
  const ask = () => request("POST", `${path}/redis`, { json: ["MGET", ...Array(12).fill("k")] });
  const unread = [await ask(), await ask()];
  expect(await (await ask()).json()).toMatchObject({ error: expect.stringContaining("too much unread output") });
  expect((await get("/redis/get/k")).result).toHaveLength(MEGABYTE.length);
  expect((await unread[0].json()).result).toHaveLength(12);
  await unread[1].body.cancel();
  await eventually(() => expect(OUTPUT.claimed(Date.now())).toBe(0));
});

it("ends a connection that sends far ahead of its replies", async () => {
  const device = await addDevice();
  const client = await connect(device);
  await client.call("MSET", "a", "a".repeat(8000), "b", "b".repeat(8000));
  client.write(resp("LCS", "a", "b") + resp("SET", "k", MEGABYTE).repeat(18));
  expect(await client.replies(2)).toEqual(["", expect.stringContaining("16 MiB ahead")]);
  await client.closed();
});
