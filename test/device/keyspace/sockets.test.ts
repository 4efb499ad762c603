import { describe, expect, it } from "vitest";
import { connect, connectMux } from "../../support/resp-socket.ts";
import { resp } from "../../support/resp-stream.ts";
import { ADMIN, addDevice, api, eventually, refusal, stopClock } from "../../support/worker.ts";

const upgrade = { headers: { Upgrade: "websocket" } };

async function ping({ link }) {
  const before = link.texts.length;
  link.socket.send("ping");
  await eventually(() => expect(link.texts.slice(before)).toEqual(["pong"]));
}

describe("a Redis WebSocket", () => {
  it("carries every byte value, and takes inline commands in text frames", async () => {
    const client = await connect(await addDevice());
    const bytes = String.fromCharCode(...Array(256).keys());
    expect(await client.call("SET", bytes, bytes)).toBe("+OK");
    expect(await client.call("GET", bytes)).toBe(bytes);
    for (const odd of ["\xef\xbb\xbf", "\xc3\xa9", "\xef\xbf\xbd", "\x80"]) {
      for (const piece of [`*2\r\n$4\r\nECHO\r\n$${odd.length}\r\n`, odd, "\r\n"]) client.write(piece);
      expect(await client.next()).toBe(odd);
    }
    client.link.socket.send('SET name "Zoë B"\r\nSTRLEN name\n');
    expect(await client.replies(2)).toEqual(["+OK", 6]);
  });

  it.each([
    ["", 8192],
    ["?max_frame=100", 100],
  ])("cuts replies to the frame size asked for by %j", async (query, size) => {
    const client = await connect(await addDevice(), { query });
    expect(await client.call("ECHO", "x".repeat(20_000))).toHaveLength(20_000);
    expect(Math.max(...client.link.frameSizes)).toBe(size);
  });

  it("takes its own token in AUTH, but not another, and not in place of requirepass", async () => {
    const device = await addDevice();
    const token = await device.addToken("read");
    const [reader, admin] = [await connect(device, { token }), await connect(device, { token: ADMIN })];
    expect([await reader.call("AUTH", token), await admin.call("AUTH", device.id, ADMIN)]).toEqual(["+OK", "+OK"]);
    for (const other of [device.token, ADMIN]) expect(await reader.call("AUTH", other)).toMatch(/^-/);
    expect(await reader.call("SET", "k", "v")).toMatch(/^-NOPERM/);
    await admin.call("CONFIG", "SET", "requirepass", "sesame");
    await reader.call("AUTH", token);
    expect(await reader.call("GET", "k")).toMatch(/^-NOAUTH/);
  });

  it("explains a missing upgrade and a frame size that is too small", async () => {
    const { path } = await addDevice();
    expect(await refusal("GET", `${path}/resp`)).toMatchObject({ status: 426, code: "upgrade_required" });
    const tiny = await refusal("GET", `${path}/resp?max_frame=1`, upgrade);
    expect(tiny).toMatchObject({ status: 400, error: expect.stringContaining("max_frame") });
  });

  it("sends the last replies before it closes on QUIT, on a protocol error and on roost:end", async () => {
    const device = await addDevice();
    const [quitter, garbler, ender] = [await connect(device), await connect(device), await connect(device)];
    quitter.write(resp("INCR", "n") + resp("QUIT") + resp("INCR", "n"));
    expect(await quitter.replies(2)).toEqual([1, "+OK"]);
    garbler.write(`${resp("INCR", "n")}*1\r\n$999999999999\r\n`);
    expect(await garbler.replies(2)).toEqual([2, expect.stringMatching(/^-ERR Protocol error: invalid bulk length/)]);
    ender.send("INCR", "n");
    ender.link.socket.send("roost:end");
    expect(await ender.next()).toBe(3);
    await Promise.all([quitter.closed(), garbler.closed(), ender.closed()]);
  });

  it("answers roost:sync only once a blocked command has its reply", async () => {
    const device = await addDevice();
    const [client, other] = [await connect(device), await connect(device)];
    client.write(resp("SELECT", 2) + resp("BLPOP", "jobs", 0));
    client.link.socket.send("roost:sync");
    await client.next();
    await other.call("SELECT", 2);
    await device.evict();
    expect(client.link.texts).toEqual([]);
    await other.call("RPUSH", "jobs", "a");
    expect(await client.next()).toEqual(["jobs", "a"]);
    await eventually(() =>
      expect(client.link.texts).toEqual(['roost:synced {"protocol":2,"db":2,"engaged":false,"nopass":true}']),
    );
  });

  it("runs a pipeline whose writes and replies are far larger than one batch", async () => {
    const client = await connect(await addDevice(), { query: "?max_frame=1048576" });
    const keys = Array.from({ length: 12 }, (_, i) => `k${i}`);
    client.write(keys.map((key) => resp("SETRANGE", key, 999_999, "x") + resp("GET", key)).join(""));
    const sizes = (await client.replies(24)).map((reply) => reply.length ?? reply);
    expect(sizes).toEqual(Array(24).fill(1_000_000));
  });

  it("closes when its token is revoked, even asleep, and leaves the other sockets", async () => {
    const device = await addDevice();
    const { id, token } = await api("POST", `${device.path}/tokens`, { json: { role: "write" } });
    const [revoked, other] = [await connect(device, { token }), await connect(device)];
    await device.evict();
    await api("DELETE", `${device.path}/tokens/${id}`);
    await revoked.closed();
    expect(revoked.link).toMatchObject({ closeCode: 1008, closeReason: "the token was revoked" });
    expect(await other.call("PING")).toBe("+PONG");
  });

  it("closes when the device is deleted, and a new device of that id starts empty", async () => {
    const device = await addDevice();
    const client = await connect(device);
    await client.call("SET", "k", "v");
    await api("DELETE", device.path);
    await client.closed();
    expect(await (await connect(await addDevice({ id: device.id }))).call("GET", "k")).toBeNull();
  });

  it("refuses the 257th connection, counting channels, until one closes", async () => {
    const device = await addDevice();
    const channels = [];
    for (let sockets = 0; sockets < 16; sockets++) {
      const mux = await connectMux(device);
      for (let number = 0; number < (sockets === 0 ? 15 : 16); number++) channels.push(mux.open(number));
      await channels.at(-1).call("PING");
    }
    const last = await connectMux(device);
    expect(await last.open(0).call("PING")).toBe("+PONG");
    expect(await last.open(1).call("PING")).toBe("-ERR max number of clients reached");
    await device.evict();
    expect(await refusal("GET", `${device.path}/resp`, upgrade)).toMatchObject({ status: 429 });
    channels[0].close();
    await channels[1].call("PING");
    expect(await (await connect(device)).call("PING")).toBe("+PONG");
  });

  it("makes room at the limit by closing a socket that has stopped pinging", async () => {
    const clock = stopClock();
    const device = await addDevice();
    const [dead, idle] = [await connect(device), await connect(device)];
    await ping(dead);
    for (let opened = 2; opened < 256; opened += 16) {
      const mux = await connectMux(device);
      const channels = Array.from({ length: Math.min(16, 256 - opened) }, (_, number) => mux.open(number));
      await channels.at(-1).call("PING");
    }
    clock.pass(601);
    expect(await (await connect(device)).call("PING")).toBe("+PONG");
    await dead.closed();
    expect(await idle.call("PING")).toBe("+PONG");
  });
});

describe("signs of life", () => {
  it("come from a device token's socket and not from an app's", async () => {
    const device = await addDevice();
    await (await connect(device, { token: await device.addToken("write") })).call("SET", "k", "v");
    expect(await device.get()).toMatchObject({ state: "new", connected: false });
    const hardware = await connect(device);
    expect(await device.get()).toMatchObject({ state: "online", connected: true });
    hardware.link.socket.close(1000);
    await eventually(async () => expect(await device.get()).toMatchObject({ connected: false }));
  });

  it("include a ping, which the object never sees and which outlives its socket", async () => {
    const device = await addDevice();
    const client = await connect(device);
    const connectedAt = (await device.get()).last_seen;
    await scheduler.wait(20);
    expect(await device.cost(() => ping(client))).toMatchObject({ requests: 0, rows_written: 0 });
    await device.evict();
    const { last_seen } = await device.get();
    expect(last_seen > connectedAt).toBe(true);
    client.link.socket.close(1000);
    await client.closed();
    await device.evict();
    expect(await device.get()).toMatchObject({ last_seen, connected: false });
  });

  it("include the last command before hibernation, although it wrote no row", async () => {
    const clock = stopClock();
    const device = await addDevice({ period: 300 });
    const client = await connect(device);
    clock.pass(30);
    await client.call("PING");
    await device.evict();
    expect((await device.get()).last_seen).toBe(new Date().toISOString());
  });
});

describe("the multiplexing subprotocol", () => {
  it("gives each channel its own connection, within the frame size, through hibernation", async () => {
    const device = await addDevice();
    const mux = await connectMux(device, { query: "?max_frame=64" });
    expect(mux.link.response.headers.get("Sec-WebSocket-Protocol")).toBe("roost.mux.v1");
    const [subscriber, waiter, writer] = [mux.open(0), mux.open(7), mux.open(15)];
    await subscriber.call("SUBSCRIBE", "news");
    waiter.send("BLPOP", "jobs", 0);
    await writer.call("MULTI");
    await writer.call("PUBLISH", "news", "n".repeat(200));
    await device.evict();
    writer.write(resp("RPUSH", "jobs", "a") + resp("EXEC"));
    expect(await writer.replies(2)).toEqual(["+QUEUED", [1, 1]]);
    expect(await subscriber.next()).toEqual(["message", "news", "n".repeat(200)]);
    expect(await waiter.next()).toEqual(["jobs", "a"]);
    expect(Math.max(...mux.link.frameSizes)).toBe(64);
  });

  it("starts afresh on OPEN, drops DATA after CLOSE, and closes only the channel on QUIT", async () => {
    const mux = await connectMux(await addDevice());
    await mux.open(1).call("MULTI");
    const [reopened, closed] = [mux.open(1), mux.open(2)];
    expect(await reopened.call("INCR", "n")).toBe(1);
    closed.write(resp("INCR", "n") + resp("BLPOP", "jobs", 0));
    closed.close();
    closed.send("INCR", "n");
    reopened.write(resp("RPUSH", "jobs", "a") + resp("LLEN", "jobs") + resp("GET", "n") + resp("QUIT"));
    expect(await reopened.replies(4)).toEqual([1, 1, "2", "+OK"]);
    await reopened.closed();
    expect(await mux.open(1).call("PING")).toBe("+PONG");
  });

  it.each([[[16, 1]], [[0, 3]], [[0]]])("closes the socket on the message %j", async (bytes) => {
    const { link } = await connectMux(await addDevice());
    link.socket.send(Uint8Array.from(bytes));
    await eventually(() => expect(link.closeCode).toBe(1002));
  });
});
