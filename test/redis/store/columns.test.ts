import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Columns, encodeColumns, LONGEST_COLUMN } from "../../../src/redis/store/columns.ts";
import { decodeNode, encodeNode, Leaf, weigh } from "../../../src/redis/store/node.ts";

const bytes = (minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom("\0", "0", "a", ";", "\xff"), minLength, maxLength });
const anyWidth = fc.constantFrom([0, 0], [3, 3], [0, 4], [60, 70]).map(([least, most]) => bytes(least, most));
const leaves = fc.tuple(anyWidth, anyWidth).chain((pair) => fc.array(fc.tuple(...pair), { maxLength: 50 }));

test("columns give back their items and compare their keys, whether the widths vary or not", async () => {
  const agrees = fc.property(leaves, bytes(0, 4), (items, other) => {
    const keys = items.map(([key]) => key);
    const values = items.map(([, value]) => value);
    const columns = new Columns(encodeColumns(keys, values));
    expect([columns.count, columns.bytes]).toEqual([items.length, items.flat().join("").length]);
    expect(items.map((_, i) => [columns.key(i), columns.value(i)])).toEqual(items);
    const order = (key) => (key < other ? -1 : Number(key > other));
    expect(keys.map((_, i) => Math.sign(columns.compare(i, other)))).toEqual(keys.map(order));
  });
  await fc.assert(agrees, { seed: 1, numRuns: 300 });
});

test("the stored form never changes", () => {
  expect(encodeColumns(["ab", "cd"], ["x", "y".repeat(64)])).toBe(`C0202oo0111abcdx${"y".repeat(64)}`);
});

test.each([-5, -4, -3, 0, 1, 2])("an item of %i bytes more than the longest column is stored whole", (more) => {
  const value = "v".repeat(LONGEST_COLUMN + more);
  const leaf = decodeNode(encodeNode(new Leaf([""], [value])), { count: 1 });
  expect([leaf.count, leaf.key(0), leaf.value(0)]).toEqual([1, "", value]);
});

test("a page that is cut short, or is not the one that its link counts, is refused", () => {
  const text = encodeColumns(["a", "bc"], ["1", "2"]);
  for (let length = 1; length < text.length; length++)
    expect(() => decodeNode(text.slice(0, length), { count: 2 })).toThrow("damaged");
  expect(() => decodeNode(text, { count: 3 })).toThrow("damaged");
});

test("a page in the form of version 0.1.0 is held as densely as a new one", () => {
  const [old, fresh] = ["L1,2,1,1;abc12", encodeColumns(["a", "bc"], ["1", "2"])].map((text) =>
    decodeNode(text, { count: 2 }),
  );
  expect([old.key(1), old.value(1), old.bytes, weigh(old)]).toEqual(["bc", "2", fresh.bytes, weigh(fresh)]);
});
