import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { addDevice, api, refusal } from "../support/worker.ts";

function multipart(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return form;
}

test.each([
  ["compressed", (fields) => gzipSync(JSON.stringify(fields))],
  ["a multipart form", multipart],
  ["an uploaded file", (fields) => multipart({ file: new File([JSON.stringify(fields)], "saved.json") })],
])("a body that is %s says the same as plain JSON", async (_, wrap) => {
  const device = await addDevice();
  const send = async (method, rest, fields, token = device.token) =>
    expect(await api(method, device.path + rest, { token, body: wrap(fields) })).not.toHaveProperty("warnings");
  const text = "Küche & 100% +1";
  await api("PATCH", device.path, { body: wrap({ name: text }) });
  await send("POST", "/heartbeat", { room: text });
  await send("POST", "/logs", { level: "warn", message: text });
  await send("PATCH", "/config", { title: text });
  await send("POST", "/commands", { name: "show" });
  await send("POST", "/commands/1/result", { ok: true, output: text });
  expect(await device.get()).toMatchObject({ name: text, heartbeat: { attributes: { room: text } } });
  expect((await device.get("/logs")).entries).toMatchObject([{ level: "warn", message: text }]);
  expect((await device.get("/config")).values).toEqual({ title: text });
  expect((await device.get("/commands/1")).output).toBe(text);
});

test("a settings file may be uploaded as a file, or as the fields of a multipart form", async () => {
  const device = await addDevice();
  for (const body of [multipart({ file: new File(["a=1\nb=x y"], "saved.ini") }), multipart({ a: "1", b: "x y" })]) {
    await api("PATCH", `${device.path}/config`, { json: { a: null, b: null } });
    await api("PUT", `${device.path}/config`, { body });
    expect((await device.get("/config")).values).toEqual({ a: "1", b: "x y" });
  }
});

test.each([
  ["unpacks to more than the limit", gzipSync("x".repeat(64 * 1024 + 1)), 413, "64 KiB"],
  ["unpacks to far more", gzipSync(Buffer.alloc(32 * 1024 * 1024, "x")), 413, "64 KiB"],
  ["is compressed and cut off", gzipSync("a line of text").subarray(0, 14), 400, "compressed"],
  ["mixes a file with fields", multipart({ level: "warn", file: new File(["x"], "log.txt") }), 400, "file alone"],
])("a body that %s is refused, and nothing is stored", async (_, body, status, cause) => {
  const device = await addDevice();
  const answer = await refusal("POST", `${device.path}/logs`, { body });
  expect(answer).toMatchObject({ status, error: expect.stringContaining(cause) });
  expect((await device.get("/logs")).entries).toEqual([]);
});

test("a whole number that is too long for a double keeps its digits", async () => {
  const device = await addDevice();
  const id = "8944501234567890123";
  const send = (method, rest, body) => api(method, device.path + rest, { token: device.token, body });
  await send("PUT", "/config", `{"chat": -${id}, "safe": 9007199254740991}`);
  expect((await send("PATCH", "/config", `{"channel": ${id}}`)).values).toEqual({
    chat: `-${id}`,
    channel: id,
    safe: "9007199254740991",
  });
  const command = await send("POST", "/commands", `{"name": "call", "args": [${id}, 9007199254740991, 1e30]}`);
  expect(command.args).toEqual([id, 9007199254740991, 1e30]);
  await send("POST", "/heartbeat", `{"iccid":${id},"t":nan}`);
  expect((await device.get()).heartbeat.attributes).toEqual({ iccid: id });
});

test("every body that was read as Latin-1 gets a warning", async () => {
  const device = await addDevice();
  for (const [method, rest, text] of [
    ["POST", "/tokens", '{"role":"read","name":"Küche"}'],
    ["POST", "/commands", '{"name":"show","args":"Küche"}'],
    ["POST", "/commands/1/result", '{"ok":1,"output":"Küche"}'],
    ["POST", "/commands/1/result", "ok=1&output=K%FCche"],
    ["PUT", "/config/declaration", '{"title":{"label":"Küche"}}'],
  ]) {
    const reply = await api(method, device.path + rest, { body: Buffer.from(text, "latin1") });
    expect(reply.warnings, rest).toEqual([expect.stringContaining("not UTF-8")]);
    expect(JSON.stringify(reply)).toContain("Küche");
  }
});
