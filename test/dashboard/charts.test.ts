import * as fc from "fast-check";
import { expect, test } from "vitest";
import { axisFor, stretchesOf, thinned } from "../../src/dashboard/charts/scale.ts";
import { slicesOf } from "../../src/dashboard/overview/slices.ts";

test("an axis has round numbers", () => {
  expect(axisFor([-61, -80])).toEqual([-80, -70, -60]);
  expect(axisFor([3.1, 97])).toEqual([0, 50, 100]);
  expect(axisFor([0, 0])).toEqual([-1, 0, 1]);
});

test("an axis holds every value, however large, small or alike they are", async () => {
  const value = fc.oneof(fc.integer(), fc.double({ noNaN: true, min: -1e300, max: 1e300 }));
  const property = fc.property(fc.array(value, { minLength: 1 }), (values) => {
    const [low, middle, high] = axisFor(values);
    expect([low, middle, high].every(Number.isFinite)).toBe(true);
    const slack = (high - low) * 1e-9;
    expect(low - slack <= Math.min(...values) && Math.max(...values) <= high + slack).toBe(true);
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
});

test("thinning keeps both ends and every spike", () => {
  const points = Array.from({ length: 2016 }, (_, x) => ({ x, y: { 777: 99, 1500: -99 }[x] ?? 0 }));
  const kept = thinned(points, 100).map(({ x }) => x);
  expect(kept.length).toBeLessThanOrEqual(102);
  expect(kept).toEqual(expect.arrayContaining([0, 777, 1500, 2015]));
});

test("a line breaks where the device was silent", () => {
  const points = [0, 5, 10, 60, 65].map((x) => ({ x, y: 1 }));
  expect(stretchesOf(points, 10).map((stretch) => stretch.length)).toEqual([3, 2]);
});

test("an outage of a second still shows in a day's uptime bar", () => {
  const spans = [
    { state: "online", from: "2026-01-01T00:00:00Z", to: "2026-01-01T13:00:00Z" },
    { state: "offline", from: "2026-01-01T13:00:00Z", to: "2026-01-01T13:00:01Z" },
    { state: "online", from: "2026-01-01T13:00:01Z", to: "2026-01-02T00:00:00Z" },
  ];
  expect(slicesOf(spans, 4).map(({ state }) => state)).toEqual(["online", "online", "offline", "online"]);
});
