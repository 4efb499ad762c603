import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { approachText } from "../../../src/model/access.ts";
import { SectionWriter } from "../../../src/model/backup-file.ts";
import { handleOf } from "../../../src/model/tokens.ts";
import { failWrites } from "../../support/faults.ts";
import { addImage } from "../../support/firmware.ts";
import { connect } from "../../support/resp-socket.ts";
import { addDevice, api, eventually, fleetStub, refusal, request, stopClock } from "../../support/worker.ts";

const redis = async ({ path }, ...json) => (await api("POST", `${path}/redis`, { json })).result;
const backUp = async ({ path }) => Buffer.from(await (await request("GET", `${path}/backup`)).arrayBuffer()).toString();
const restore = ({ path }, body, query = "") => api("POST", `${path}/restore${query}`, { body });
const linesOf = (file) => file.trimEnd().split("\n");
const recordsOf = (file) => linesOf(file).map((line) => ({ ...JSON.parse(line), check: undefined }));

function sealed(records) {
  const writer = new SectionWriter();
  return records.map((record) => Buffer.from(writer.line(record)).toString()).join("");
}

function leftovers({ id }) {
  const query = "SELECT name FROM sqlite_master WHERE name LIKE 'transfer%'";
  return runInDurableObject(env.DEVICE.getByName(handleOf(id)), (_, { storage }) => storage.sql.exec(query).toArray());
}

async function furnished() {
  const device = await addDevice({ name: "Kitchen", tags: ["home"], period: 60 });
  await device.beat({ version: "1.0.0", rssi: -60 });
  await api("PATCH", `${device.path}/config`, { json: { brightness: 3 } });
  await api("POST", `${device.path}/logs`, { json: { level: "error", message: "Küche\u0000" } });
  await redis(device, "SET", "greeting", "hello", "PXAT", "9007199254740999");
  return device;
}

/** Large enough to be streamed from a snapshot, and not read in one go. */
async function large() {
  const device = await addDevice();
  for (let batch = 0; batch < 6; batch++) {
    await redis(device, "MSET", ...Array.from({ length: 500 }, (_, n) => [`k${batch}:${n}`, "v".repeat(2000)]).flat());
    await redis(device, "RPUSH", "list", ...Array.from({ length: 500 }, (_, n) => `${batch}:${n}`.padEnd(2000)));
  }
  return device;
}

test("a deleted device comes back with its record, tokens, settings, logs, history and keys", async () => {
  const device = await furnished();
  const read = () => Promise.all(["/tokens", "/config", "/logs?ring=errors", "/history"].map(device.get));
  const before = await read();
  const response = await request("GET", `${device.path}/backup`);
  expect(response.headers.get("Content-Disposition")).toContain(`attachment; filename="${device.id}-`);
  const file = Buffer.from(await response.arrayBuffer()).toString();
  expect(file).not.toContain(device.token);
  await api("DELETE", device.path);

  expect(await restore(device, file)).toMatchObject({
    done: true,
    id: device.id,
    token_keys_missing: false,
    warnings: [],
  });
  expect(await read()).toEqual(before);
  expect((await api("GET", `/v1/status?q=${device.id}`)).devices).toMatchObject([
    { name: "Kitchen", period: 60, state: "online" },
  ]);
  await device.evict();
  const client = await connect(device);
  client.send("PEXPIRETIME", "greeting");
  expect(await client.nextRaw()).toBe(":9007199254740999\r\n");
  expect(await leftovers(device)).toEqual([]);
  expect(recordsOf(await backUp(device)).flatMap(({ indexes = [] }) => indexes)).toEqual(
    recordsOf(file).flatMap(({ indexes = [] }) => indexes),
  );
});

test("a small backup writes no row", async () => {
  const device = await furnished();
  expect(await device.cost(() => backUp(device))).toMatchObject({ rows_written: 0 });
});

test("restoring over a device replaces its data, keeps its newer tokens, and makes it fetch its settings", async () => {
  const device = await furnished();
  await api("POST", `${device.path}/commands`, { json: { name: "wipe" } });
  const file = await backUp(device);
  const token = await device.addToken("write");
  const client = await connect(device);
  await client.call("SET", "later", "1");
  await api("PATCH", `${device.path}/config`, { json: { brightness: 7 } });
  await api("POST", `${device.path}/commands`, { json: { name: "reboot" } });

  await restore(device, `\ufeff${file.replaceAll("\n", "\r\n")}`);
  await client.closed();
  expect(await redis(device, "KEYS", "[gl]*")).toEqual(["greeting"]);
  expect(await api("GET", `${device.path}/config`, { token })).toMatchObject({
    version: 3,
    values: { brightness: "3" },
  });
  expect((await device.beat()).commands).toEqual([]);
  expect(await api("POST", `${device.path}/commands`, { json: { name: "next" } })).toMatchObject({ id: 3 });
});

test("an old backup does not make a living device look silent", async () => {
  const clock = stopClock();
  const device = await furnished();
  const file = await backUp(device);
  clock.pass(86_400);
  await device.beat({ rssi: -40 });
  await restore(device, file);
  await device.ringAlarm();
  expect(await device.get()).toMatchObject({ state: "online", heartbeat: { rssi: -40 } });
  expect((await device.get("/events")).events.map(({ type }) => type)).not.toContain("offline");
});

test("under another id, the settings follow the id and the tokens stay behind", async () => {
  const source = await furnished();
  const target = await addDevice();
  const { warnings } = await restore(target, await backUp(source));
  expect(warnings).toEqual([expect.stringMatching(/tokens of .* were left out/)]);
  expect(await target.get()).toMatchObject({ id: target.id, name: "Kitchen", state: "new" });
  expect(await redis(target, "KEYS", "*:config:*")).toEqual([`${target.id}:config:brightness`]);
  expect((await api("GET", `${target.path}/config`, { token: target.token })).values).toEqual({ brightness: "3" });
  expect((await target.get("/tokens")).tokens).toHaveLength(1);
  expect((await source.get("/config")).values).toEqual({ brightness: "3" });
});

test("a restored device rejoins its rollout, and loses a pin whose image is gone", async () => {
  const tag = crypto.randomUUID();
  const [device, pinned, rolled] = [
    await addDevice({ tags: [tag] }),
    await addImage(),
    await addImage({ version: "3" }),
  ];
  await api("PUT", `${device.path}/firmware`, { json: pinned.release });
  const file = await backUp(device);
  await api("DELETE", `${device.path}/firmware`);
  await restore(device, file);
  expect((await refusal("DELETE", pinned.path)).code).toBe("image_in_use");

  await api("DELETE", `${device.path}/firmware`);
  await api("DELETE", pinned.path);
  await api("POST", "/v1/rollouts", { json: { ...rolled.release, tag } });
  expect((await restore(device, file)).warnings).toEqual([expect.stringMatching(/pin was dropped/)]);
  await eventually(async () => expect((await device.beat()).firmware?.version).toBe("3"));
});

test("a backup from under another token key says so, without the key", async () => {
  const device = await furnished();
  const [header, ...rest] = recordsOf(await backUp(device));
  const result = await restore(device, sealed([{ ...header, token_keys: ["their key"] }, ...rest]));
  expect(result).toMatchObject({ token_keys_missing: true, warnings: [expect.stringMatching(/ROOST_OLD_TOKEN_KEYS/)] });
  expect(JSON.stringify(result)).not.toContain("their key");
});

describe("a bad file is refused and changes nothing", () => {
  const edit = (change) => (file) => sealed(change(recordsOf(file)));
  test.each([
    ["cut in a line", (file) => file.slice(0, file.length / 2), /damaged or cut off at line \d+/],
    ["cut at a line's end", (file) => linesOf(file).slice(0, -1).join("\n"), /is cut off/],
    ["with a changed character", (file) => file.replace("hello", "hallo"), /damaged/],
    ["with a line missing", (file) => linesOf(file).toSpliced(2, 1).join("\n"), /damaged .* line 3/],
    ["twice in a row", (file) => file + file, /more than one device/],
    ["that is empty", () => "", /empty/],
    ["that is something else", () => '{"brightness": 3}', /not a Roost backup/],
    [
      "from a newer release",
      edit(([header, ...rest]) => [{ ...header, release: "99.0.0" }, ...rest]),
      /Roost 99\.0\.0.*Upgrade/,
    ],
    ["in a newer format", edit(([header, ...rest]) => [{ ...header, roost_backup: 2 }, ...rest]), /newer Roost/],
    ["without the device's record", edit((records) => [records[0], records.at(-1)]), /lacks the device's record/],
  ])("%s", async (_, spoil, problem) => {
    const device = await furnished();
    const body = spoil(await backUp(device));
    await redis(device, "SET", "greeting", "newer");
    expect(await refusal("POST", `${device.path}/restore`, { body })).toMatchObject({
      status: 400,
      code: "invalid_backup",
      error: expect.stringMatching(problem),
    });
    expect(await redis(device, "GET", "greeting")).toBe("newer");
    expect(await leftovers(device)).toEqual([]);

    await refusal("POST", `${device.path}-new/restore`, { body });
    expect((await api("GET", `/v1/status?q=${device.id}`)).devices).toHaveLength(1);
  });
});

test("a restore that storage refuses halfway leaves the data as it was", async () => {
  const device = await furnished();
  const lines = linesOf(await backUp(device));
  await redis(device, "SET", "greeting", "newer");
  const cut = lines.findIndex((line) => line.startsWith('{"table":"redis_keys"')) + 1;
  await restore(device, lines.slice(0, cut).join("\n"), "?upload=full-disk");
  await failWrites(device.stub, "transfer_staged_redis_keys");
  const body = lines.slice(cut).join("\n");
  expect((await refusal("POST", `${device.path}/restore?upload=full-disk&part=1`, { body })).code).toBe(
    "storage_failed",
  );
  expect([await redis(device, "GET", "greeting"), await leftovers(device)]).toEqual(["newer", []]);
});

describe("a restore whose Worker is stopped once the tables are exchanged", () => {
  async function interrupted() {
    const clock = stopClock();
    const tag = crypto.randomUUID();
    const [device, image] = [await addDevice({ name: "Before", tags: [tag], period: 9000 }), await addImage()];
    const { id } = await api("POST", "/v1/rollouts", { json: { ...image.release, tag } });
    await api("POST", `${device.path}/commands`, { json: { name: "wipe" } });
    const file = await backUp(device);
    await api("DELETE", `/v1/rollouts/${id}`);
    await api("PATCH", device.path, { json: { name: "After" } });
    const approach = approachText({ credential: { kind: "admin" }, right: "admin", origin: { address: null } });
    const taken = await device.stub().call(approach, "backup.take", new Response(file).body, { part: 0 }, false);
    expect(taken.value.done).toBe(true);
    return { clock, device, listed: async () => (await api("GET", `/v1/status?q=${device.id}`)).devices[0].name };
  }

  test("hands over no old command or image, and is finished by the alarm within seconds", async () => {
    const { clock, device, listed } = await interrupted();
    expect(await device.beat()).toMatchObject({ commands: [], firmware: null });
    expect(await device.get("/commands/1")).toMatchObject({ name: "wipe", state: "expired" });
    clock.pass(10);
    await device.ringAlarm();
    await eventually(async () => expect(await listed()).toBe("Before"));
  });

  test("is finished before another one begins, which may fail", async () => {
    const { device, listed } = await interrupted();
    expect((await refusal("POST", `${device.path}/restore`, { body: "no backup" })).code).toBe("invalid_backup");
    expect(await listed()).toBe("Before");
  });
});

test("while the fleet fails, finishing a restore again undoes no later heartbeat", async () => {
  const clock = stopClock();
  const [source, target, image] = [await furnished(), await addDevice(), await addImage()];
  await api("PUT", `${source.path}/firmware`, { json: image.release });
  const body = await backUp(source);
  const cure = await failWrites(fleetStub, "pins");
  expect((await refusal("POST", `${target.path}/restore`, { body })).status).toBe(503);
  await cure();
  await target.beat({ rssi: -40 });
  clock.pass(60);
  expect(await target.ringAlarm()).toBe(true);
  expect((await target.get()).heartbeat).toMatchObject({ rssi: -40 });
});

describe("an upload in parts", () => {
  test("outlives an eviction, and takes effect only with its last part", async () => {
    const device = await furnished();
    const lines = linesOf(await backUp(device));
    await redis(device, "SET", "greeting", "newer");
    for (const [part, line] of lines.entries()) {
      expect(await redis(device, "GET", "greeting")).toBe("newer");
      await device.evict();
      expect((await restore(device, line, `?upload=my-upload&part=${part}`)).done).toBe(part === lines.length - 1);
    }
    expect(await redis(device, "GET", "greeting")).toBe("hello");
  });

  test("refuses a part out of turn, and is cleared away when it is abandoned", async () => {
    const clock = stopClock();
    const device = await furnished();
    const lines = linesOf(await backUp(device));
    await restore(device, lines.slice(0, 4).join("\n"), "?upload=my-upload");
    for (const query of ["upload=my-upload&part=2", "upload=not-my-upload&part=1"]) {
      expect((await refusal("POST", `${device.path}/restore?${query}`, { body: lines[4] })).status).toBe(409);
    }
    expect(await leftovers(device)).not.toEqual([]);
    await device.evict();
    clock.pass(16 * 60);
    await device.ringAlarm();
    expect(await leftovers(device)).toEqual([]);
  });
});

describe("a large backup", () => {
  test("shows one moment, whatever is written while it is read", async () => {
    const device = await large();
    const quiet = recordsOf(await backUp(device));
    const response = await request("GET", `${device.path}/backup`);
    const reader = response.body.getReader();
    const chunks = [(await reader.read()).value];
    await api("POST", `${device.path}/redis/pipeline`, {
      json: [
        ["LTRIM", "list", 1000, 1999],
        ["RPUSH", "list", "new"],
        ["SET", "k0:0", "changed"],
        ["SET", "fresh", 1],
        ["DEL", "k5:499"],
      ],
    });
    await device.beat();
    expect(await leftovers(device)).not.toEqual([]);
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      if (chunks.push(read.value) === 50) await redis(device, "FLUSHALL");
    }
    const file = Buffer.concat(chunks).toString();
    const rowsOf = (records) => JSON.stringify(records.flatMap(({ rows = [] }) => rows));
    expect(rowsOf(recordsOf(file)) === rowsOf(quiet)).toBe(true);
    expect([await redis(device, "DBSIZE"), await leftovers(device)]).toEqual([0, []]);

    await restore(device, file);
    expect([await redis(device, "DBSIZE"), await redis(device, "LLEN", "list")]).toEqual([3001, 3000]);
  });

  test("that nobody reads to its end leaves nothing behind", async () => {
    const clock = stopClock();
    const device = await large();
    const response = await request("GET", `${device.path}/backup`);
    expect(await leftovers(device)).not.toEqual([]);
    clock.pass(11 * 60);
    await device.ringAlarm();
    expect(await leftovers(device)).toEqual([]);
    await response.body.cancel();
  });
});

test("a deleted device comes back in its first spelling, which its firmware's keys have", async () => {
  const device = await addDevice({ id: "ZeroWatch" });
  await api("PATCH", `${device.path}/config`, { json: { brightness: 3 } });
  const file = await backUp(device);
  await api("DELETE", device.path);
  expect((await restore({ path: "/v1/devices/zerowatch" }, file)).id).toBe("ZeroWatch");
  expect(await redis(device, "GET", "ZeroWatch:config:brightness")).toBe("3");
  expect((await api("GET", "/v1/status?q=zerowatch")).devices).toMatchObject([{ id: "ZeroWatch" }]);
});

test("spaces that an editor left at the ends of lines do not spoil a backup", async () => {
  const device = await furnished();
  const file = (await backUp(device)).replaceAll("\n", " \t\r\n  \n");
  expect(await restore(device, file)).toMatchObject({ done: true });
});
