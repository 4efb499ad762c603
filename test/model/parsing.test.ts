import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nextBoot, UNKNOWN_BOOT } from "../../src/model/boot.ts";
import { RoostError } from "../../src/model/errors.ts";
import { parseFirmwareJson, parseJson } from "../../src/model/json.ts";
import { parseHeartbeat } from "../../src/model/parse-heartbeat.ts";
import { parseLogs } from "../../src/model/parse-logs.ts";
import { decodeText } from "../../src/model/text.ts";
import { handleOf, mintToken, readToken } from "../../src/model/tokens.ts";

const seeded = { seed: 32, numRuns: 500 };

describe("a heartbeat", () => {
  test.each(["nan", "NaN", "-nan", "inf", "-inf", "ovf", '"nan"', "null", "", "1e999"])(
    "drops only the reading %j",
    (bad) => {
      const beat = parseHeartbeat(`{"a":1,"t":${bad},"rssi":${bad},"b":2}`);
      expect([beat.metrics, beat.attributes, beat.fields]).toEqual([{ a: 1, b: 2 }, {}, {}]);
      expect(beat.dropped.map(({ name }) => name)).toEqual(["t", "rssi"]);
    },
  );

  test("takes what printf leaves behind", () => {
    const beat = parseHeartbeat('{"ip":192.168.1.20,"note":"a\tb C:\\dir nan","Uptime":" 12","volts":.5,"ok":true,}');
    expect(beat).toMatchObject({ fields: { ip: "192.168.1.20", uptime: 12 }, metrics: { volts: 0.5 }, dropped: [] });
    expect(beat.attributes).toEqual({ note: "a\tb C:\\dir nan", ok: "true" });
  });

  test("keeps digits that name something as text", () => {
    const beat = parseHeartbeat("version=1.10&serial=007&iccid=89440000000000000001&services.ntp=ok");
    expect(beat).toMatchObject({ fields: { version: "1.10" }, services: { ntp: "ok" } });
    expect(beat.attributes).toEqual({ serial: "007", iccid: "89440000000000000001" });
  });

  test("keeps 32 metrics and names the rest", () => {
    const beat = parseHeartbeat(Array.from({ length: 33 }, (_, at) => `m${at}=1`).join("&"));
    expect(Object.keys(beat.metrics)).toHaveLength(32);
    expect(beat.dropped).toEqual([{ name: "m32", reason: "a heartbeat holds at most 32 metrics" }]);
  });

  test("refuses deep nesting by name", () => {
    expect(() => parseHeartbeat(`{"a":${"[".repeat(30_000)}`)).toThrow("32 levels");
  });
});

test("any body gives a result or a clear error", async () => {
  const pieces = [
    "{",
    "}",
    "[",
    "]",
    ":",
    ",",
    '"',
    "\\",
    "=",
    "&",
    "%ff",
    "\n",
    "nan",
    "1",
    '"log"',
    '"services"',
    '"message"',
    '"__proto__"',
  ];
  const body = fc.oneof(
    fc.json(),
    fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((some) => some.join("")),
  );
  const property = fc.property(body, fc.constantFrom(parseHeartbeat, parseLogs), (text, parse) => {
    try {
      expect(parse(text)).toBeTypeOf("object");
    } catch (error) {
      expect(error).toBeInstanceOf(RoostError);
    }
  });
  await fc.assert(property, { ...seeded, numRuns: 3000 });
});

test("mending one value leaves the rest of the JSON as it was", async () => {
  const property = fc.property(fc.json({ maxDepth: 4 }), (json) => {
    expect(parseFirmwareJson(`[${json}, nan]`)).toEqual([parseJson(json), "nan"]);
  });
  await fc.assert(property, seeded);
});

test("text reads the same from UTF-8, UTF-16 and beside a stray byte", async () => {
  const property = fc.property(fc.string({ unit: "grapheme" }), (rest) => {
    const text = `{"${rest}"}`;
    const wide = Buffer.from(`\ufeff${text}`, "utf16le");
    for (const bytes of [Buffer.from(`\ufeff${text}`), wide, Buffer.from(wide).swap16(), wide.subarray(2)]) {
      expect(decodeText(bytes)).toBe(text);
    }
    expect(decodeText(Buffer.concat([Buffer.from(text), Buffer.of(0xe9)]))).toBe(`${text}é`);
  });
  await fc.assert(property, seeded);
});

test.each([
  [
    "E (120) wifi: lost\r\n[  1234][W][main.cpp:9] loop(): slow\n[debug] x\nNote: y",
    ["error", "warn", "debug", "info"],
  ],
  ['{"message":"a","level":"error"}\n{"msg":"b"}', ["error", "info"]],
  ['["a", {"Message":"b","Level":"Fatal"}]', ["info", "error"]],
  ["level=warn&message=a+b", ["warn"]],
  ['{"message":"raw\nnewline"}', ["info"]],
])("log lines %j have the levels %j", (body, levels) => {
  expect(parseLogs(body).lines.map(({ level }) => level)).toEqual(levels);
});

test("one bad log entry does not lose the others", () => {
  const { lines, warnings } = parseLogs('[{"level":"info"},{"message":"kept","level":"loud"}]');
  expect(lines).toMatchObject([{ message: "kept", level: "info" }]);
  expect(warnings).toEqual([expect.stringContaining("Entry 1"), expect.stringContaining("Entry 2")]);
});

test.each([
  ["uptime that runs on", { uptime: 100 }, 300, { uptime: 398 }, 0],
  ["uptime that falls", { uptime: 100 }, 300, { uptime: 20 }, 1],
  ["a boot that has outlasted the one before", { uptime: 10 }, 3600, { uptime: 600 }, 1],
  ["a clock that stood still in light sleep", { uptime: 5000 }, 600, { uptime: 5010 }, 0],
  ["the wrap of millis()", { uptime: 4_294_900 }, 300, { uptime: 232 }, 0],
  ["a new boot id", { boot_id: "a", uptime: 1 }, 1, { boot_id: "b", uptime: 2 }, 1],
  ["the same boot id", { boot_id: "a", uptime: 9 }, 1, { boot_id: "a", uptime: 2 }, 0],
])("reboot detection with %s", (_, first, seconds, second, reboots) => {
  expect(nextBoot(nextBoot(UNKNOWN_BOOT, first, 0), second, seconds * 1000).count).toBe(reboots);
});

test("a token names its device, and no character of it can be changed", () => {
  const token = mintToken("key", handleOf("Porch"));
  expect(readToken("key", token)).toMatchObject({ kind: "token", handle: handleOf("porch") });
  expect(readToken("other key", token)).toBeUndefined();
  for (let at = 0; at < token.length; at++) {
    expect(
      readToken("key", token.slice(0, at) + (token[at] === "A" ? "B" : "A") + token.slice(at + 1)),
    ).toBeUndefined();
  }
});

describe("hand-built JSON that is broken", () => {
  const read = (body) => {
    const { fields, metrics, attributes, dropped } = parseHeartbeat(body);
    return [{ ...fields, ...metrics, ...attributes }, dropped.map(({ name }) => name)];
  };

  test.each([
    ['{"temp":21,5,"rssi":-50}', { rssi: -50 }, ["temp"]],
    ['{"ssid":"Bob"s, "fast" net","rssi":-50}', { ssid: 'Bob"s, "fast" net', rssi: -50 }, []],
    ['{"a":"x" "b":"y","rssi":-50}', { rssi: -50 }, ["a"]],
    ['{"rssi":-50,"uptime":86', { rssi: -50 }, ["uptime"]],
    ['{"rssi":-50,"version":"1.2', { rssi: -50 }, ["version"]],
    ['{"rssi":-50,"version":"', { rssi: -50 }, ["version"]],
    ['{"rssi":-50,"upt', { rssi: -50 }, ["upt"]],
    ["{'rssi': -50, 'version': '1.2", { rssi: -50 }, ["version"]],
    ['{"rssi":-50,', { rssi: -50 }, []],
    ['{"rssi":-50,"log":[{"error":"a"b","status":"error"}],"uptime":9}', { rssi: -50, uptime: 9 }, ["log"]],
    [
      `{'rssi': -50, 'room': 'None "of" Bob\\'s', 'a': "it's", 'time_synced': True, 't': None}`,
      { rssi: -50, room: `None "of" Bob's`, a: "it's", time_synced: true },
      ["t"],
    ],
  ])("%s keeps its whole fields", (body, kept, dropped) => {
    expect(read(body)).toEqual([kept, dropped]);
  });

  test("cut at any place, it gives no value that was not sent", () => {
    const sent = { rssi: -61, uptime: 86400, version: "1.20.3", services: { ntp: "ok" }, lux: 310.5, room: "a, b" };
    const text = JSON.stringify(sent);
    for (let end = text.indexOf(",") + 1; end < text.length; end++) {
      expect(sent, text.slice(0, end)).toMatchObject(read(text.slice(0, end))[0]);
    }
  });

  test("with no whole field, it is refused", () => {
    expect(() => parseHeartbeat('{"rssi":-5')).toThrow("not valid JSON");
  });

  test("a log line keeps its unescaped quotes, and one that is cut off is kept as it came", () => {
    expect(parseLogs('{"level":"warn","message":"open "a.txt" failed"}')).toMatchObject({
      lines: [{ level: "warn", message: 'open "a.txt" failed' }],
      warnings: [],
    });
    const cut = '{"level":"error","message":"pump sta';
    expect(parseLogs(cut)).toMatchObject({
      lines: [{ level: "error", message: cut }],
      warnings: [expect.stringContaining("cut off")],
    });
  });
});

test("a line in ESP-IDF's colours gets its level, and loses the colours", () => {
  expect(parseLogs("\x1b[0;31mE (120) wifi: lost\x1b[0m\n").lines).toMatchObject([
    { level: "error", message: "E (120) wifi: lost" },
  ]);
});

test("a heartbeat's log may be one entry without a list", () => {
  for (const body of ['{"log":"42"}', '{"log":{"error":"42"}}', "log=42"]) {
    expect(parseHeartbeat(body).log).toMatchObject([{ message: "42" }]);
  }
});
