import { runInDurableObject } from "cloudflare:test";
import { beforeAll, expect, test } from "vitest";
import { addDevice, api, eventually, fleetStub, refusal } from "../support/worker.ts";

const ids = async (query, options) => (await api("GET", `/v1/status?${query}`, options)).devices.map(({ id }) => id);
let attic;

beforeAll(async () => {
  attic = await addDevice({ id: "Attic", name: "50% Ünder the roof", tags: ["House"], public: true });
  const barn = await addDevice({ id: "barn", tags: ["farm"] });
  await addDevice({ id: "cellar", tags: ["house"] });
  await api("PATCH", (await addDevice({ id: "Door", public: true })).path, { json: { paused: true } });
  for (const device of [attic, barn])
    await device.beat({ rssi: -50, ip: "10.0.0.7" }, { headers: { "CF-Connecting-IP": "203.0.113.5" } });
  await eventually(async () => expect(await ids("state=online")).toHaveLength(2));
});

test("counts the whole fleet and lists it by id, in pages", async () => {
  const first = await api("GET", "/v1/status?limit=3");
  expect(first.counts).toEqual({ total: 4, new: 1, online: 2, late: 0, offline: 0, paused: 1 });
  expect(first.devices.map(({ id }) => id)).toEqual(["Attic", "barn", "cellar"]);
  expect(await api("GET", `/v1/status?limit=3&cursor=${first.next}`)).toMatchObject({
    devices: [{ id: "Door" }],
    next: null,
  });
});

test.each([
  ["state=ONLINE", ["Attic", "barn"]],
  ["tag=HOUSE", ["Attic", "cellar"]],
  ["tag=house&state=new", ["cellar"]],
  ["q=üNDER", ["Attic"]],
  ["q=%25", ["Attic"]],
  ["q=ar&state=online", ["barn"]],
  ["q='%20OR%201=1--", []],
])("filters by %s", async (query, expected) => {
  expect(await ids(query)).toEqual(expected);
});

test("a stranger sees the public devices, and no address or detail", async () => {
  const page = await api("GET", "/v1/status?fresh=1", { token: null });
  expect(page.counts).toMatchObject({ total: 2, online: 1, paused: 1, new: 0 });
  expect(page.devices.map(({ id }) => id)).toEqual(["Attic", "Door"]);
  expect(Object.keys(page.devices[0]).sort()).toEqual(["as_of", "id", "last_seen", "name", "since", "state"]);
  expect(await ids("q=barn", { token: null })).toEqual([]);
  expect((await refusal("GET", "/v1/status?tag=house", { token: null })).status).toBe(401);
});

test("a heartbeat does not touch the fleet, and fresh=1 asks the device", async () => {
  const before = await api("GET", "/v1/usage");
  await attic.beat({ rssi: -77 });
  expect((await api("GET", "/v1/status?q=attic")).devices[0].heartbeat.rssi).toBe(-50);
  expect((await api("GET", "/v1/status?q=attic&fresh=1")).devices[0].heartbeat.rssi).toBe(-77);
  expect((await api("GET", "/v1/usage")).rows_written).toBe(before.rows_written);
});

test("a new name, tag or privacy shows at once", async () => {
  const device = await addDevice({ id: "eaves", tags: ["old"], public: true });
  await api("PATCH", device.path, { json: { name: "Gutter", tags: ["new"], public: false } });
  expect([await ids("q=gutter&tag=new"), await ids("tag=old"), await ids("q=eaves", { token: null })]).toEqual([
    ["eaves"],
    [],
    [],
  ]);
  await api("DELETE", device.path);
  expect((await api("GET", "/v1/status")).counts.total).toBe(4);
});

test("a page that is long enough to be streamed arrives whole", async () => {
  const view = { ...(await attic.get()), name: "🐔".repeat(64), tags: ["flock"] };
  await runInDurableObject(fleetStub(), async (fleet) => {
    for (let at = 1000; at < 1600; at++) {
      await fleet.call("status.report", [
        { incarnation: 1, version: 1, device: { ...view, id: `hen${at}` }, events: [] },
      ]);
    }
  });
  for (const options of [{}, { token: null }]) {
    const { devices, next } = await api("GET", "/v1/status?q=hen&limit=599", options);
    expect([devices.length, devices.at(-1).name, next]).toEqual([599, view.name, "hen1598"]);
  }
});

test("fresh=1 tells of a device whose object cannot answer, and lists the rest", async () => {
  const { devices } = await api("GET", "/v1/status?fresh=1&limit=5");
  expect(devices.map(({ diagnostics }) => diagnostics.storage)).toEqual([
    ...Array(4),
    expect.stringContaining("device"),
  ]);
});

test("a first heartbeat, and the version that a sleeper wakes with, reach the status at once", async () => {
  const device = await addDevice();
  const listed = (fields) =>
    eventually(async () => expect((await api("GET", `/v1/status?q=${device.id}`)).devices).toMatchObject([fields]));
  await api("POST", `${device.path}/logs`, { token: device.token, body: "starting" });
  await listed({ state: "online", heartbeat: null });
  await device.beat({ rssi: -50 });
  await listed({ heartbeat: { rssi: -50 } });
  await device.beat({ version: "1.0.0", uptime: 100, next: 600 });
  await listed({ heartbeat: { version: "1.0.0" } });
  await device.beat({ version: "2.0.0", uptime: 1 });
  await listed({ heartbeat: { version: "2.0.0" } });
});
