import { evictDurableObject, runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { expect, test } from "vitest";
import { failWrites } from "../support/faults.ts";
import { addDevice, api, eventually, fleetStub, refusal, stopClock } from "../support/worker.ts";

test("a heartbeat that cannot be stored is an error, changes nothing, and does not make the device offline", async () => {
  const clock = stopClock();
  const device = await addDevice();
  await device.beat({ rssi: -1, uptime: 1000 });
  const cure = await failWrites(device.stub, "logs_recent");
  clock.pass(290);
  const json = { rssi: -2, uptime: 1, log: [{ error: "lost?", local_time: 5 }] };
  const answer = await refusal("POST", `${device.path}/heartbeat`, { token: device.token, json });
  expect(answer).toMatchObject({ status: 503, code: "storage_failed", error: expect.stringContaining("disk is full") });
  clock.pass(200);
  expect(await device.get()).toMatchObject({ state: "online", heartbeat: { rssi: -1 } });
  expect((await device.get("/events")).events).toMatchObject([{ type: "online" }]);

  await cure();
  await device.beat(json);
  expect((await device.get("/logs")).entries).toMatchObject([{ seq: 1, message: "lost?" }]);
  expect((await device.get("/history?metric=rssi")).points).toMatchObject([{ value: -1 }, { value: -2 }]);
});

test("an alarm that fails is set again, and records the change later", async () => {
  const clock = stopClock();
  const device = await addDevice();
  await device.beat();
  const cure = await failWrites(device.stub, "events");
  clock.pass(500);
  await device.ringAlarm();
  await cure();
  clock.pass(30);
  expect(await device.ringAlarm()).toBe(true);
  expect((await device.get("/events")).events[0].type).toBe("offline");
});

test("while the fleet fails, devices work on, and the global status heals afterwards", async () => {
  const clock = stopClock();
  await api("GET", "/v1/status");
  const cure = await failWrites(fleetStub, "devices");
  const device = await addDevice();
  await device.beat();
  clock.pass(500);
  await device.ringAlarm();
  const listed = async () => (await api("GET", `/v1/status?q=${device.id}`)).devices;
  expect(await listed()).toEqual([]);

  await device.evict();
  await cure();
  clock.pass(60);
  await device.ringAlarm();
  await eventually(async () => expect(await listed()).toMatchObject([{ state: "offline" }]));
});

test("a deletion that the fleet cannot store leaves the device whole", async () => {
  const device = await addDevice();
  const cure = await failWrites(fleetStub, "removed_devices");
  expect((await refusal("DELETE", device.path)).status).toBe(503);
  await cure();
  await device.beat();
});

test("a device that outlives its removal from the fleet is listed again", async () => {
  const clock = stopClock();
  const device = await addDevice();
  const listed = async () => (await api("GET", `/v1/status?q=${device.id}`)).devices;
  // The object dies between the fleet's answer and its own erasing.
  await runInDurableObject(device.stub(), (instance) => {
    instance.close = () => {
      throw new Error("cut short");
    };
  });
  expect((await refusal("DELETE", device.path)).status).toBe(500);
  await device.evict();
  expect(await listed()).toEqual([]);
  clock.pass(60);
  await device.ringAlarm();
  await eventually(async () => expect(await listed()).toMatchObject([{ id: device.id }]));
});

test("a device whose storage is full can be deleted", async () => {
  const device = await addDevice();
  await failWrites(device.stub, "documents");
  await api("DELETE", device.path);
  expect((await refusal("GET", device.path)).status).toBe(404);
});

test.each([
  ["a device", (device) => [device.stub, device.path]],
  ["the fleet", () => [fleetStub, "/v1/status"]],
])("%s keeps its alarm while its data is too new to open", async (_, pick) => {
  const [stub, path] = pick(await addDevice());
  const inStorage = (work) => runInDurableObject(stub(), (_, { storage }) => work(storage));
  const shift = (step) =>
    inStorage((storage) => void storage.sql.exec("UPDATE schema_versions SET version = version + ?", step));
  await shift(1);
  await inStorage((storage) => storage.setAlarm(Date.now() + 60_000));
  await evictDurableObject(stub());
  expect(await refusal("GET", path)).toMatchObject({ status: 503, code: "data_too_new" });
  expect(await runDurableObjectAlarm(stub())).toBe(true);
  expect(await inStorage((storage) => storage.getAlarm())).toBeGreaterThan(Date.now() + 60_000);
  await shift(-1);
  await api("GET", path);
});
