import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { KIB, MIB } from "../../../src/model/limits.ts";
import { espImage } from "../../support/esp-image.ts";
import { type Service, startService } from "../../support/service.ts";

const D = "/v1/devices/tried";
let service: Service;
let token: string;

beforeAll(async () => {
  service = await startService();
  ({ token } = await service.createDevice("tried"));
  await service.createDevice("neighbour");
});
afterAll(() => service.stop());

const neighbourWorks = async () =>
  expect(await service.admin("GET", "/v1/devices/neighbour/redis/incr/n")).toEqual({ result: expect.any(Number) });

afterEach(async () => {
  await neighbourWorks();
  expect(service.program.stderr).not.toContain("The runtime stopped");
});

/** All that a request of these tests could change. */
async function contents() {
  const reads = ["logs", "history", "config", "commands", "redis/get/k"].map((rest) => `${D}/${rest}`);
  const { name } = await service.admin("GET", D);
  return [
    name,
    ...(await Promise.all([...reads, "/v1/firmware", "/v1/tokens"].map((path) => service.admin("GET", path)))),
  ];
}

const tokenFor = (path) => (/heartbeat|logs/.test(path) ? token : service.adminToken);

/** Sends the headers. The body is the caller's to send, or not to. */
function begin(method, path, headers = {}) {
  const authorization = `Bearer ${tokenFor(path)}`;
  const outgoing = request(service.url + path, { method, agent: false, headers: { authorization, ...headers } });
  outgoing.on("error", () => {}).flushHeaders();
  onTestFinished(() => void outgoing.destroy());
  const answer = once(outgoing, "response").then(async ([reply]) => ({
    status: reply.statusCode,
    ...(await json(reply)),
  }));
  answer.catch(() => {});
  return Object.assign(outgoing, { answer });
}

const padded = (value) => (size) => JSON.stringify(value).padEnd(size);
const savedToken = { id: "0", role: "read", name: "", created_at: "2026-01-01T00:00:00Z", hash: "0".repeat(64) };
const savedFleet = { token_keys: [], tokens: [savedToken], notifiers: [], rollouts: [] };

describe.each([
  ["POST", `${D}/heartbeat`, 64 * KIB, "64 KiB", padded({ rssi: -50 })],
  ["POST", `${D}/logs`, 64 * KIB, "64 KiB", padded({ message: "hello" })],
  ["PATCH", D, 64 * KIB, "64 KiB", padded({ name: "renamed" })],
  ["PATCH", `${D}/config`, 4 * MIB, "4 MiB", padded({ interval: "5" })],
  ["PUT", `${D}/config`, 4 * MIB, "4 MiB", padded({ interval: "6" })],
  ["PUT", `${D}/config/declaration`, 64 * KIB, "64 KiB", padded({ interval: "int" })],
  ["POST", `${D}/commands`, 64 * KIB, "64 KiB", padded({ name: "reboot" })],
  ["POST", `${D}/commands/1/result`, 64 * KIB, "64 KiB", padded({ ok: true })],
  ["POST", "/v1/fleet/restore", 2 * MIB, "2 MiB", padded(savedFleet)],
  ["POST", `${D}/redis/multi-exec`, 8 * MIB, "8 MiB", padded([["SET", "k", "w"]])],
  ["POST", `${D}/redis/pipeline`, 8 * MIB, "8 MiB", padded([["SET", "k", "v"]])],
  ["PUT", "/v1/firmware/app/1.0.0", 16 * MIB, "16 MiB", (size) => espImage({ size, seed: 1 })],
])("the body of %s %s", (method, path, most, limit, bodyOf) => {
  const refused = { status: 413, code: "too_large", error: expect.stringContaining(limit) };

  test("is refused past its limit before it ends, declared or chunked, and nothing changes", async () => {
    const before = await contents();
    for (const length of [most + 1, 2 ** 40]) {
      expect(await begin(method, path, { "content-length": length }).answer).toMatchObject(refused);
    }
    const justOver = begin(method, path, { "transfer-encoding": "chunked" });
    justOver.end(Buffer.concat([Buffer.from(bodyOf(most)), Buffer.from(" ")]));
    expect(await justOver.answer).toMatchObject(refused);
    const endless = begin(method, path, { "transfer-encoding": "chunked" });
    endless.write(bodyOf(most + 256 * KIB));
    expect(await endless.answer).toMatchObject(refused);
    expect(await contents()).toEqual(before);
  });

  test("gets its refusal to a client that sends all of it first", async () => {
    const body = bodyOf(most + 8 * MIB);
    for (const sent of [body, new Blob([body]).stream()]) {
      const response = await service.fetch(path, { method, token: tokenFor(path), body: sent, duplex: "half" });
      expect({ status: response.status, ...(await response.json()) }).toMatchObject(refused);
    }
  });

  test("changes nothing while it stalls or if it is cut off, and is taken at its limit", async () => {
    const before = await contents();
    const body = Buffer.from(bodyOf(most));
    const [cut, slow] = [{ "transfer-encoding": "chunked" }, { "content-length": most }].map((headers) => {
      const outgoing = begin(method, path, headers);
      outgoing.write(body.subarray(0, KIB));
      return outgoing;
    });
    await neighbourWorks();
    cut.destroy();
    expect(await contents()).toEqual(before);
    slow.end(body.subarray(KIB));
    expect((await slow.answer).status).toBeLessThan(300);
    expect(await contents()).not.toEqual(before);
  });
});

test.each([
  ["POST", `${D}/heartbeat`, 30_000],
  ["POST", `${D}/logs`, 30_000],
  ["POST", `${D}/commands`, 30_000],
  ["POST", `${D}/commands/1/result`, 30_000],
  ["PUT", `${D}/config/declaration`, 30_000],
  ["POST", "/v1/devices", 30_000],
  ["POST", "/v1/fleet/restore", 1_000_000],
  ["PATCH", `${D}/config`, 1_000_000],
  ["PUT", `${D}/config`, 1_000_000],
  ["POST", `${D}/redis`, 4_000_000],
])("%s %s names the limit on the depth of JSON", async (method, path, depth) => {
  const body = `{"a":${"[".repeat(depth)}${"]".repeat(depth)}}`;
  const response = await service.fetch(path, { method, token: tokenFor(path), body });
  expect([response.status, (await response.json()).error]).toEqual([400, expect.stringContaining("32 levels")]);
});

const outcome = async (method, path, body?) => {
  const response = await service.fetch(path, { method, token: tokenFor(path), body });
  return { status: response.status, ...(await response.json()) };
};
const naming = (status, limit) => ({ status, error: expect.stringContaining(limit) });

test("JSON may be 32 levels deep, and not 33", async () => {
  const nested = (depth) => `{"name":"deep","args":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;
  expect(await outcome("POST", `${D}/commands`, nested(32))).toMatchObject({ status: 202 });
  expect(await outcome("POST", `${D}/commands`, nested(33))).toMatchObject(naming(400, "32 levels"));
});

test("a heartbeat in a query is held to the runtime's limit on an address", async () => {
  const query = (size) => `${D}/heartbeat?${"rssi=-50".padEnd(size, "&")}`;
  expect(await outcome("GET", query(63 * KIB))).toMatchObject({ status: 200 });
  expect((await service.fetch(query(64 * KIB), { token })).status).toBe(414);
});

test("a value as the body of a Redis command may have 1 MiB", async () => {
  expect(await outcome("POST", `${D}/redis/set/big`, "x".repeat(MIB))).toEqual({ status: 200, result: "OK" });
  expect(await outcome("POST", `${D}/redis/set/big`, "y".repeat(MIB + 1))).toMatchObject(naming(400, "1 MiB"));
  expect(await outcome("POST", `${D}/redis/set/big`, "y".repeat(9 * MIB))).toMatchObject(naming(413, "8 MiB"));
  expect((await outcome("GET", `${D}/redis/getrange/big/-1/-1`)).result).toBe("x");
});

test.each([
  ["PATCH", "a=&", naming(413, "1024 fields")],
  ["PUT", "a=\n", naming(400, "256 settings")],
])("%s of a million tiny settings names its limit", async (method, entry, refused) => {
  expect(await outcome(method, `${D}/config`, entry.repeat(1_300_000))).toMatchObject(refused);
});

test("a restore names the limit on a line, and adds no device", async () => {
  expect(await outcome("POST", "/v1/devices/absent/restore", "x".repeat(40 * MIB))).toMatchObject(
    naming(400, "16 MiB"),
  );
  expect((await outcome("GET", "/v1/devices/absent")).status).toBe(404);
});

test("a router's update with a body past the limit gets its protocol's own refusal", async () => {
  for (const size of [64 * KIB + 1, 8 * MIB, 32 * MIB]) {
    const response = await service.fetch("/update", { method: "POST", token: null, body: "x".repeat(size) });
    expect(await response.text()).toBe("KO");
  }
});

test("event streams count as connections, of which a device has 256", async () => {
  await service.createDevice("followed");
  const leave = new AbortController();
  onTestFinished(() => leave.abort());
  const init = { headers: { accept: "text/event-stream" }, signal: leave.signal };
  const follow = (at) => service.fetch(`/v1/devices/followed/${at % 2 ? "logs" : "redis/subscribe/news"}`, init);
  const streams = await Promise.all(Array.from({ length: 256 }, (_, at) => follow(at)));
  for (const refused of await Promise.all([follow(0), follow(1)])) {
    expect({ status: refused.status, ...(await refused.json()) }).toMatchObject(naming(429, "256"));
  }
  expect(new Set(streams.map(({ status }) => status))).toEqual(new Set([200]));
});

test("a hundred requests that never finish hold up neither their device nor another", async () => {
  for (let i = 0; i < 100; i++) begin("POST", `${D}/redis/set/k`, { "content-length": 8 * MIB }).write("slow");
  await neighbourWorks();
  expect((await service.fetch(`${D}/heartbeat`, { token })).status).toBe(200);
});
