import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { espImage } from "../support/esp-image.ts";
import { contentsOf, fillEveryType } from "../support/every-type.ts";
import { connectTcp } from "../support/resp-tcp.ts";
import { type Service, startService } from "../support/service.ts";
import { duckdnsAccount, receiver } from "../support/stand-in-client.ts";
import { startStandIns } from "../support/stand-ins.ts";

let standIns: Awaited<ReturnType<typeof startStandIns>>;
let source: Service;
let folder: string;

const start = () => startService({ env: { ROOST_DUCKDNS_URL: standIns.url } });

async function emptyService() {
  const service = await start();
  onTestFinished(() => service.stop());
  return service;
}

beforeAll(async () => {
  standIns = await startStandIns();
  source = await start();
  folder = mkdtempSync(join(tmpdir(), "roost-test-"));
});
afterAll(async () => {
  await source.stop();
  await standIns.stop();
  rmSync(folder, { recursive: true, force: true });
});

async function roost(service, ...args) {
  const outcome = await service.cli(args);
  expect(outcome).toMatchObject({ code: 0 });
  return outcome;
}

test("every data type and a million-element list restore into an empty service with the same contents", async () => {
  const { token } = await source.createDevice("sensor");
  const client = await connectTcp(source.redisPort, token);
  await fillEveryType(client, 1_000_000);
  for (const key of ["a", "b", "c"]) await client.call("SET", `padding:${key}`, key.repeat(1_000_000));
  const script = await client.call("SCRIPT", "LOAD", "return 42");
  const file = join(folder, "sensor.roost");
  await roost(source, "backup", "sensor", "--output", file);
  // More than one part of an upload.
  expect(statSync(file).size).toBeGreaterThan(8 * 1024 * 1024);
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const target = await emptyService();
  const { stdout } = await roost(target, "restore", file, "--data", target.data);
  expect(stdout).toMatch(/^Restored sensor as of .*\nThis server now also accepts the tokens/);
  await target.restart();
  const restored = await connectTcp(target.redisPort, token);
  const contents = await contentsOf(restored);
  expect(contents["0 readings"].value[0]).toBe(1_000_000);
  expect(contents).toEqual(await contentsOf(client));
  expect(await restored.call("EVALSHA", script, 0)).toBe(42);
  await source.admin("DELETE", "/v1/devices/sensor");
}, 240_000);

test("a fleet moves with its images, pins, rollouts, notifiers, DDNS and tokens, and a bad file changes nothing", async () => {
  const image = espImage({ size: 900_000 });
  await source.fetch("/v1/firmware/clock/2.0", { method: "PUT", body: image });
  const [pinned, tagged] = [
    await source.createDevice("pinned"),
    await source.createDevice("tagged", { tags: ["clocks"] }),
  ];
  await source.admin("PUT", "/v1/devices/pinned/firmware", { name: "clock", version: "2.0" });
  await source.admin("POST", "/v1/rollouts", { name: "clock", version: "2.0", tag: "clocks" });
  const account = await duckdnsAccount(standIns.url, ["home"]);
  await source.admin("PUT", "/v1/devices/pinned/ddns", { domains: ["home"], token: account.token });
  await source.admin("POST", "/v1/notifiers", { kind: "webhook", url: (await receiver(standIns.url)).url });
  const fleetToken = (await source.admin("POST", "/v1/tokens", {})).token;
  const file = join(folder, "fleet.roost.gz");
  expect((await roost(source, "backup", "-o", file)).stdout).toMatch(/devices: 2, images: 1/);

  const target = await emptyService();
  const text = gunzipSync(readFileSync(file)).toString();
  const spoiled = join(folder, "spoiled");
  for (const [bytes, problem] of [
    [readFileSync(file).subarray(0, -100), /compressed file is damaged or cut off/],
    [text.slice(0, text.lastIndexOf('{"roost_backup"')), /is cut off/],
    [text.replace('"id":"tagged"', '"id":"tagger"'), /damaged or cut off at line/],
  ]) {
    writeFileSync(spoiled, bytes);
    expect(await target.cli(["restore", spoiled])).toMatchObject({ code: 1, stderr: expect.stringMatching(problem) });
  }
  expect([
    (await target.admin("GET", "/v1/status")).devices,
    (await target.admin("GET", "/v1/firmware")).images,
  ]).toEqual([[], []]);

  // Without --data this is any Roost somewhere, whose secrets the CLI cannot set.
  expect((await roost(target, "restore", file)).stderr).toMatch(
    /--print-keys \| npx wrangler secret put ROOST_OLD_TOKEN_KEYS/,
  );
  const beat = ({ token }) => target.fetch("/v1/devices/self/heartbeat", { token, json: {} });
  expect((await beat(pinned)).status).toBe(401);
  const keys = (await roost(target, "restore", file, "--print-keys")).stdout;
  await target.kill();
  await target.start({ ROOST_DUCKDNS_URL: standIns.url, ROOST_OLD_TOKEN_KEYS: keys });

  for (const device of [pinned, tagged]) {
    const { url } = (await (await beat(device)).json()).firmware;
    expect(Buffer.from(await (await target.fetch(url, { token: device.token })).arrayBuffer()).equals(image)).toBe(
      true,
    );
  }
  expect((await target.fetch("/v1/status", { token: fleetToken })).status).toBe(200);
  expect(await target.admin("GET", "/v1/devices/pinned/ddns")).toMatchObject({ domains: ["home"] });

  expect(await target.cli(["restore", file])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/pinned, tagged\? Add --yes/),
  });
  await roost(target, "restore", file, "--yes");
  expect((await target.admin("GET", "/v1/fleet/backup")).notifiers).toEqual(
    (await source.admin("GET", "/v1/fleet/backup")).notifiers,
  );
  expect((await target.admin("GET", "/v1/rollouts")).rollouts).toMatchObject([
    { id: 1, tag: "clocks", progress: { total: 1 } },
  ]);
  await roost(target, "restore", file, "--only", "tagged", "--to", "spare");
  expect(await target.admin("GET", "/v1/devices/spare")).toMatchObject({ name: "spare", tags: ["clocks"] });
}, 240_000);

test("a backup that fails leaves the earlier file as it was", async () => {
  const file = join(folder, "nightly.roost");
  writeFileSync(file, "yesterday");
  expect(await source.cli(["backup", "nobody", "-o", file])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/No device has this id/),
  });
  expect([readFileSync(file, "utf8"), readdirSync(folder).filter((name) => name.endsWith(".partial"))]).toEqual([
    "yesterday",
    [],
  ]);
});
