import { runInDurableObject } from "cloudflare:test";
import { expect, test } from "vitest";
import { addDevice, api, fleetStub, request } from "../../support/worker.ts";

const scrape = async (query = "") => (await request("GET", `/metrics${query}`)).text();

test("a device's numbers appear under its id, with its text escaped", async () => {
  const device = await addDevice({ name: 'a"b\\c\nd', tags: ["roof"] });
  const unseen = await addDevice();
  await device.beat({ rssi: -61, uptime: 900, free_heap: 1e5, lux: 0.5, services: { ntp: "ok", mqtt: "refused" } });
  await api("PATCH", device.path, { json: {} });
  const lines = (await scrape()).replaceAll(device.id, "ID").split("\n");
  expect(lines).toEqual(
    expect.arrayContaining([
      'roost_devices{state="online"} 1',
      'roost_device_info{device="ID",name="a\\"b\\\\c\\nd",state="online",tags="roof",version="",chip=""} 1',
      'roost_device_up{device="ID"} 1',
      'roost_device_rssi_dbm{device="ID"} -61',
      'roost_device_free_heap_bytes{device="ID"} 100000',
      'roost_device_service_up{device="ID",service="mqtt"} 0',
      'roost_device_metric{device="ID",metric="lux"} 0.5',
    ]),
  );
  expect(lines.filter((line) => line.includes(unseen.id))).toEqual([expect.stringMatching(/^roost_device_info/)]);
  expect(await scrape("?tag=roof")).not.toContain(unseen.id);
});

test("10,000 devices stream in small pieces, with each metric's lines together and none twice", async () => {
  const model = await addDevice();
  await model.beat({ rssi: -61, uptime: 900, lux: 3 });
  const view = { ...(await model.get()), tags: ["many"] };
  await runInDurableObject(fleetStub(), async (fleet) => {
    for (let at = 0; at < 10_000; at++) {
      await fleet.call("status.report", [
        { incarnation: 1, version: 1, device: { ...view, id: `m${at}` }, events: [] },
      ]);
    }
  });
  await runInDurableObject(fleetStub(), async (fleet) => {
    for await (const piece of (await fleet.call("metrics.text", ["many"])).value) {
      expect(piece.length).toBeLessThan(200_000);
    }
  });

  const before = await api("GET", "/v1/usage");
  const samples = (await scrape("?tag=many")).split("\n").filter((line) => line.startsWith("roost_device_"));
  const rowsRead = (await api("GET", "/v1/usage")).rows_read - before.rows_read;
  expect(rowsRead).toBeLessThan(1.05 * (1000 * 2 + 9000 * 18));
  const names = samples.map((line) => line.slice(0, line.indexOf("{")));
  const runs = names.filter((name, at) => name !== names[at - 1]);
  expect(runs).toHaveLength(6);
  expect([samples.length, new Set(samples).size]).toEqual([60_000, 60_000]);
});
