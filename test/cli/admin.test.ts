import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../src/model/limits.ts";
import { roost } from "../support/program.ts";
import { type Service, startService } from "../support/service.ts";
import { temporaryFolder } from "../support/temporary-folder.ts";

const PATIENTLY = { timeout: 20_000 };

let service: Service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

async function text(...args: string[]) {
  const { code, stdout, stderr } = await service.cli(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

const json = async (...args: string[]) => JSON.parse(await text(...args, "--json"));

async function failure(args: string[], env = {}) {
  const { code, stdout, stderr } = await service.cli(args, { env });
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  return stderr;
}

const log = (id: string, message: string, level = "info") =>
  service.admin("POST", `/v1/devices/${id}/logs`, { message, level });

describe("devices", () => {
  test("add finds the local server, and the device's records follow its first heartbeat", async () => {
    const { stdout } = await roost(["device", "add", "porch", "--data", service.data]).ended;
    expect(stdout).toContain(`-p ${service.redisPort} GET hello`);
    await service.fetch("/v1/devices/self/heartbeat?rssi=-54", { token: /TOKEN=(\S+)/.exec(stdout)?.[1] ?? null });
    expect(await text("device", "show", "PORCH")).toMatch(/State +online.*RSSI +-54 dBm/s);
    await expect
      .poll(() => text("status", "--fresh", "--search", "porch"), PATIENTLY)
      .toMatch(/porch .* online .* -54/);
    expect(await text("device", "history", "porch", "rssi", "--since", "1h")).toMatch(/TIME +RSSI\n\S+ +-54\n/);
    expect(await text("device", "events", "porch")).toMatch(/ online .*Uptime: 100%/s);
    expect(await text("device", "usage", "porch")).toMatch(/Rows written +[1-9]/);
  });

  test("set changes only what is named", async () => {
    await text(
      "device",
      "add",
      "shed",
      "--name",
      "Shed",
      "--tag",
      "out,cold",
      "--tag",
      "far",
      "--period",
      "5m",
      "--public",
    );
    const kept = { name: "Shed", period: 300 };
    const tags = expect.arrayContaining(["out", "cold", "far"]);
    expect(await json("device", "set", "shed", "--grace", "1h")).toMatchObject({
      ...kept,
      grace: 3600,
      public: true,
      tags,
    });
    expect(await json("device", "set", "shed", "--no-public", "--tag", "")).toMatchObject({
      ...kept,
      public: false,
      tags: [],
    });
    expect(await text("device", "pause", "shed")).toBe("shed is paused.\n");
    expect(await text("device", "resume", "shed")).toBe("shed is new.\n");
    expect(await failure(["device", "set", "shed"])).toContain("Nothing to change");
  });

  test("remove needs --yes from a script", async () => {
    await service.createDevice("doomed");
    expect(await failure(["device", "remove", "doomed"])).toContain("Add --yes");
    expect((await service.fetch("/v1/devices/doomed")).status).toBe(200);
    await text("device", "remove", "doomed", "--yes");
    expect((await service.fetch("/v1/devices/doomed")).status).toBe(404);
  });

  test("list reads every page", async () => {
    const count = LIMITS.freshPage + 1;
    for (let n = 0; n < count; n++) await service.createDevice(`herd-${n}`, { tags: ["herd"] });
    const ids = async () => (await json("device", "list", "--tag", "herd", "--fresh")).devices.map(({ id }) => id);
    await expect.poll(async () => new Set(await ids()).size, PATIENTLY).toBe(count);
  });

  test("a device's text reaches the terminal without its escapes", async () => {
    const nasty = "x\x1b[2J\x9b31m\u202e";
    const { token } = await service.createDevice("nasty", { name: nasty });
    await service.fetch("/v1/devices/self/heartbeat", { token, json: { version: nasty, [nasty]: 1 } });
    await log("nasty", nasty);
    for (const args of [
      ["device", "show", "nasty"],
      ["status", "--fresh"],
      ["logs", "nasty"],
    ]) {
      const output = await text(...args);
      expect(output).toContain("[2J");
      expect(output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
    }
  });
});

test.each([
  { kind: "device", command: ["device", "token"], id: ["keyed"], role: ["--role", "read"], path: "/v1/devices/keyed" },
  { kind: "fleet", command: ["token"], id: [], role: [], path: "/v1/status" },
])("a $kind token works from add until revoke", async ({ command, id, role, path }) => {
  if (id[0]) await service.createDevice(id[0]);
  const token = (await text(...command, "add", ...id, ...role, "--name", "grafana")).trim();
  expect((await service.fetch(path, { token })).status).toBe(200);
  const tokenId = /^(\S+) +read +grafana/m.exec(await text(...command, "list", ...id))?.[1] ?? "";
  await text(...command, "revoke", ...id, tokenId);
  await expect.poll(async () => (await service.fetch(path, { token })).status, PATIENTLY).toBe(401);
});

describe("logs", () => {
  test("filters, counts and clears", async () => {
    await service.createDevice("chatty");
    await log("chatty", "broke", "error");
    await log("chatty", "fine");
    expect(await text("logs", "chatty", "--errors")).toMatch(/^\S+ ERROR .*broke\n$/);
    expect(await json("logs", "chatty", "-n", "1")).toMatchObject({ message: "fine" });
    await text("logs", "chatty", "--clear", "--yes");
    expect(await text("logs", "chatty")).toBe("");
  });

  test("follow prints each line once, across a crash, and ends when the device is removed", async () => {
    await service.createDevice("tailed");
    await log("tailed", "one");
    const tail = service.spawnCli(["logs", "tailed", "--follow"]);
    onTestFinished(async () => void (await tail.stop()));
    await tail.printed(/one/);
    await log("tailed", "two");
    await tail.printed(/two/);
    await service.crashRuntime();
    await log("tailed", "three");
    await tail.printed(/three/);
    await service.admin("DELETE", "/v1/devices/tailed");
    const { code, stdout } = await tail.ended;
    expect([code, stdout.match(/\w+$/gm)]).toEqual([1, ["one", "two", "three"]]);
  });
});

test("a span from before 1970 means all of the history", async () => {
  await service.createDevice("ancient");
  expect(await json("device", "history", "ancient", "--since", "99999999999d")).toMatchObject({ points: [] });
});

test.each([
  [[], null],
  [['say "hi"'], 'say "hi"'],
  [['{"sim": 8944500102198304826}', "--ttl", "1m"], { sim: "8944500102198304826" }],
])("the arguments %j of a command arrive whole", async (words, args) => {
  await service.fetch("/v1/devices", { json: { id: "commanded" } });
  expect(await json("command", "commanded", "dial", ...words)).toMatchObject({ name: "dial", args });
});

test("a request key that Redis refuses gets Redis's reason", async () => {
  await service.createDevice("asked");
  expect(await failure(["command", "asked", "getValue", "ip", "--ttl", "0"])).toContain("invalid expire time");
});

describe("files", () => {
  test("one that is named by a link is replaced, and the link stays", async () => {
    await service.createDevice("linked");
    const folder = temporaryFolder();
    const [file, link] = [join(folder, "settings.json"), join(folder, "latest")];
    writeFileSync(file, "old");
    symlinkSync(file, link);
    await text("config", "export", "linked", link);
    expect([lstatSync(link).isSymbolicLink(), readFileSync(file, "utf8")]).toEqual([true, "{}\n"]);
  });

  test("a backup that is interrupted leaves nothing behind", async () => {
    const silent = createServer(() => {}).listen(0, "127.0.0.1");
    await once(silent, "listening");
    onTestFinished(() => void silent.close());
    const folder = temporaryFolder();
    const url = `http://127.0.0.1:${(silent.address() as AddressInfo).port}`;
    const backup = service.spawnCli(["backup", "--url", url, "-o", join(folder, "fleet.roost")]);
    await expect.poll(() => readdirSync(folder), PATIENTLY).toHaveLength(1);
    const { code } = await backup.stop("SIGINT");
    expect([code, readdirSync(folder)]).toEqual([null, []]);
  });

  test("restore says why it cannot read a pipe", async () => {
    expect(await failure(["restore", "-"])).toContain("must be a file");
    const pipe = join(temporaryFolder(), "pipe");
    execFileSync("mkfifo", [pipe]);
    const writer = writeFile(pipe, "");
    expect(await failure(["restore", pipe])).toContain("it is a pipe");
    await writer;
  });

  test.each([["--print-keys"], ["--only=porch"]])("restore --from copies nothing when given %s", async (flag) => {
    const from = `redis://127.0.0.1:${service.redisPort}`;
    expect(await failure(["restore", "--from", from, "--to", "porch", flag])).toContain("go with a backup file");
  });
});

describe("finding the service", () => {
  async function otherServer() {
    const requests: unknown[] = [];
    const server = createServer((request, response) => {
      requests.push(request.headers.authorization);
      response.end("<h1>Router login</h1>");
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    return { server, requests, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
  }

  test("each mistake gets one line that names it", async () => {
    const other = await otherServer();
    expect(await failure(["status", "--data", temporaryFolder()])).toContain("No Roost is running on the data folder");
    expect(await failure(["status"], { ROOST_URL: "roost.example" })).toContain("starts with https://");
    expect(await failure(["status"], { ROOST_TOKEN: "wrong" })).toContain("ROOST_TOKEN");
    expect(await failure(["device", "show", "nobody"])).toMatch(/device/);
    expect(await failure(["device", "token", "revoke", "porch", ".."])).toContain("not a name or an id");
    expect(await failure(["status", "--url", other.url])).toContain("unexpected answer");
    await once(other.server.close(), "close");
    expect(await failure(["status", "--url", other.url])).toContain(
      `Cannot reach Roost at ${other.url} (ECONNREFUSED)`,
    );
  });

  test("takes an address and a token as they get pasted", async () => {
    const env = { ROOST_URL: `${service.url.toUpperCase()}/\r`, ROOST_TOKEN: `${service.adminToken}\r\n` };
    expect((await service.cli(["status"], { env })).code).toBe(0);
  });

  test("never sends the data folder's admin token to another address", async () => {
    const other = await otherServer();
    const stderr = await failure(["status", "--url", other.url, "--data", service.data], { ROOST_TOKEN: undefined });
    expect(stderr).toContain(`No token for ${other.url}`);
    expect(other.requests).toEqual([]);
  });
});

test("a missing subcommand is answered with the choices", async () => {
  const { code, stderr } = await service.cli(["config", "porch"]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Its commands are: .*show.*import/)]);
});
