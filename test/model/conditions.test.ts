import zoneOfCoordinates from "@photostructure/tz-lookup";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { heightAt, nextTurn } from "../../src/model/tide.ts";
import { HOUR, MINUTE } from "../../src/model/time.ts";
import { airText, compassPoint } from "../../src/model/weather-words.ts";
import { zoneAt, zoneNamed } from "../../src/model/zones/index.ts";
import { fixedRule, offsetAt } from "../../src/model/zones/posix.ts";
import { ZONES_BY_RULE } from "../../src/model/zones/table.ts";

test("hourly levels in centimetres give a mixed tide's turns within 10 minutes and its height within 2 cm", async () => {
  const phase = fc.double({ min: 0, max: 2 * Math.PI, noNaN: true });
  const property = fc.property(phase, phase, fc.integer({ min: 24 * 60, max: 48 * 60 }), (lunar, daily, minutes) => {
    const wave = (time, hours, shift) => Math.cos((2 * Math.PI * time) / (hours * HOUR) + shift);
    const sea = (time) => wave(time, 12.42, lunar) + 0.5 * wave(time, 23.93, daily);
    const levels = { start: 0, heights: Array.from({ length: 120 }, (_, hour) => +sea(hour * HOUR).toFixed(2)) };
    const now = minutes * MINUTE;
    expect(Math.abs(heightAt(levels, now) - sea(now))).toBeLessThan(0.02);
    for (const [kind, sign] of Object.entries({ high: 1, low: -1 })) {
      const turn = nextTurn(levels, kind, now);
      const slope = (time) => sign * (sea(time + 1000) - sea(time));
      expect([slope(turn.time - 10 * MINUTE) > 0, slope(turn.time + 10 * MINUTE) < 0]).toEqual([true, true]);
      expect(Math.abs(turn.height - sea(turn.time))).toBeLessThan(0.02);
      expect(turn.time - now).toSatisfy((wait) => wait > 0 && wait < 14 * HOUR);
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 300 });
});

test("still water, a ripple and a gap are no turn of the tide, and a level stand is one", () => {
  const high = (...heights) => nextTurn({ start: 0, heights }, "high", 0);
  expect(high(...Array(12).fill(0.1))).toBeNull();
  expect(high(0, 0.1, 0.2, 0.31, 0.3, 0.4, 0.5, 0.6, 0.7)).toBeNull();
  expect(high(-0.9, -0.7, -0.5, -0.3, null, -0.5, -0.7, -0.9)).toBeNull();
  expect(high(0, 0.1, 0.2, 0.3, 0.3, 0.2, 0.1, 0).time).toBe(3.5 * HOUR);
  expect(heightAt({ start: 0, heights: [1, 1, 1] }, 5 * HOUR)).toBeNull();
});

test("compass points and air quality change at their edges", () => {
  expect([0, 11, 12, 90, 348, 349, 360].map(compassPoint)).toEqual(["N", "N", "NNE", "E", "NNW", "N", "N"]);
  expect([50, 51, 300, 301].map(airText)).toEqual(["Good", "Moderate", "Very unhealthy", "Hazardous"]);
});

test("every TZ string fits the bridge's buffer, and has no negative hour for newlib to misread", () => {
  expect(Object.keys(ZONES_BY_RULE).filter((rule) => rule.length > 63 || rule.includes("/-"))).toEqual([]);
  expect([0, 20_700, -12_600].map(fixedRule)).toEqual(["<+00>0", "<+0545>-5:45", "<-0330>3:30"]);
  expect(() => offsetAt("<+0330>-3:30<+0430>,J80/0,J264/0", 0)).toThrow("cannot read");
});

test("the table has each zone that the map gives on a grid over the earth", () => {
  const zones = new Set();
  for (let latitude = -90; latitude <= 90; latitude += 0.5) {
    for (let longitude = -180; longitude <= 180; longitude += 0.5) zones.add(zoneOfCoordinates(latitude, longitude));
  }
  expect(zones.size).toBeGreaterThan(350);
  expect([...zones].filter((zone) => zoneNamed(zone) !== zone)).toEqual([]);
});

// From the tz database's news for 2026f: "Cuba will not fall back 2026-11-01; stays on -04 through 2027-11-07."
test("Havana keeps summer time through the winter that it skips, and then has its rule again", () => {
  const at = (time) => zoneAt("America/Havana", Date.parse(time));
  for (const time of ["2026-12-20T12:00Z", "2027-11-07T04:59:59Z"]) {
    expect(at(time)).toEqual({ utc_offset: -4 * 3600, posix_tz: "<-04>4" });
  }
  expect(at("2027-11-07T05:00Z")).toEqual({ utc_offset: -5 * 3600, posix_tz: "CST5CDT,M3.2.0/0,M11.1.0/1" });
});
