import { once } from "node:events";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import WebSocket from "ws";
import { startRedisPort } from "../../../src/cli/tunnel/port.ts";
import { RespStream, resp } from "../../support/resp-stream.ts";
import { connectTcp } from "../../support/resp-tcp.ts";
import { startService } from "../../support/service.ts";

let service;
let devices = 0;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

const addDevice = () => service.createDevice(`Lamp-${++devices}`);
const connect = (...auth) => connectTcp(service.redisPort, ...auth);
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });

async function connectWebSocket(token) {
  const socket = new WebSocket(`${service.url}/v1/devices/self/resp?_token=${token}`, { perMessageDeflate: false });
  const client = Object.assign(new RespStream((bytes) => socket.send(Buffer.from(bytes, "latin1"))), { socket });
  socket.on("message", (bytes) => client.received(bytes.toString("latin1")));
  socket.on("close", () => client.ended());
  await once(socket, "open");
  onTestFinished(() => socket.terminate());
  return client;
}

describe("logging in", () => {
  it("is needed first, and may be pipelined with what follows", async () => {
    const { token } = await addDevice();
    const client = await connect();
    client.write(
      `PING\r\n${resp("HELLO", 3)}${resp("AUTH", "nope")}${resp("AUTH")}AUTH ${token}\r\n${resp("INCR", "n")}`,
    );
    expect(await client.replies(6)).toEqual([
      "-NOAUTH Authentication required.",
      expect.stringMatching(/^-NOAUTH HELLO must be called/),
      "-WRONGPASS invalid username-password pair or user is disabled.",
      "-ERR wrong number of arguments for 'auth' command",
      "+OK",
      1,
    ]);
  });

  it("reaches one keyspace by each of its forms", async () => {
    const { id, token } = await addDevice();
    const forms = [[token], ["default", token], [id, token], [id.toUpperCase(), service.adminToken]];
    for (const [i, form] of forms.entries()) expect(await (await connect(...form)).call("INCR", "n")).toBe(i + 1);
    const client = await connect();
    expect(await client.call("HELLO", 3, "SETNAME", "app", "AUTH", "default", token)).toContain(3);
    expect([await client.call("GET", "n"), await client.call("CLIENT", "GETNAME")]).toEqual(["4", "app"]);
  });

  it("says what is wrong with a valid token", async () => {
    const [mine, other] = [await addDevice(), await addDevice()];
    const client = await connect();
    expect(await client.call("AUTH", service.adminToken)).toMatch(/^-WRONGPASS .*AUTH <device id> <admin token>/);
    expect(await client.call("AUTH", "absent", service.adminToken)).toMatch(/^-WRONGPASS No device has this id/);
    expect(await client.call("AUTH", other.id, mine.token)).toMatch(/^-WRONGPASS This token may not/);
    expect(await client.call("AUTH", "../x", "a\r\nb")).toMatch(/^-WRONGPASS invalid/);
    expect(await client.call("PING")).toMatch(/^-NOAUTH/);
  });

  it("again moves to another device, in order, and keeps the protocol and the database", async () => {
    const [first, second] = [await addDevice(), await addDevice()];
    const client = await connect(first.token);
    await client.call("HELLO", 3);
    const commands = [
      ["SELECT", 4],
      ["SET", "k", "first"],
      ["AUTH", "nope"],
      ["GET", "k"],
      ["AUTH", second.token],
    ];
    client.write(commands.map((words) => resp(...words)).join("") + resp("GET", "k"));
    expect(await client.replies(5)).toEqual(["+OK", "+OK", expect.stringMatching(/^-/), "first", "+OK"]);
    expect(await client.nextRaw()).toBe("_\r\n");
    expect(await client.call("CLIENT", "INFO")).toContain(" db=4 ");
  });

  it("as one of the keyspace's own users narrows the token, until the token is given again", async () => {
    const { token } = await addDevice();
    const client = await connect(token);
    await client.call("ACL", "SETUSER", "viewer", "on", ">pw", "~*", "+get");
    expect(await client.call("AUTH", "viewer", "pw")).toBe("+OK");
    expect(await client.call("SET", "k", "v")).toMatch(/^-NOPERM/);
    expect([await client.call("AUTH", token), await client.call("SET", "k", "v")]).toEqual(["+OK", "+OK"]);
  });

  it("again with a mistyped token fails, and with the keyspace's own password succeeds", async () => {
    const { token } = await addDevice();
    const client = await connect(token);
    for (const words of [
      ["AUTH", "typo"],
      ["AUTH", "default", "typo"],
      ["HELLO", 3, "AUTH", "default", "typo"],
    ]) {
      expect(await client.call(...words)).toMatch(/^-WRONGPASS/);
    }
    await client.call("CONFIG", "SET", "requirepass", "sesame");
    const guarded = await connect(token);
    guarded.write(resp("PING") + resp("AUTH", "typo") + resp("AUTH", "sesame") + resp("PING"));
    expect((await guarded.replies(4)).map((reply) => reply.split(" ")[0])).toEqual([
      "-NOAUTH",
      "-WRONGPASS",
      "+OK",
      "+PONG",
    ]);
  });

  it("is undone by RESET, and by revoking the token", async () => {
    const { id, token, token_id } = await addDevice();
    const client = await connect(token);
    client.write(resp("INCR", "n") + resp("MULTI") + resp("RESET") + resp("PING") + resp("AUTH", token));
    expect(await client.replies(5)).toEqual([1, "+OK", "+RESET", "-NOAUTH Authentication required.", "+OK"]);
    await service.admin("DELETE", `/v1/devices/${id}/tokens/${token_id}`);
    await client.closed();
  });
});

describe("the end of a connection", () => {
  it("comes after the last reply when the client stops writing", async () => {
    const { token } = await addDevice();
    const client = await connect();
    client.socket.end(resp("AUTH", token) + resp("INCR", "n").repeat(1000));
    expect((await client.replies(1001)).at(-1)).toBe(1000);
    await client.closed();
  });

  it("comes with its reason to a client that is still sending an oversized command", async () => {
    const client = await connect((await addDevice()).token);
    client.send("SET", "k", "v".repeat(40_000_000));
    expect(await client.next()).toMatch(/^-ERR Protocol error: .*8 MiB/);
    await client.closed();
  });

  const megabytes = (count) => resp("SET", "k", "v".repeat(1_000_000)).repeat(count);
  const blocked = (client, count) =>
    eventually(async () => expect(await client.call("INFO", "clients")).toContain(`blocked_clients:${count}`));

  describe.each([
    ["nothing", () => ""],
    ["AUTH", (token) => resp("AUTH", token) + resp("LPOP", "jobs")],
    ["RESET", () => resp("RESET")],
    ["6 MB", () => megabytes(6)],
  ])("of a blocked client with %s behind its command", (_, behind) => {
    it.each(["end", "resetAndDestroy"])("by %s leaves the element in the list", async (leave) => {
      const { token } = await addDevice();
      const [leaver, client] = [await connect(token), await connect(token)];
      leaver.write(resp("BLPOP", "jobs", 0) + behind(token));
      await blocked(client, 1);
      leaver.write(resp("PING"));
      leaver.socket[leave]();
      await blocked(client, 0);
      await client.call("RPUSH", "jobs", "a");
      expect(await client.call("LLEN", "jobs")).toBe(1);
    });
  });

  it("does not come to a blocked client that stays, whatever waits behind its command", async () => {
    const { token } = await addDevice();
    const [waiter, client] = [await connect(token), await connect(token)];
    waiter.write(resp("BLPOP", "jobs", 0) + resp("AUTH", token) + megabytes(6));
    await blocked(client, 1);
    await client.call("RPUSH", "jobs", "a");
    expect(await waiter.replies(8)).toEqual([["jobs", "a"], ...Array(7).fill("+OK")]);
  });

  it("comes to a blocked client that sends so much that its leaving would go unnoticed", async () => {
    const { token } = await addDevice();
    const [flooder, client] = [await connect(token), await connect(token)];
    flooder.write(resp("BLPOP", "jobs", 0) + megabytes(12));
    expect(await flooder.next()).toMatch(/^-ERR the input waiting behind a blocked command exceeds/);
    await flooder.closed();
    await client.call("RPUSH", "jobs", "a");
    expect(await client.call("LLEN", "jobs")).toBe(1);
  });

  it("waits for the commands behind AUTH, RESET and a long pipeline when nothing blocks", async () => {
    const { token } = await addDevice();
    const client = await connect(token);
    const logIn = resp("AUTH", token);
    client.socket.end(megabytes(5) + logIn + resp("RESET") + logIn + resp("STRLEN", "k"));
    expect(await client.replies(9)).toEqual([...Array(6).fill("+OK"), "+RESET", "+OK", 1e6]);
    await client.closed();
  });
});

describe("back-pressure", () => {
  const value = "v".repeat(1_000_000);

  it("holds a pipeline's replies back for a client that reads late, and loses none", async () => {
    const { token } = await addDevice();
    const [client, other] = [await connectWebSocket(token), await connect(token)];
    await other.call("SET", "big", value);
    client.socket.pause();
    client.write((resp("GET", "big") + resp("INCR", "ran")).repeat(80));
    await eventually(async () => expect(await other.call("EXISTS", "ran")).toBe(1));
    for (let i = 0; i < 20; i++) expect(Number(await other.call("GET", "ran"))).toBeLessThan(60);
    client.socket.resume();
    for (let ran = 1; ran <= 80; ran++) expect([(await client.next()).length, await client.next()]).toEqual([1e6, ran]);
  });

  it("lets a client write far more than the device may hold", async () => {
    const client = await connect((await addDevice()).token);
    client.write(resp("SET", "k", value).repeat(48) + resp("STRLEN", "k"));
    expect(await client.replies(49)).toEqual([...Array(48).fill("+OK"), 1e6]);
  });

  it("bounds what many clients leave unread together, and serves small replies meanwhile", async () => {
    const { token } = await addDevice();
    const client = await connect(token);
    await client.call("SET", "big", value);
    let stalled = 0;
    for (let cutOff = false; !cutOff && stalled < 20; stalled++) {
      const reader = await connectWebSocket(token);
      reader.socket.pause();
      reader.write(resp("INCR", "started") + resp("MGET", ...Array(15).fill("big")));
      await eventually(async () => expect(await client.call("GET", "started")).toBe(`${stalled + 1}`));
      cutOff = !(await client.call("INFO", "clients")).includes(`connected_clients:${stalled + 2}\r`);
    }
    expect(stalled).toBeGreaterThan(2);
    expect(stalled).toBeLessThan(20);
  });

  it("cuts off a subscriber that does not read, and not one that does", async () => {
    const { token } = await addDevice();
    const [stalled, reader, publisher] = [await connectWebSocket(token), await connect(token), await connect(token)];
    await Promise.all([stalled.call("SUBSCRIBE", "c"), reader.call("SUBSCRIBE", "c")]);
    stalled.socket.pause();
    let receivers = 2;
    for (let sent = 0; receivers === 2 && sent < 60; sent++) {
      receivers = await publisher.call("PUBLISH", "c", value);
      expect((await reader.next())[2].length).toBe(1e6);
    }
    expect(receivers).toBe(1);
    const closed = once(stalled.socket, "close");
    stalled.socket.resume();
    expect((await closed).map(String)).toEqual(["1008", "it did not read its messages"]);
  });
});

it("carries a light sensor's unanswered loop to a subscriber on chan:*", async () => {
  const { id, token } = await addDevice();
  const subscriber = await connect(await service.createToken(id, "read"));
  await subscriber.call("PSUBSCRIBE", "chan:*");
  const mac = "24:6F:28:AA:BB:CC";
  const readings = Array.from({ length: 200 }, (_, i) => String(1000 + i));
  for (const sensor of [await connect(token), await connectWebSocket(token)]) {
    for (const reading of readings) {
      sensor.send("LPUSH", `v:${mac}`, reading);
      sensor.send("PUBLISH", `chan:${mac}`, reading);
    }
    expect(await subscriber.replies(200)).toEqual(
      readings.map((reading) => ["pmessage", "chan:*", `chan:${mac}`, reading]),
    );
  }
  expect(await (await connect(token)).call("LRANGE", `v:${mac}`, 0, 199)).toEqual(readings.toReversed());
});

it("lets a read token change nothing, by any of the three ways in", async () => {
  const { id, token } = await addDevice();
  const [owner, read] = [await connect(token), await service.createToken(id, "read")];
  await owner.call("SET", "k", "v");
  const attempts = [
    ["SET", "k", "changed"],
    ["DEL", "k"],
    ["GETEX", "k", "EX", "100"],
    ["FLUSHALL"],
    ["SWAPDB", "0", "1"],
    ["PUBLISH", "roost:commands", "{}"],
    ["CONFIG", "SET", "maxmemory", "1"],
    ["ACL", "SETUSER", "default", "off"],
    ["CLIENT", "KILL", "TYPE", "normal"],
    ["CLIENT", "PAUSE", "100000"],
    ["EVAL", "return redis.call('SET', 'k', 'changed')", "0"],
    ["ROOST.ONCE", "sender", "9", "PING"],
    ["ROOST.LOG", "info", "test", "line"],
    ["ROOST.HEARTBEAT"],
  ];
  const http = (path, json) =>
    service.fetch(`/v1/devices/self/redis${path}`, { token: read, json }).then((r) => r.json());
  const refused = expect.stringMatching(/NOPERM|read token|read-only/i);
  for (const client of [await connect(read), await connectWebSocket(read)]) {
    expect(await client.call("GET", "k")).toBe("v");
    for (const words of attempts) expect([words, await client.call(...words)]).toEqual([words, refused]);
    client.write(resp("MULTI") + resp("DEL", "k") + resp("EXEC"));
    expect((await client.replies(3)).at(-1)).toMatch(/^-EXECABORT/);
  }
  expect(await http("/pipeline", attempts)).toEqual(attempts.map(() => ({ error: refused })));
  expect([await http("/multi-exec", attempts), await http("/del/k")]).toEqual([{ error: refused }, { error: refused }]);
  owner.write(resp("GET", "k") + resp("TTL", "k") + resp("ROOST.ONCE", "sender", 1, "PING"));
  expect(await owner.replies(3)).toEqual(["v", -1, "+PONG"]);
  expect((await service.admin("GET", `/v1/devices/${id}/logs`)).entries).toEqual([]);
});

it("ends the subscription of an event stream whose reader has gone", async () => {
  const { token } = await addDevice();
  const reader = new AbortController();
  await service.fetch("/v1/devices/self/redis/subscribe/c", { token, signal: reader.signal });
  const publisher = await connect(token);
  expect(await publisher.call("PUBLISH", "c", "m")).toBe(1);
  reader.abort();
  await eventually(async () => expect(await publisher.call("PUBLISH", "c", "m")).toBe(0));
});

it("cuts off an event stream that is not read", async () => {
  const { token } = await addDevice();
  const reader = await connectTcp(service.port);
  reader.write(`GET /v1/devices/self/redis/subscribe/c?_token=${token} HTTP/1.1\r\nHost: roost\r\n\r\n`);
  await eventually(() => expect(reader.unread).toContain("data: subscribe,c,1"));
  reader.socket.pause();
  const publisher = await connect(token);
  let sent = 0;
  while (sent < 60 && (await publisher.call("PUBLISH", "c", "m".repeat(1_000_000))) === 1) sent++;
  expect(sent).toBeGreaterThan(7);
  expect(sent).toBeLessThan(60);
});

it("says in the server's log why it cut clients off, and says it once for many", async () => {
  const own = await startService();
  onTestFinished(() => own.stop());
  const { id, token } = await own.createDevice("lamp");
  const clients = [await connectTcp(own.redisPort, token), await connectTcp(own.redisPort, token)];
  await own.fetch(`/v1/devices/${id}`, { method: "DELETE", token: own.adminToken });
  for (const client of clients) await client.closed();
  const { stderr } = await own.program.stop("SIGTERM");
  expect(stderr.match(/^The Redis port.*/gm)).toEqual([expect.stringMatching(/closed a connection: .*deleted/)]);
});

describe("roost tunnel", () => {
  async function startTunnel(...flags) {
    const tunnel = service.spawnCli(["tunnel", "--port", "0", ...flags]);
    onTestFinished(() => tunnel.stop());
    return Number((await tunnel.printed(/redis-cli -p (\d+)/))[1]);
  }

  it("asks for AUTH unless --token is given, whatever ROOST_TOKEN holds", async () => {
    expect(await (await connectTcp(await startTunnel())).call("PING")).toMatch(/^-NOAUTH/);
  });

  it("gives --token's keyspace to a client without AUTH, also after RESET, and none to a web page", async () => {
    const [preset, other] = [await addDevice(), await addDevice()];
    const port = await startTunnel("--token", preset.token);
    const page = await connectTcp(port);
    page.write("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nINCR n\r\n");
    await page.closed();
    const client = await connectTcp(port);
    client.write(`INCR n\r\nAUTH ${other.token}\r\nGET n\r\nRESET\r\nINCR n\r\n`);
    expect(await client.replies(5)).toEqual([1, "+OK", null, "+RESET", 2]);
  });

  it("answers AUTH with the cause while Roost cannot be reached", async () => {
    const stopped = await startRedisPort({ url: service.url, host: "127.0.0.1", port: 0 });
    const port = await startRedisPort({ url: `http://127.0.0.1:${stopped.port}`, host: "127.0.0.1", port: 0 });
    onTestFinished(() => port.close());
    await stopped.close();
    const client = await connectTcp(port.port);
    expect(await client.call("AUTH", "token")).toMatch(/^-ERR cannot reach Roost at http:.* ECONNREFUSED/);
  });

  it("stops with one line when nothing listens at the address", async () => {
    const stopped = await startRedisPort({ url: service.url, host: "127.0.0.1", port: 0 });
    await stopped.close();
    const { code, stderr } = await service.cli(["tunnel", "--port", "0", "--url", `http://127.0.0.1:${stopped.port}`]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: cannot reach Roost at .*ECONNREFUSED.*\n$/)]);
  });

  it("stops at once on a wrong token, without printing it", async () => {
    const { code, stderr } = await service.cli(["tunnel", "--port", "0", "--token", "hunter2"]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("The token is not valid")]);
    expect(stderr).not.toContain("hunter2");
  });
});
