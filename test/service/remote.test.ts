import { createHash } from "node:crypto";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { espImage } from "../support/esp-image.ts";
import { connectTcp } from "../support/resp-tcp.ts";
import { type Service, startService } from "../support/service.ts";
import { receiver } from "../support/stand-in-client.ts";
import { startStandIns } from "../support/stand-ins.ts";
import { temporaryFolder } from "../support/temporary-folder.ts";

let service: Service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

function fileWith(bytes) {
  const path = join(temporaryFolder(), "file");
  writeFileSync(path, bytes);
  return path;
}

async function roost(...args) {
  const { code, stdout, stderr } = await service.cli(args);
  expect({ code, stderr }).toMatchObject({ code: 0 });
  return stdout;
}

const beat = async ({ token }, json = {}) =>
  (await service.fetch("/v1/devices/self/heartbeat", { token, json })).json();

/** A request as Arduino's HTTPUpdate writes it, and the bytes of the answer until the server hangs up. */
async function httpUpdate(path, ...headers) {
  const socket = connect(service.port, "127.0.0.1");
  const usual = ["Host: roost.local", "User-Agent: ESP32-http-Update", "Connection: close", "x-ESP32-mode: sketch"];
  socket.write([`GET ${path} HTTP/1.0`, ...usual, ...headers, "", ""].join("\r\n"));
  const answer = await buffer(socket);
  const end = answer.indexOf("\r\n\r\n");
  return { head: answer.toString("latin1", 0, end + 2), body: answer.subarray(end + 4) };
}

test("a 2 MB image arrives byte for byte over raw HTTP/1.0, also after a crash and from the middle", async () => {
  const image = espImage({ size: 2 * 1024 * 1024 });
  const md5 = createHash("md5").update(image).digest("hex");
  const device = await service.createDevice("updater");
  expect(await roost("firmware", "upload", "clock", "1.1.0", fileWith(image))).toMatch(
    /Stored clock 1\.1\.0: 2 MiB for the esp32/,
  );
  expect(await roost("firmware", "pin", "updater", "clock", "1.1.0")).toMatch(/Assigned +clock 1\.1\.0, by a pin/);
  await service.restart();

  const basic = `Authorization: Basic ${btoa(`updater:${device.token}`)}`;
  const { head, body } = await httpUpdate(
    "/v1/devices/self/ota",
    basic,
    "x-ESP32-version: 1.0.0",
    "Accept-Encoding: gzip",
  );
  expect(head).toMatch(/^HTTP\/1\.[01] 200 /);
  expect(head).toMatch(/^Content-Length: 2097152\r$/im);
  expect(/^x-MD5: (.*)\r$/im.exec(head)[1]).toBe(md5);
  expect(head).not.toMatch(/^(?:Transfer-Encoding|Content-Encoding|Location):/im);
  expect(body.equals(image)).toBe(true);

  const rest = await httpUpdate(`/v1/devices/self/ota?_token=${device.token}`, "Range: bytes=1000001-");
  expect(rest.body.equals(image.subarray(1_000_001))).toBe(true);
  const current = await httpUpdate("/v1/devices/self/ota", basic, `x-ESP32-sketch-md5: ${md5}`);
  expect([current.head.slice(9, 12), current.body.length]).toEqual(["304", 0]);
});

test("a refused upload says which file to use, and one that breaks off leaves the version free", async () => {
  const image = espImage({ size: 3_000_000 });
  const refused = await service.cli([
    "firmware",
    "upload",
    "cut",
    "1",
    fileWith(Buffer.concat([Buffer.alloc(4096, 0xff), image])),
  ]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(/merged image.*\.ino\.bin/) });

  const socket = connect(service.port, "127.0.0.1").resume();
  socket.write(
    `PUT /v1/firmware/cut/1 HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${service.adminToken}\r\nContent-Length: 3000000\r\n\r\n`,
  );
  socket.end(image.subarray(0, 1_000_000));
  await new Promise((closed) => socket.on("close", closed));
  expect((await service.fetch("/v1/firmware/cut/1", { method: "PUT", body: espImage() })).status).toBe(201);
});

test("roost firmware rollout starts, shows a halt that a notifier hears of, and resumes", async () => {
  const standIns = await startStandIns();
  onTestFinished(() => standIns.stop());
  const webhook = receiver(standIns.url);
  await service.admin("POST", "/v1/notifiers", { kind: "webhook", url: webhook.url, events: ["firmware_failed"] });
  const device = await service.createDevice("lamp", { tags: ["lamps"] });
  await service.fetch("/v1/firmware/lamp/2", { method: "PUT", body: espImage() });
  expect(await roost("firmware", "rollout", "start", "lamp", "2", "--tag", "lamps", "--percent", "100%")).toMatch(
    /0 of 1 updated, 1 pending/,
  );
  await beat(device, { version: "1", firmware_failed: "2" });
  const alert = { event: "firmware_failed", message: expect.stringMatching(/lamp 2 failed.*Rollout 1 has halted/) };
  await vi.waitFor(async () => expect(await webhook.bodies()).toMatchObject([alert]), 20_000);
  expect(await roost("firmware", "rollout", "show", "1")).toMatch(
    /halted: lamp failed.*\nlamp +failed +the device refused/s,
  );
  expect(await roost("firmware", "rollout", "resume", "1", "--retry")).toMatch(/State +active/);
  expect((await beat(device)).firmware).toMatchObject({ version: "2" });
});

test("roost config sets, exports and imports, and keeps secrets off the screen", async () => {
  await service.createDevice("panel");
  await roost("config", "declare", "panel", fileWith('{"level": {"type": "int", "max": 7}, "key": {"secret": true}}'));
  expect(await roost("config", "set", "panel", "level=3", "key=a=b")).toMatch(
    /level +3 .*\nkey +\*{8} .*\nVersion 1, not confirmed/,
  );
  expect(await roost("config", "get", "panel", "key", "--reveal")).toBe("a=b\n");
  const file = join(temporaryFolder(), "panel.json");
  await roost("config", "export", "panel", file);
  expect([JSON.parse(readFileSync(file, "utf8")), statSync(file).mode & 0o777]).toEqual([
    { key: "a=b", level: "3" },
    0o600,
  ]);

  const notepad = fileWith(Buffer.from("\ufefflevel=9\r\nkey=new\r\nold=1\r\n", "utf16le"));
  expect(await service.cli(["config", "import", "panel", notepad])).toMatchObject({
    code: 1,
    stdout: "Applied: key\nIgnored: old\nRejected level: it must be at most 7\n",
  });
});

test("roost command --wait prints the result, and fails with the command", async () => {
  const device = await service.createDevice("robot");
  for (const [ok, code] of [
    [true, 0],
    [false, 1],
  ]) {
    const waiting = service.spawnCli(["command", "robot", "wave", '{"times": 2}', "--wait"]);
    await waiting.printed(/Waiting/);
    const [command] = (await beat(device)).commands;
    expect(command).toMatchObject({ name: "wave", args: { times: 2 } });
    await service.fetch(`/v1/devices/self/commands/${command.id}/result`, {
      token: device.token,
      json: { ok, output: "one\ntwo" },
    });
    expect(await waiting.ended).toMatchObject({ code, stdout: "one\ntwo\n" });
  }
});

test("firmware that only speaks Redis takes settings, a request and an update through the Redis port", async () => {
  const { token } = await service.createDevice("Watch");
  const firmware = await connectTcp(service.redisPort, token);
  await service.admin("PATCH", "/v1/devices/watch/config", { publishLogs: true });
  expect(await firmware.call("GET", "Watch:config:publishLogs")).toBe("1");

  const asking = service.spawnCli(["command", "watch", "getValue", "ip", "--wait"]);
  await vi.waitFor(async () => expect(await firmware.call("GET", "Watch:config:getValue")).toBe("ip"), 30_000);
  await firmware.call("SET", "Watch:config:getValue:ip", "192.168.1.20");
  await firmware.call("DEL", "Watch:config:getValue");
  expect(await asking.ended).toMatchObject({ code: 0, stdout: "192.168.1.20\n" });

  const image = espImage({ size: 300_000 });
  await service.fetch("/v1/firmware/zw/0.2.0.6", { method: "PUT", body: image });
  await roost("firmware", "update-key", "watch", "zw", "0.2.0.6", "--otp", "619");
  const { url, size, otp } = JSON.parse(await firmware.call("GET", "Watch:config:update"));
  expect([size, otp]).toEqual([image.length, 619]);
  expect((await httpUpdate(`/${url}`)).body.equals(image)).toBe(true);
  expect((await service.admin("GET", "/v1/devices/watch/config")).values).toEqual({ publishLogs: "1" });
});
