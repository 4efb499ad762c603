import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import { eventData } from "../../src/cli/admin/event-stream.ts";
import { formatDuration } from "../../src/cli/admin/format.ts";
import { Output } from "../../src/cli/admin/output.ts";
import { parsePort, parseSeconds } from "../../src/cli/arguments.ts";
import { formatBytes } from "../../src/model/wording.ts";

function printed(print: () => void) {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  print();
  const text = log.mock.calls.join("\n");
  log.mockRestore();
  return text;
}

test("no text brings a control character or an extra line to the terminal, and JSON keeps its value", async () => {
  const unit = fc.constantFrom(...'a \\"\x1b\x07\r\n\t\0\x7f\x9b\u2028\u202eé🐦');
  await fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      const table = printed(() => new Output(false).grid([text], [[text]], ""));
      const json = printed(() => new Output(true).result(text, () => {}));
      expect(table.split("\n")).toHaveLength(2);
      expect(table.replace("\n", "") + json).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
      expect(JSON.parse(json)).toBe(text);
    }),
    { seed: 1 },
  );
});

test("columns line up under wide and combining characters", () => {
  const rows = [
    ["温度", 1],
    ["e\u0301te\u0301", null],
    ["🐦", true],
  ];
  expect(printed(() => new Output(false).grid(["id", "n"], rows, ""))).toBe(
    "ID    N\n温度  1\ne\u0301te\u0301   -\n🐦    yes",
  );
});

test("durations and sizes read as people write them", () => {
  expect(["90", "5m", "1.5H", "2 d"].map(parseSeconds)).toEqual([90, 300, 5400, 172_800]);
  expect([0, 59.6, 5400, 3605, 90_061].map(formatDuration)).toEqual(["0s", "1m", "1h 30m", "1h", "1d 1h"]);
  expect([0, 1023, 1536, 2 ** 24].map(formatBytes)).toEqual(["0 B", "1023 B", "1.5 KiB", "16 MiB"]);
  for (const text of ["", "-5", "5x", "soon"]) expect(() => parseSeconds(text)).toThrow("Give seconds");
  for (const text of ["", "-1", "65536", "80a", "1e3"]) expect(() => parsePort(text)).toThrow("from 0 to 65535");
});

test("server-sent events survive a cut at any byte", async () => {
  const bytes = Buffer.from(": hello\n\nid: 1\r\ndata: é\r\n\r\ndata:a\ndata: b\n\ndata: unfinished");
  for (let cut = 0; cut <= bytes.length; cut++) {
    const chunks = ReadableStream.from([bytes.subarray(0, cut), bytes.subarray(cut)]);
    expect(await Array.fromAsync(eventData(chunks))).toEqual(["é", "a\nb"]);
  }
});
