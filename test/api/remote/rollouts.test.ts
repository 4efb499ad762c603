import { evictDurableObject, runDurableObjectAlarm } from "cloudflare:test";
import { describe, expect, test } from "vitest";
import { failWrites } from "../../support/faults.ts";
import { addImage, failureAlerts, ota } from "../../support/firmware.ts";
import { addDevice, api, eventually, fleetStub, refusal, stopClock } from "../../support/worker.ts";

async function setUp(count, plan = {}) {
  const tag = `t-${crypto.randomUUID()}`;
  const devices = [];
  for (let n = 0; n < count; n++) {
    devices.push(await addDevice({ tags: [tag] }));
    await devices[n].beat({ version: "1.0.0", uptime: 500 });
  }
  const image = await addImage();
  const started = await api("POST", "/v1/rollouts", { json: { ...image.release, tag: tag.toUpperCase(), ...plan } });
  const path = `/v1/rollouts/${started.id}`;
  return {
    tag,
    devices,
    image,
    started,
    path,
    change: (json) => api("PATCH", path, { json }),
    becomes: (wanted) => eventually(async () => expect(await api("GET", path)).toMatchObject(wanted)),
    offered: async () => {
      const replies = await Promise.all(devices.map((device) => device.beat()));
      return devices.filter((_, at) => replies[at].firmware).map(({ id }) => id);
    },
  };
}

const offerTo = async (device) => (await device.beat()).firmware?.version ?? null;

test("a rollout takes a stable share of its tag, which only grows as the percentage does", async () => {
  const { started, offered, change, path } = await setUp(40, { percent: 0 });
  expect([started.progress.total, await offered()]).toEqual([0, []]);
  await change({ percent: 50 });
  const half = await offered();
  expect(half.length).toBeGreaterThan(3);
  expect(half.length).toBeLessThan(37);
  expect((await api("GET", `${path}/devices`)).devices.map(({ id }) => id)).toEqual(half.toSorted());
  await change({ percent: 75 });
  expect(await offered()).toEqual(expect.arrayContaining(half));
  await evictDurableObject(fleetStub());
  expect((await change({ percent: 50 })).progress).toMatchObject({ total: half.length, pending: half.length });
  expect(await offered()).toEqual(half);
  await change({ percent: 100 });
  expect(await offered()).toHaveLength(40);
});

test("a smaller share keeps the devices that took the image in its progress, and offers them nothing", async () => {
  const { devices, becomes, change, offered } = await setUp(4, { max_failures: 2 });
  const [updated, downloading, failed] = devices;
  await updated.beat({ version: "2.0.0" });
  await ota(downloading);
  await failed.beat({ firmware_failed: "2.0.0" });
  const taken = { updated: 1, downloading: 1, failed: 1 };
  await becomes({ progress: { total: 4, ...taken } });

  expect((await change({ percent: 0 })).progress).toMatchObject({ total: 3, pending: 0, ...taken });
  expect(await offered()).toEqual([]);
  await change({ percent: 100 });
  expect(await offered()).toEqual([downloading.id, devices[3].id]);

  await change({ percent: 0 });
  await updated.beat({ version: "1.0.0" });
  await becomes({ state: "halted", progress: { total: 3, failed: 2 } });
  await change({ state: "active", retry: true });
  await becomes({ progress: { total: 1, downloading: 1 } });
  expect(await offered()).toEqual([]);
});

test("a rollout reaches more devices than one batch holds", async () => {
  const { offered } = await setUp(105);
  await eventually(async () => expect(await offered()).toHaveLength(105));
});

test("a device counts as updated only when its heartbeat reports the new version", async () => {
  const { devices, becomes } = await setUp(2);
  await ota(devices[0]);
  await becomes({ progress: { total: 2, pending: 1, downloading: 1, updated: 0 } });
  await ota(devices[0], { "x-ESP32-version": "2.0.0" });
  await devices[0].beat({ version: "1.0.0", uptime: 510 });
  expect((await devices[0].get("/firmware")).state).toBe("downloading");
  await devices[0].beat({ version: "2.0.0", uptime: 2 });
  await becomes({ state: "active", progress: { pending: 1, downloading: 0, updated: 1 } });
});

test("a heartbeat in a rollout asks nothing of the fleet", async () => {
  const { devices, becomes } = await setUp(1);
  await becomes({ progress: { pending: 1 } });
  const requests = async () => (await fleetStub().call("fleet.usage", [])).value.requests;
  const before = await requests();
  const cost = await devices[0].cost(async () => expect(await offerTo(devices[0])).toBe("2.0.0"));
  expect([cost.rows_written <= 2, await requests()]).toEqual([true, before + 1]);
});

test("devices join and leave with their tags", async () => {
  const { tag, devices, becomes } = await setUp(2);
  const late = await addDevice({ tags: [tag] });
  await eventually(async () => expect(await offerTo(late)).toBe("2.0.0"));
  await api("PATCH", devices[0].path, { json: { tags: [] } });
  await eventually(async () => expect(await offerTo(devices[0])).toBeNull());
  await api("DELETE", devices[1].path);
  await becomes({ progress: { total: 1, pending: 1 } });
});

test("it skips a pinned device, another chip and a newer version", async () => {
  const { devices, becomes, path, image } = await setUp(3);
  const older = await addImage({ name: image.name, version: "0.5" });
  await api("PUT", `${devices[0].path}/firmware`, { json: older.release });
  await devices[1].beat({ chip: "esp32c6" });
  await devices[2].beat({ version: "2.0.10" });
  expect(await Promise.all(devices.map(offerTo))).toEqual(["0.5", null, null]);
  await becomes({ progress: { skipped: 3 } });
  const { devices: skipped } = await api("GET", `${path}/devices?state=skipped`);
  expect(skipped.find(({ id }) => id === devices[2].id).detail).toMatch(/runs 2\.0\.10, and only a pin/);
  await api("DELETE", `${devices[0].path}/firmware`);
  expect(await offerTo(devices[0])).toBe("2.0.0");
});

test("the newest rollout wins, and ending it takes nobody back", async () => {
  const { tag, devices, image, becomes } = await setUp(2);
  const next = await addImage({ name: image.name, version: "abc123" });
  const { id } = await api("POST", "/v1/rollouts", { json: { ...next.release, tag } });
  await becomes({ progress: { total: 0 } });
  await devices[0].beat({ version: "abc123" });
  expect((await refusal("DELETE", next.path)).error).toContain(`rollout ${id}`);
  await api("DELETE", `/v1/rollouts/${id}`);
  expect(await Promise.all(devices.map(offerTo))).toEqual([null, "2.0.0"]);
  expect((await refusal("GET", `/v1/rollouts/${id}`)).code).toBe("rollout_not_found");
});

test("pausing withdraws the offer, and resuming brings it back", async () => {
  const { devices, change } = await setUp(1);
  await change({ state: "paused" });
  expect([await offerTo(devices[0]), (await ota(devices[0])).status]).toEqual([null, 304]);
  await change({ state: "active" });
  expect(await offerTo(devices[0])).toBe("2.0.0");
});

describe("it halts itself with an alert when a device", () => {
  const fallSilent = async (device, clock) => {
    clock.pass(500);
    await device.ringAlarm();
  };
  test.each([
    ["says that it rolled back", /refused it or rolled it back/, (device) => device.beat({ firmware_failed: "2.0.0" })],
    [
      "restarts into its old version",
      /restarted, and runs 1\.0\.0/,
      (device) => device.beat({ version: "1.0.0", uptime: 3 }),
    ],
    [
      "returns to its old version",
      /rolled back to 1\.0\.0/,
      async (device) => {
        await device.beat({ version: "2.0.0" });
        await device.beat({ version: "1.0.0" });
      },
    ],
    ["goes silent after the download", /went silent/, fallSilent],
    [
      "goes silent soon after the update",
      /went silent/,
      async (device, clock) => {
        await device.beat({ version: "2.0.0" });
        await fallSilent(device, clock);
      },
    ],
  ])("%s", async (_, why, fail) => {
    const clock = stopClock();
    const { devices, becomes, started } = await setUp(2);
    await ota(devices[0]);
    clock.pass(30);
    await fail(devices[0], clock);
    await becomes({ state: "halted", reason: expect.stringMatching(why), progress: { failed: 1, pending: 1 } });
    await eventually(async () => expect(await offerTo(devices[1])).toBeNull());
    await eventually(async () =>
      expect(await failureAlerts(devices[0])).toEqual([expect.stringContaining(`Rollout ${started.id} has halted`)]),
    );
  });
});

describe("a device that goes offline during its download", () => {
  async function cutOff(plan) {
    const clock = stopClock();
    const rollout = await setUp(2, plan);
    await ota(rollout.devices[0]);
    clock.pass(500);
    await rollout.devices[0].ringAlarm();
    await rollout.becomes({ progress: { failed: 1 } });
    await rollout.devices[0].evict();
    return rollout;
  }

  test("and returns without a restart is offered the image again, and no longer counts as failed", async () => {
    const { devices, becomes } = await cutOff({ max_failures: 2 });
    expect((await devices[0].beat({ version: "1.0.0", uptime: 1000 })).firmware).toMatchObject({ version: "2.0.0" });
    await becomes({ progress: { failed: 0, pending: 2 } });
    await devices[1].beat({ firmware_failed: "2.0.0" });
    await becomes({ state: "active", progress: { failed: 1 } });
  });

  test("leaves a halt standing, and needs no retry after it", async () => {
    const { devices, becomes, change } = await cutOff();
    await devices[0].beat({ uptime: 1000 });
    await becomes({ state: "halted", progress: { failed: 0 } });
    await change({ state: "active" });
    expect(await offerTo(devices[0])).toBe("2.0.0");
  });

  test.each([
    ["has restarted", [{ uptime: 20 }, { uptime: 21 }]],
    ["does not tell whether it has", [{ version: "1.0.0" }]],
    ["has refused the image", Array(2).fill({ uptime: 1000, firmware_failed: "2.0.0" })],
  ])("stays failed if it %s", async (_, beats) => {
    const { devices } = await cutOff({ max_failures: 2 });
    for (const beat of beats) await devices[0].beat(beat);
    expect((await devices[0].get("/firmware")).state).toBe("failed");
  });
});

test("one device that drops out twice after its update is one failure", async () => {
  const clock = stopClock();
  const { devices, becomes } = await setUp(1, { max_failures: 2 });
  for (let time = 0; time < 2; time++) {
    await devices[0].beat({ version: "2.0.0" });
    await becomes({ progress: { updated: 1 } });
    clock.pass(500);
    await devices[0].ringAlarm();
    await becomes({ state: "active", progress: { failed: 1 } });
  }
});

test("silence before the download, or long after the update, is not the firmware's fault", async () => {
  const clock = stopClock();
  const { devices, becomes } = await setUp(2);
  await ota(devices[1]);
  for (let n = 0; n < 5; n++) {
    await devices[1].beat({ version: "2.0.0" });
    clock.pass(290);
  }
  clock.pass(500);
  for (const device of devices) {
    await device.ringAlarm();
    expect([(await device.get()).state, (await device.get("/firmware")).detail]).toEqual(["offline", null]);
  }
  await becomes({ state: "active", progress: { pending: 1, updated: 1, failed: 0 } });
});

test("it bears max_failures less one, counts afresh when resumed, and retries only when asked", async () => {
  const { devices, becomes, change } = await setUp(4, { max_failures: 2 });
  const fail = (at) => devices[at].beat({ firmware_failed: "2.0.0" });
  await fail(0);
  await becomes({ state: "active", progress: { failed: 1 } });
  await fail(1);
  await becomes({ state: "halted" });
  expect(await change({ state: "active" })).toMatchObject({ state: "active", reason: null });
  await fail(2);
  await becomes({ state: "active", progress: { failed: 3 } });
  expect(await Promise.all(devices.map(offerTo))).toEqual([null, null, null, "2.0.0"]);
  expect((await change({ retry: true })).progress).toMatchObject({ failed: 0, pending: 4 });
  expect(await offerTo(devices[0])).toBe("2.0.0");
});

test("an assignment and a failure that could not be stored are sent again", async () => {
  const clock = stopClock();
  const { devices, becomes, change } = await setUp(1, { percent: 0 });
  const [device] = devices;
  const cureDevice = await failWrites(device.stub, "documents");
  await change({ percent: 100 });
  await cureDevice();
  expect(await offerTo(device)).toBeNull();
  clock.pass(11);
  await evictDurableObject(fleetStub());
  await runDurableObjectAlarm(fleetStub());
  await eventually(async () => expect(await offerTo(device)).toBe("2.0.0"));

  const cureFleet = await failWrites(fleetStub, "rollout_members");
  await device.beat({ firmware_failed: "2.0.0" });
  await device.evict();
  await cureFleet();
  await becomes({ state: "active" });
  clock.pass(6);
  await device.ringAlarm();
  await becomes({ state: "halted" });
});
