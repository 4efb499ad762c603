import { expect, it } from "vitest";
import { connect, connectTrunk, ticketOf } from "../../support/resp-socket.ts";
import { resp } from "../../support/resp-stream.ts";
import { ADMIN, addDevice, api, eventually, refusal } from "../../support/worker.ts";

async function setUp(options) {
  const device = await addDevice();
  const client = await connect(device, options);
  return { device, client, ticket: await ticketOf(client), trunk: await connectTrunk(device, options) };
}

it("runs each record on its own connection, and answers all in one message after one commit", async () => {
  const { device, client, ticket, trunk } = await setUp();
  const other = await connect(device);
  await other.call("SELECT", 1);
  const second = await ticketOf(other);
  const bytes = String.fromCharCode(...Array(256).keys());
  const cost = await device.cost(async () => {
    expect(await trunk.exchange([ticket, resp("SET", "k", bytes)], [second, resp("GET", "k")])).toEqual([
      [ticket, "+OK\r\n"],
      [second, "$-1\r\n"],
    ]);
  });
  expect(cost.requests).toBe(1);
  expect(await trunk.exchange([ticket, "GET"])).toEqual([[ticket, ""]]);
  expect(await trunk.exchange([ticket, " k\r\n"])).toEqual([[ticket, `$256\r\n${bytes}\r\n`]]);
  expect(client.unread).toBe("");
});

it.each([
  ["a long reply", resp("SRANDMEMBER", "set", -10_000), (reply) => expect(reply).toHaveLength(10_000)],
  ["a late reply", resp("BLPOP", "list", 0), (reply) => expect(reply).toEqual(["list", "a"])],
])("leaves %s to the connection's socket, and then refuses its ticket", async (_, command, check) => {
  const { device, client, ticket, trunk } = await setUp();
  await api("GET", `${device.path}/redis/sadd/set/a`);
  expect(await trunk.exchange([ticket, command])).toEqual([[ticket, ""]]);
  await api("GET", `${device.path}/redis/rpush/list/a`);
  check(await client.next());
  expect(await trunk.exchange([ticket, resp("INCR", "n")])).toEqual([[ticket, null]]);
  const renewed = await ticketOf(client);
  expect(await trunk.exchange([renewed, resp("INCR", "n")])).toEqual([[renewed, ":1\r\n"]]);
});

it("answers the record that ends a connection", async () => {
  const { client, ticket, trunk } = await setUp();
  expect(await trunk.exchange([ticket, resp("QUIT")])).toEqual([[ticket, "+OK\r\n"]]);
  await client.closed();
  expect(await trunk.exchange([ticket, resp("PING")])).toEqual([[ticket, null]]);
});

it("runs one record at a time for a ticket", async () => {
  const { client, ticket, trunk } = await setUp();
  const answers = await trunk.exchange([ticket, resp("INCR", "n")], [ticket, resp("INCR", "n")]);
  expect(answers.map(([, bytes]) => bytes).sort()).toEqual([":1\r\n", null]);
  expect(await client.call("GET", "n")).toBe("1");
});

it("takes a ticket only from the token that it was given to", async () => {
  const { device, client, ticket } = await setUp({ token: ADMIN });
  for (const token of [device.token, await device.addToken("read")]) {
    const trunk = await connectTrunk(device, { token });
    expect(await trunk.exchange([ticket, resp("INCR", "n")])).toEqual([[ticket, null]]);
  }
  expect(await client.call("GET", "n")).toBe(null);
});

it("outlives hibernation, though its tickets do not, and what it ran is remembered", async () => {
  const { device, client, ticket, trunk } = await setUp();
  await trunk.exchange([ticket, resp("MULTI") + resp("INCR", "n")]);
  await device.evict();
  expect(await trunk.exchange([ticket, resp("EXEC")])).toEqual([[ticket, null]]);
  const renewed = await ticketOf(client);
  expect(await trunk.exchange([renewed, resp("EXEC")])).toEqual([[renewed, "*1\r\n:1\r\n"]]);
});

it("is closed with its token, and is no sign that the hardware is connected", async () => {
  const device = await addDevice();
  const { id, token } = await api("POST", `${device.path}/tokens`, { json: { role: "device" } });
  const { link } = await connectTrunk(device, { token });
  expect(await device.get()).toMatchObject({ state: "new", connected: false });
  await api("DELETE", `${device.path}/tokens/${id}`);
  await eventually(() => expect(link.closeReason).toBe("the token was revoked"));
});

it.each([
  ["text", () => "PING"],
  ["a record that is cut short", (ticket) => `${ticket} 6\nPING\r\n${ticket} 9\nPING`],
  ["a record over 16 KiB", (ticket) => `${ticket} 20000\n${"x".repeat(20_000)}`],
  ["too many records", (ticket) => `${ticket} 6\nPING\r\n`.repeat(513)],
])("is closed by %s, of which nothing runs", async (kind, message) => {
  const { client, ticket, trunk } = await setUp();
  trunk.link.socket.send(kind === "text" ? message() : new TextEncoder().encode(message(ticket)));
  await eventually(() => expect(trunk.link.closeCode).toBe(1002));
  expect(await client.call("INFO", "commandstats")).not.toContain("cmdstat_ping");
});

it("has a limit of its own", async () => {
  const device = await addDevice();
  for (let i = 0; i < 16; i++) await connectTrunk(device);
  const headers = { Upgrade: "websocket", "Sec-WebSocket-Protocol": "roost.trunk.v1" };
  expect(await refusal("GET", `${device.path}/resp`, { headers })).toMatchObject({
    status: 429,
    error: expect.stringContaining("16 trunks"),
  });
  expect(await (await connect(device)).call("PING")).toBe("+PONG");
});
