import * as fc from "fast-check";
import { expect, test } from "vitest";
import { decodeDouble, decodeUnsigned, encodeDouble, encodeUnsigned } from "../../../src/redis/values/sortable.ts";

const seeded = { seed: 1, numRuns: 1000 };

test("doubles come back unchanged and sort as numbers do", async () => {
  const double = fc.double({ noNaN: true });
  const property = fc.property(double, double, (a, b) => {
    expect(decodeDouble(encodeDouble(a))).toBe(a);
    if (a !== b) expect(encodeDouble(a) < encodeDouble(b)).toBe(a < b);
  });
  await fc.assert(property, seeded);
});

test("unsigned integers come back unchanged and sort as numbers do", async () => {
  const unsigned = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
  const property = fc.property(unsigned, unsigned, (a, b) => {
    expect(decodeUnsigned(encodeUnsigned(a))).toBe(a);
    expect(encodeUnsigned(a) < encodeUnsigned(b)).toBe(a < b);
  });
  await fc.assert(property, seeded);
});

test("the stored form stays what it is", () => {
  expect([encodeUnsigned(0n), encodeUnsigned(2n ** 64n - 1n), encodeDouble(0)]).toEqual([
    "!!!!!!!!!!",
    "s8W-!s8W-!",
    "J,fQL!!!!!",
  ]);
});
