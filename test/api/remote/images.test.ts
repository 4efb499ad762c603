import { runDurableObjectAlarm, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { espImage } from "../../support/esp-image.ts";
import { addImage } from "../../support/firmware.ts";
import { addDevice, api, eventually, refusal, request } from "../../support/worker.ts";

const digest = (kind, bytes) => createHash(kind).update(bytes).digest("hex");
const download = async (path) => Buffer.from(await (await request("GET", path)).arrayBuffer());
const tablesOf = (key) =>
  runInDurableObject(env.FIRMWARE.getByName(key), (_, { storage }) =>
    storage.sql.exec("SELECT name FROM sqlite_master WHERE name = 'chunks'").toArray(),
  );

test("an upload is described, listed and given back byte for byte", async () => {
  const bytes = espImage({ size: 600_000, chip: "esp32s3" });
  const response = await request("PUT", "/v1/firmware/Clock/1.0+b7", { body: bytes });
  const image = await response.json();
  expect(response.status).toBe(201);
  expect(image).toMatchObject({
    name: "Clock",
    version: "1.0+b7",
    size: 600_000,
    chip: "esp32s3",
    md5: digest("md5", bytes),
    sha256: digest("sha256", bytes),
  });
  expect((await api("GET", "/v1/firmware?limit=1")).images).toEqual([image]);
  expect((await download("/v1/firmware/clock/1.0+B7")).equals(bytes)).toBe(true);
});

test("an image without a hash, one with a signature, and one that arrives in odd pieces are taken", async () => {
  await addImage({ hash: false });
  const signed = Buffer.concat([espImage(), Buffer.alloc(4096, 0xe7)]);
  const body = new ReadableStream({
    start(controller) {
      for (let at = 0; at < signed.length; at += 7) controller.enqueue(signed.subarray(at, at + 7));
      controller.close();
    },
  });
  expect(await api("PUT", "/v1/firmware/signed/1", { body })).toMatchObject({ size: 8192, md5: digest("md5", signed) });
});

const app = espImage({ size: 300_000 });
const flipped = (at) => Buffer.from(app).fill(app[at] ^ 1, at, at + 1);
const merged = (before) => {
  const front = Buffer.alloc(0x10000, 0xff);
  espImage({ app: false }).copy(front, before);
  return Buffer.concat([front, app]);
};

test.each([
  ["a merged image for the ESP32", merged(0x1000), /merged image/],
  ["a merged image for the C3", merged(0), /merged image/],
  ["a boot loader", espImage({ app: false }), /boot loader\./],
  ["a file cut in a segment", app.subarray(0, 280_000), /cut off: it ends after 280000 bytes/],
  ["a file cut in its hash", app.subarray(0, -1), /cut off/],
  ["a file cut in its header", app.subarray(0, 20), /cut off/],
  ["a changed byte", flipped(5000), /checksum is wrong/],
  ["a changed header", flipped(3), /SHA-256 is wrong/],
  ["an ELF file", Buffer.from("\x7fELF".padEnd(99), "latin1"), /ELF/],
  ["a partition table", Buffer.from([0xaa, 0x50, 1, 2]), /partition table/],
  ["a web page", Buffer.from("<!doctype html>"), /not an ESP32 app image/],
  ["nothing", undefined, /empty/],
])("%s is refused, with the file to use, and leaves nothing", async (_, body, problem) => {
  const refused = await refusal("PUT", "/v1/firmware/bad/1", { body });
  expect(refused).toMatchObject({ status: 400, code: "invalid_image", error: expect.stringMatching(problem) });
  expect(refused.error).toMatch(/\.ino\.bin.*firmware\.bin/);
  expect((await refusal("GET", "/v1/firmware/bad/1")).code).toBe("image_not_found");
  expect(await tablesOf("bad/1")).toEqual([]);
});

test("a version never changes its bytes", async () => {
  const image = await addImage();
  expect((await request("PUT", image.path, { body: image.bytes })).status).toBe(200);
  expect(await refusal("PUT", image.path, { body: espImage() })).toMatchObject({ status: 409, code: "version_exists" });
  expect((await download(image.path)).equals(image.bytes)).toBe(true);
});

test("of two uploads at once, one wins whole", async () => {
  const bodies = [espImage({ size: 900_000 }), espImage({ size: 900_000 })];
  const statuses = await Promise.all(
    bodies.map(async (body) => (await request("PUT", "/v1/firmware/race/1", { body })).status),
  );
  expect(statuses.toSorted()).toEqual([201, 409]);
  expect((await download("/v1/firmware/race/1")).equals(bodies[statuses.indexOf(201)])).toBe(true);
});

test("a wrong upload can be deleted and replaced, unless a device was ever sent it", async () => {
  const image = await addImage();
  await api("DELETE", image.path);
  expect(await tablesOf(`${image.name}/${image.version}`)).toEqual([]);
  const second = await addImage(image.release);

  const device = await addDevice();
  await api("PUT", `${device.path}/firmware`, { json: image.release });
  expect((await refusal("DELETE", image.path)).error).toContain(`the pin of ${device.id}`);
  await api("DELETE", device.path);
  await api("DELETE", image.path);
  expect((await api("GET", "/v1/firmware")).images.map(({ name }) => name)).not.toContain(image.name);
  expect((await refusal("PUT", image.path, { body: image.bytes })).code).toBe("version_exists");
  expect((await request("PUT", image.path, { body: second.bytes })).status).toBe(201);
});

test("a name that could not stand in a header, and a file over 16 MiB, are refused", async () => {
  expect((await refusal("PUT", "/v1/firmware/a%22b/1", { body: app })).error).toMatch(/name: use 1 to 64/);
  const body = Buffer.concat([app], 16 * 1024 * 1024 + 1);
  expect(await refusal("PUT", "/v1/firmware/huge/1", { body })).toMatchObject({
    status: 413,
    error: expect.stringMatching(/16 MiB/),
  });
});

test("an upload that outlasts its alarm gets another, so that it is cleared away if the object dies", async () => {
  const stub = env.FIRMWARE.getByName("slow/1.0.0");
  const bytes = espImage();
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const upload = api("PUT", "/v1/firmware/slow/1.0.0", { body: readable });
  await writer.write(bytes.subarray(0, 100));
  await eventually(async () => expect(await runDurableObjectAlarm(stub)).toBe(true));
  expect(await runDurableObjectAlarm(stub)).toBe(true);
  await writer.write(bytes.subarray(100));
  await writer.close();
  expect((await upload).size).toBe(bytes.length);
  expect(await runDurableObjectAlarm(stub)).toBe(false);
});
