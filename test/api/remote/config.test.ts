import { describe, expect, test } from "vitest";
import { failWrites } from "../../support/faults.ts";
import { connect } from "../../support/resp-socket.ts";
import { addDevice, api, refusal, stopClock } from "../../support/worker.ts";

const DECLARATION = {
  brightness: { type: "int", min: 0, max: 7, default: 3, group: "Display" },
  offset: { type: "float", advanced: true },
  debug: { default: false },
  units: { options: ["metric", "imperial"] },
  title: { type: "string", max: 8 },
  api_key: { secret: true, default: "factory" },
};

async function setUp(declaration?) {
  const device = await addDevice();
  const path = `${device.path}/config`;
  if (declaration) await api("PUT", `${path}/declaration`, { json: declaration, token: device.token });
  return {
    ...device,
    key: (name) => `${device.id}:config:${name}`,
    config: (options?, query = "") => api("GET", path + query, options),
    patch: (json) => api("PATCH", path, { json }),
    refusedPatch: (json) => refusal("PATCH", path, { json }),
    load: (body) => api("PUT", path, { body }),
  };
}

describe("settings are keys", () => {
  test("the API and Redis see the same values", async () => {
    const device = await setUp();
    const redis = await connect(device);
    expect(await device.config()).toEqual({ values: {}, version: 0, applied_version: null, declaration: null });
    await device.patch({ refresh: 20, debug: true, title: "Küche", layout: { rows: 2 } });
    expect(await redis.call("MGET", device.key("refresh"), device.key("debug"))).toEqual(["20", "1"]);
    await redis.call("SET", device.key("brightness"), "5");
    await device.patch({ refresh: null });
    await device.evict();
    expect(await device.config()).toMatchObject({ version: 3 });
    expect((await device.config()).values).toEqual({
      brightness: "5",
      debug: "1",
      layout: '{"rows":2}',
      title: "Küche",
    });
  });

  test.each([
    ["INCR", (key) => [["INCR", key("a")]], { a: "2" }],
    ["APPEND", (key) => [["APPEND", key("a"), "0"]], { a: "10" }],
    ["DEL", (key) => [["DEL", key("a")]], {}],
    ["RENAME", (key) => [["RENAME", key("a"), key("b")]], { b: "1" }],
    ["MOVE", (key) => [["MOVE", key("a"), 1]], {}],
    ["FLUSHALL", () => [["FLUSHALL"]], {}],
    [
      "SWAPDB",
      (key) => [
        ["SELECT", 1],
        ["SET", key("z"), 9],
        ["SWAPDB", 0, 1],
      ],
      { z: "9" },
    ],
    ["a transaction", (key) => [["MULTI"], ["SET", key("a"), 2], ["SET", key("b"), 3], ["EXEC"]], { a: "2", b: "3" }],
  ])("%s raises the version once", async (_, commands, values) => {
    const device = await setUp();
    await device.patch({ a: 1 });
    const redis = await connect(device);
    for (const command of commands(device.key)) await redis.call(...command);
    const config = await device.config();
    expect([config.version, config.values]).toEqual([2, values]);
  });

  test("an expiry removes a setting and raises the version", async () => {
    const clock = stopClock();
    const device = await setUp();
    await (await connect(device)).call("SET", device.key("boost"), "1", "EX", 60);
    clock.pass(61);
    await device.ringAlarm();
    expect(await device.beat()).toMatchObject({ config_version: 2 });
    expect((await device.config()).values).toEqual({});
  });

  test("the same value, another database, a list and the request keys change nothing", async () => {
    const device = await setUp();
    await device.patch({ a: 1 });
    const redis = await connect(device);
    for (const name of ["a", "controlPoint", "getValue", "getValue:ip", "update"])
      await redis.call("SET", device.key(name), 1);
    await redis.call("RPUSH", device.key("list"), 1);
    await redis.call("SELECT", 2);
    await redis.call("SET", device.key("b"), 1);
    const { version, values } = await device.config();
    expect([version, values]).toEqual([1, { a: "1" }]);
    expect((await device.refusedPatch({ update: "x" })).error).toMatch(/update: this key carries requests/);
  });

  test("a connected device hears of a change at once, and a sleeping one at its heartbeat", async () => {
    const device = await setUp();
    const [listener, redis] = [await connect(device), await connect(device)];
    await listener.call("SUBSCRIBE", "roost:config");
    await device.evict();
    await device.patch({ a: 1 });
    expect(await listener.next()).toEqual(["message", "roost:config", '{"version":1}']);
    redis.send("SET", device.key("b"), 2);
    redis.send("ROOST.CONFIG");
    expect(JSON.parse((await redis.replies(2))[1])).toEqual({ version: 2, values: { a: "1", b: "2" } });
    expect(await listener.next()).toEqual(["message", "roost:config", '{"version":2}']);

    expect(await device.beat({ config_version: 1 })).toMatchObject({ config_version: 2 });
    expect(await device.config()).toMatchObject({ version: 2, applied_version: 1 });
    await device.beat({ config_version: 2 });
    expect(await device.config()).toMatchObject({ version: 2, applied_version: 2 });
  });

  test("a change that cannot be stored leaves the value and the version as they were", async () => {
    const device = await setUp();
    await device.patch({ a: 1 });
    const cure = await failWrites(device.stub, "documents");
    expect(await device.refusedPatch({ a: 2 })).toMatchObject({ status: 503, code: "storage_failed" });
    await cure();
    expect(await device.config()).toMatchObject({ version: 1, values: { a: "1" } });
  });

  test("another key announces no change", async () => {
    const device = await setUp();
    const listener = await connect(device);
    await listener.call("SUBSCRIBE", "roost:config");
    await api("POST", `${device.path}/redis`, { json: ["SET", "other", 1] });
    expect(await listener.call("PING")).toEqual(["pong", ""]);
  });

  test("reading them does not depend on the size of the keyspace", async () => {
    const device = await setUp();
    await device.patch({ a: 1 });
    await api("POST", `${device.path}/redis`, { json: ["MSET", ...Array.from({ length: 4000 }, (_, n) => `k${n}`)] });
    await device.evict();
    expect((await device.config()).values).toEqual({ a: "1" });
    expect((await device.get("/usage")).rows_read).toBeLessThan(50);
  });

  test("the limits name themselves, and names that objects treat specially are names like any other", async () => {
    const device = await setUp();
    expect((await device.refusedPatch({ a: "x".repeat(8193) })).error).toMatch(/limit of 8192 bytes/);
    const many = Object.fromEntries(Array.from({ length: 257 }, (_, n) => [`s${n}`, n]));
    expect((await device.refusedPatch(many)).error).toMatch(/s256: the limit is 256 settings/);
    expect((await device.refusedPatch([1])).error).toMatch(/must be an object/);
    const { values } = await api("PATCH", `${device.path}/config`, { body: '{"__proto__": "p", "constructor": "c"}' });
    expect(Object.entries(values)).toEqual([
      ["__proto__", "p"],
      ["constructor", "c"],
    ]);
  });
});

describe("with a declaration", () => {
  test("it comes with the settings, complete and in the device's order", async () => {
    const { declaration } = await (await setUp(DECLARATION)).config();
    expect(declaration.map(({ name, type }) => `${name} ${type}`).join()).toBe(
      "brightness integer,offset number,debug boolean,units enum,title string,api_key string",
    );
    expect(declaration[0]).toEqual({
      name: "brightness",
      type: "integer",
      min: 0,
      max: 7,
      default: "3",
      group: "Display",
      advanced: false,
      secret: false,
    });
  });

  test("ROOST.DECLARE declares, writes nothing the second time, and names a mistake", async () => {
    const device = await setUp();
    const redis = await connect(device);
    const declare = (declaration) => redis.call("ROOST.DECLARE", JSON.stringify(declaration));
    expect(await declare(DECLARATION)).toBe("+OK");
    expect(await device.cost(() => declare(DECLARATION))).toMatchObject({ rows_written: 0 });
    expect(await declare({ a: { type: "int", max: 3, default: 9 } })).toMatch(/^-ERR .*a: the default is wrong/);
    expect(await declare({ a: { type: "colour" } })).toMatch(/^-ERR .*type/);
    expect((await device.config()).declaration).toHaveLength(6);
    const reader = await connect(device, { token: await device.addToken("read") });
    expect(await reader.call("ROOST.DECLARE", "{}")).toMatch(/^-/);
  });

  test("values are checked and tidied, and one bad value stops the whole change", async () => {
    const device = await setUp(DECLARATION);
    const { values } = await device.patch({ Brightness: " 07 ", debug: "yes", units: "Metric", extra: 1 });
    expect(values).toEqual({ brightness: "7", debug: "1", units: "metric", extra: "1" });
    const refused = await device.refusedPatch({
      brightness: 8,
      offset: "1,5",
      debug: "maybe",
      title: "far too long",
      units: "imperial",
    });
    expect(refused.error).toMatch(
      /brightness: it must be from 0 to 7; offset: .*point.*; debug: .*true or false; title: .*at most 8 bytes/,
    );
    expect((await device.config()).values).toEqual(values);
  });

  test("a secret is masked for all but the device, and the mask written back keeps it", async () => {
    const device = await setUp(DECLARATION);
    expect(JSON.stringify(await device.patch({ api_key: "hunter2" }))).not.toMatch(/hunter2|factory/);
    await device.patch({ api_key: "********", brightness: 1 });
    await device.load(JSON.stringify(await device.config()));
    expect((await device.config({ token: device.token })).values.api_key).toBe("hunter2");
    expect((await device.config({}, "?reveal=true")).values.api_key).toBe("hunter2");
    const token = await device.addToken("read");
    expect((await refusal("PUT", `${device.path}/config/declaration`)).error).toMatch(/is empty/);
    expect((await device.config({ token })).values.api_key).toBe("********");
    expect((await refusal("GET", `${device.path}/config?reveal=1`, { token })).status).toBe(403);
  });
});

test("a secret that was stored in another case than it is declared in is masked too", async () => {
  const device = await setUp();
  await device.patch({ API_KEY: "hunter2" });
  const { values } = await api("PUT", `${device.path}/config/declaration`, { json: DECLARATION });
  expect(values).toEqual({ API_KEY: "********" });
});

describe("an import", () => {
  test("ignores unknown names and rejects each bad value alone", async () => {
    const device = await setUp(DECLARATION);
    expect(await device.load(JSON.stringify({ brightness: 99, debug: true, gone: 1, units: "imperial" }))).toEqual({
      applied: ["debug", "units"],
      rejected: [{ name: "brightness", reason: "it must be from 0 to 7" }],
      ignored: ["gone"],
      version: 1,
    });
    expect((await device.config()).values).toEqual({ debug: "1", units: "imperial" });
  });

  const FILES = {
    JSON: '{\n  "refresh": 20,\n  "title": "Küche"\n}\n',
    lines: '# exported\n[display]\nrefresh = 20\n\ntitle="Küche"\n',
  };
  const windows = (text) => text.replaceAll("\n", "\r\n");
  const SAVED_AS = {
    "UTF-8": (text) => Buffer.from(text),
    "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${windows(text)}`),
    "UTF-16 LE": (text) => Buffer.from(`\ufeff${windows(text)}`, "utf16le"),
    "UTF-16 BE": (text) => Buffer.from(`\ufeff${windows(text)}`, "utf16le").swap16(),
    ANSI: (text) => Buffer.from(windows(text), "latin1"),
  };
  test.each(Object.keys(FILES).flatMap((file) => Object.keys(SAVED_AS).map((as) => [file, as])))(
    "reads %s saved as %s",
    async (file, as) => {
      const device = await setUp();
      await device.load(SAVED_AS[as](FILES[file]));
      expect((await device.config()).values).toEqual({ refresh: "20", title: "Küche" });
    },
  );

  test("says when it has guessed a code page", async () => {
    const device = await setUp();
    expect((await device.load(Buffer.from("title=Größe", "latin1"))).warnings).toEqual([
      expect.stringMatching(/Windows-1252/),
    ]);
  });

  test.each([
    [Buffer.from("a=1\ntitle=\xca\xf3\xf5\xed\xff", "latin1"), /^Line 2 is in a code page.*UTF-8/],
    ["", /empty/],
    ['{"a": 1', /not valid JSON/],
    ['[{"a": 1}]', /is an object/],
    ["a=1\nhunter2", /^Line 2 is not name=value\./],
  ])("refuses %j whole", async (body, problem) => {
    const device = await setUp();
    expect((await refusal("PUT", `${device.path}/config`, { body })).error).toMatch(problem);
    expect((await device.config()).version).toBe(0);
  });
});

test("a comment may follow a quoted value, and after a bare one it is kept with a warning", async () => {
  const device = await setUp();
  const { warnings } = await device.load('a = "x # y" # "why"\ncolour = #f00\nb=3 ; checked\nc="say "hi""');
  expect((await device.config()).values).toEqual({ a: "x # y", colour: "#f00", b: "3 ; checked", c: 'say "hi"' });
  expect(warnings).toEqual([expect.stringContaining("Line 3")]);
});
