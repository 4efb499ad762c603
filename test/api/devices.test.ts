import { describe, expect, test } from "vitest";
import { addDevice, api, refusal, request } from "../support/worker.ts";

describe("adding a device", () => {
  test("gives the device with its defaults and a first token", async () => {
    const response = await request("POST", "/v1/devices", { json: { id: "Porch.Light:1" } });
    expect(response.status).toBe(201);
    const device = await response.json();
    expect(device).toMatchObject({ id: "Porch.Light:1", name: "Porch.Light:1", state: "new", period: 300, grace: 120 });
    expect(device).toMatchObject({ tags: [], last_seen: null, public_ip: null, connected: false, heartbeat: null });
    expect(device.token).toMatch(/^[\w-]{48}$/);
    expect(await api("GET", "/v1/devices/self", { token: device.token })).not.toHaveProperty("token");
  });

  test("matches the id in any case and keeps its first spelling", async () => {
    const { token } = await addDevice({ id: "AA:BB:CC" });
    expect((await api("GET", "/v1/devices/aa:bb:cc", { token })).id).toBe("AA:BB:CC");
    expect((await api("GET", "/v1/devices/aa%3Abb%3Acc/")).id).toBe("AA:BB:CC");
    const again = await refusal("POST", "/v1/devices", { json: { id: "aa:bb:cc" } });
    expect(again).toMatchObject({ status: 409, code: "device_exists" });
  });

  test("lets one of two simultaneous requests win", async () => {
    const both = await Promise.all([1, 2].map(() => request("POST", "/v1/devices", { json: { id: "twin" } })));
    expect(both.map(({ status }) => status).sort()).toEqual([201, 409]);
  });

  test.each([
    [{}, "id: it is missing"],
    [{ id: "-x" }, "start with a letter or digit"],
    [{ id: "a".repeat(65) }, "1 to 64"],
    [{ id: "a/b" }, "letters, digits"],
    [{ id: "Self" }, "choose another id"],
    [{ id: "ok", period: 0 }, "period"],
    [{ id: "ok", perod: 5 }, "perod"],
    [{ id: "ok", tags: 5 }, "tags"],
  ])("refuses %j and names the cause", async (json, cause) => {
    const answer = await refusal("POST", "/v1/devices", { json });
    expect(answer).toMatchObject({ status: 400, code: "invalid_request", error: expect.stringContaining(cause) });
  });

  test("reads a body as Notepad saves it", async () => {
    const body = Buffer.from('\ufeff{\r\n "id": "notepad",\r\n "name": "Küche", "period": "60"\r\n}\r\n', "utf16le");
    expect(await api("POST", "/v1/devices", { body })).toMatchObject({ name: "Küche", period: 60 });
  });

  test("does not quote broken JSON, which may hold a secret", async () => {
    const answer = await refusal("POST", "/v1/devices", { body: '{"id": hunter2}' });
    expect(answer).toMatchObject({ status: 400, code: "invalid_json" });
    expect(answer.error).not.toContain("hunter2");
  });
});

test("a change touches only the fields given, and outlives eviction", async () => {
  const device = await addDevice({ name: "Shed", tags: ["out"], grace: 9 });
  await api("PATCH", device.path, { json: { period: 60, tags: ["a", "A", "b"] } });
  await device.evict();
  expect(await device.get()).toMatchObject({ name: "Shed", period: 60, grace: 9, tags: ["a", "b"] });
});

test("deleting a device erases it, and its id starts afresh", async () => {
  const device = await addDevice({ id: "doomed" });
  await device.beat({ rssi: -40 });
  await api("POST", `${device.path}/logs`, { body: "private" });
  expect((await request("DELETE", device.path)).status).toBe(204);
  expect(await refusal("GET", device.path)).toMatchObject({ status: 404, code: "device_not_found" });
  expect((await api("GET", "/v1/status?q=doomed")).devices).toEqual([]);
  expect(await device.ringAlarm()).toBe(false);

  const again = await addDevice({ id: "DOOMED" });
  expect((await refusal("GET", again.path, { token: device.token })).status).toBe(401);
  expect(await again.get()).toMatchObject({ id: "DOOMED", state: "new", heartbeat: null });
  expect((await again.get("/logs")).entries).toEqual([]);
  expect((await api("GET", "/v1/status?q=doomed")).devices).toMatchObject([{ id: "DOOMED", state: "new" }]);
});

test("an unknown route and a wrong method get errors that help", async () => {
  expect(await refusal("GET", "/v1/nothing")).toMatchObject({ status: 404, code: "not_found" });
  const wrong = await refusal("PUT", "/v1/devices/x/heartbeat");
  expect(wrong).toMatchObject({ status: 405, error: "This route takes GET, POST." });
});

test("the OpenAPI document is built from the routes' schemas", async () => {
  const { paths, components } = await api("GET", "/openapi.json", { token: null });
  const body = paths["/v1/devices"].post.requestBody.content["application/json"].schema;
  expect(body.required).toEqual(["id"]);
  expect(body.properties.period).toMatchObject({ type: "number", minimum: 1 });
  const parameters = paths["/v1/status"].get.parameters;
  expect(parameters.find(({ name }) => name === "state").schema.enum).toContain("offline");
  expect(parameters.filter(({ required }) => required)).toEqual([]);
  expect(components.schemas.Device.properties).toHaveProperty("last_seen");
});

test("a form does for JSON, and the devices are listed where they are added", async () => {
  const added = await api("POST", "/v1/devices", { body: "id=by-form&period=60&tags=a,b&public=true" });
  expect(added).toMatchObject({ id: "by-form", period: 60, tags: ["a", "b"], public: true });
  await api("PATCH", "/v1/devices/by-form", { body: "tags=c&tags=d&name=Back+door" });
  expect((await api("GET", "/v1/devices?q=by-form")).devices).toMatchObject([{ name: "Back door", tags: ["c", "d"] }]);
  expect((await api("PATCH", "/v1/devices/by-form/config", { body: "lux=3" })).values).toEqual({ lux: "3" });
});

test("a missing field and an unknown one get errors that say how to mend them", async () => {
  const error = async (json) => (await refusal("POST", "/v1/devices", { json })).error;
  expect(await error({})).toContain("id: it is missing");
  expect(await error({ id: "typo", perod: 5 })).toMatch(/no field "perod".*name, tags, period, grace/);
});

test("a name or a setting that is not UTF-8 is taken as Latin-1, with a warning", async () => {
  const warnings = [expect.stringContaining("not UTF-8")];
  const body = Buffer.from('{"id":"code-page","name":"Küche"}', "latin1");
  expect(await api("POST", "/v1/devices", { body })).toMatchObject({ name: "Küche", warnings });
  const change = (rest, form) => api("PATCH", `/v1/devices/code-page${rest}`, { body: form });
  expect(await change("", "name=%CA%F3%F5%ED%FF")).toMatchObject({ name: "Êóõíÿ", warnings });
  expect(await change("/config", "title=K%FCche")).toMatchObject({ values: { title: "Küche" }, warnings });
  expect(await change("", "name=K%C3%BCche")).not.toHaveProperty("warnings");
});
