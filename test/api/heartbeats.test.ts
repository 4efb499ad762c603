import { describe, expect, test } from "vitest";
import { addDevice, api, refusal, request, stopClock } from "../support/worker.ts";

const from = (address) => ({ headers: { "CF-Connecting-IP": address } });

test("a heartbeat brings a device online and tells it the time and its address", async () => {
  stopClock();
  const device = await addDevice();
  const sent = { rssi: -54, version: "1.2", services: { ntp: "OK", mqtt: "refused" }, lux: 3.5, room: "hall" };
  const reply = await device.beat(sent, from("203.0.113.5"));
  const nothingWaiting = { config_version: 0, commands: [], firmware: null };
  expect(reply).toEqual({ unix_ms: Date.now(), public_ip: "203.0.113.5", period: 300, ...nothingWaiting });
  await device.evict();
  const time = new Date().toISOString();
  expect(await device.get()).toMatchObject({ state: "online", last_seen: time, public_ip: "203.0.113.5" });
  expect((await device.get()).heartbeat).toEqual({
    time,
    rssi: -54,
    version: "1.2",
    services: { ntp: "ok", mqtt: "refused" },
    metrics: { lux: 3.5 },
    attributes: { room: "hall" },
  });
});

const multipart = new FormData();
multipart.set("rssi", "-54");
multipart.set("room", "Küche");

test.each([
  ["a query", "GET", "?rssi=-54&room=K%C3%BCche", {}],
  ["a query in Latin-1", "GET", "?RSSI=-54&room=K%FCche", {}],
  ["a form in Latin-1", "POST", "", { body: "rssi=-54&room=K%FCche" }],
  ["JSON whose text looks like an escape", "POST", "", { body: '{"rssi":-54,"room":"Küche","load":"9%de"}' }],
  ["a form", "POST", "", { body: "rssi=-54&room=K%C3%BCche\r\n" }],
  ["a multipart form", "POST", "", { body: multipart }],
  ["a query and a body", "POST", "?rssi=-54", { body: '{"room":"Küche"}' }],
  [
    "JSON sent as a form",
    "POST",
    "",
    { body: '{"rssi":"-54","room":"Küche"}', headers: { "Content-Type": "application/x-www-form-urlencoded" } },
  ],
  ["a form sent as JSON", "POST", "", { body: "rssi=-54&room=Küche", headers: { "Content-Type": "application/json" } }],
  ["JSON with a byte-order mark and a NUL", "POST", "", { body: '\ufeff{"rssi":-54,"room":"Küche"}\n\0' }],
  ["JSON in Latin-1", "POST", "", { body: Buffer.from('{"rssi":-54,"room":"Küche"}', "latin1") }],
])("takes %s", async (form, method, query, options) => {
  const device = await addDevice();
  const reply = await api(method, `/v1/devices/self/heartbeat${query}`, { token: device.token, ...options });
  expect(reply.warnings).toEqual(form.endsWith("Latin-1") ? [expect.stringContaining("not UTF-8")] : undefined);
  expect((await device.get()).heartbeat).toMatchObject({ rssi: -54, attributes: { room: "Küche" } });
});

test("a token in the query is not kept as an attribute", async () => {
  const device = await addDevice();
  await api("GET", `${device.path}/heartbeat?_token=${device.token}&token=${device.token}`, { token: null });
  expect(await device.get()).toMatchObject({ state: "online" });
  expect(JSON.stringify(await device.get())).not.toContain(device.token);
});

test("a failed reading is dropped and named, and the rest counts", async () => {
  const device = await addDevice();
  await device.beat({ temperature: 20, status: "low battery", version: "7" });
  const { warnings } = await device.beat(undefined, { body: '{"temperature":nan,"rssi":-60}' });
  expect(warnings).toEqual(["Dropped temperature: it is not a finite number."]);
  const { heartbeat } = await device.get();
  expect(heartbeat).toMatchObject({ rssi: -60, version: "7" });
  expect(heartbeat.metrics).toEqual({});
  expect(heartbeat.status).toBeUndefined();
});

test("only the hardware's token is a sign of life or gives an address", async () => {
  const device = await addDevice();
  for (const token of [await device.addToken("write"), undefined]) {
    const reply = await device.beat({ rssi: -1 }, { token, ...from("203.0.113.9") });
    expect(reply.warnings[0]).toContain("role device");
    await api("POST", `${device.path}/logs`, { token, body: "from a laptop" });
  }
  await api("GET", `${device.path}/api/status`, { token: device.token });
  expect(await device.get()).toMatchObject({ state: "new", public_ip: null, heartbeat: null });
});

describe("limits", () => {
  const body = (size) => `{"rssi":-1${" ".repeat(size - 11)}}`;

  test.each([
    ["declared", (text) => text],
    ["chunked", (text) => new Blob([text]).stream().pipeThrough(new TransformStream())],
  ])("a %s body may have 64 KiB and no more", async (_, send) => {
    const { path, token, get } = await addDevice();
    const over = await refusal("POST", `${path}/heartbeat`, { token, body: send(body(65_537)) });
    expect(over).toMatchObject({ status: 413, error: expect.stringContaining("64 KiB") });
    expect((await get()).state).toBe("new");
    expect((await request("POST", `${path}/heartbeat`, { token, body: send(body(65_536)) })).status).toBe(200);
  });

  test("heartbeats and logs share 100 requests a second", async () => {
    const clock = stopClock();
    const device = await addDevice();
    for (let sent = 0; sent < 100; sent++) await device.beat();
    const refused = await request("POST", `${device.path}/logs`, { token: device.token, body: "one more" });
    expect([refused.status, refused.headers.get("Retry-After")]).toEqual([429, "1"]);
    expect((await device.get("/logs")).entries).toEqual([]);
    await (await addDevice()).beat();
    clock.pass(1);
    await device.beat();
  });
});

test("history gives one metric or all, since a time and in pages", async () => {
  const clock = stopClock();
  const device = await addDevice();
  const times = [];
  for (const fields of [{ rssi: -50 }, { lux: 1 }, { rssi: -52, lux: 2 }, { rssi: -53 }]) {
    times.push(new Date().toISOString());
    await device.beat(fields);
    clock.pass(60);
  }
  await device.evict();
  const first = await device.get("/history?metric=RSSI&limit=2");
  expect(first.points).toEqual([
    { time: times[0], value: -50 },
    { time: times[2], value: -52 },
  ]);
  const second = await device.get(`/history?metric=rssi&cursor=${first.next}`);
  expect(second).toMatchObject({ points: [{ value: -53 }], next: null });
  const all = await device.get(`/history?since=${times[2]}`);
  expect(all).toMatchObject({
    metrics: ["lux", "rssi"],
    points: [{ values: { rssi: -52, lux: 2 } }, { values: { rssi: -53 } }],
  });
  expect((await refusal("GET", `${device.path}/history?since=yesterday`)).error).toContain("ISO 8601");
});

test("events tell of reboots and address changes, but not of waking or of the other address family", async () => {
  const clock = stopClock();
  const device = await addDevice();
  const steps = [
    [{ uptime: 500 }, "203.0.113.1"],
    [{ uptime: 560 }, "2001:db8::1"],
    [{ uptime: 4, reset_reason: "brownout", next: 60 }, "203.0.113.1"],
    [{ uptime: 2 }, "203.0.113.2"],
  ];
  for (const [fields, address] of steps) {
    await device.beat(fields, from(address));
    clock.pass(60);
  }
  expect((await device.get("/events")).events).toMatchObject([
    { type: "ip_changed", from: "203.0.113.1", to: "203.0.113.2" },
    { type: "rebooted", message: "Rebooted (brownout)" },
    { type: "online", from: "new" },
  ]);
});

test("a field is a metric or an attribute, whichever came last", async () => {
  const device = await addDevice();
  const shown = async (temp) => {
    await device.beat({ temp });
    const { metrics, attributes } = (await device.get()).heartbeat;
    return [metrics, attributes];
  };
  await shown(21.5);
  expect(await shown("n/a")).toEqual([{}, { temp: "n/a" }]);
  expect(await shown(22)).toEqual([{ temp: 22 }, {}]);
});

test("a heartbeat that its buffer cut off still counts, and says what it lost", async () => {
  const device = await addDevice();
  const { warnings } = await device.beat(undefined, { body: '{"rssi":-50,"uptime":86' });
  expect(warnings).toEqual([expect.stringMatching(/uptime.*cut off/)]);
  expect(await device.get()).toMatchObject({ state: "online", heartbeat: { rssi: -50 } });
});
