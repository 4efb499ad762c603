import { afterEach, expect, test } from "vitest";
import { Cache, leaveRoomFor } from "../../../src/redis/store/cache.ts";

const MIB = 1024 * 1024;
const WEIGHT = 64 * 1024;

afterEach(() => leaveRoomFor(0));

function watched() {
  const items = new Map();
  const cache = new Cache(items);
  return {
    cache,
    add: (key) => cache.put(key, { weight: 0, epoch: 0 }, WEIGHT),
    mib: () => (items.size * WEIGHT) / MIB,
  };
}

test("all caches together stay within 20 MiB, and use nearly all of it", () => {
  const caches = [watched(), watched(), watched()];
  const totals = Array.from({ length: 3000 }, (_, i) => {
    caches[i % 3].add(i);
    return caches.reduce((sum, { mib }) => sum + mib(), 0);
  });
  expect(Math.max(...totals)).toBeLessThanOrEqual(20);
  expect(Math.min(...totals.slice(400))).toBeGreaterThan(17);
});

test("what is in use stays, and what is only looked at goes", () => {
  const [quiet, busy] = [watched(), watched()];
  quiet.add("used");
  quiet.add("looked at");
  for (let i = 0; i < 10_000; i++) {
    busy.add(i);
    if (i % 200 === 0) expect(quiet.cache.get("used")).toBeDefined();
    quiet.cache.peek("looked at");
  }
  expect(quiet.cache.peek("looked at")).toBeUndefined();
});

test("replacing and deleting give their room back", () => {
  const { cache, add } = watched();
  add("kept");
  for (let i = 0; i < 2000; i++) {
    add("replaced");
    add(i);
    cache.delete(i);
    if (i === 0) for (const bytes of [10 * MIB, 0]) leaveRoomFor(bytes);
  }
  expect(cache.peek("kept")).toBeDefined();
});

test("the caches shrink at once to leave room, keep the newest, and grow again afterwards", () => {
  const { cache, add, mib } = watched();
  for (let i = 0; i < 400; i++) add(i);
  leaveRoomFor(12 * MIB);
  expect(mib()).toBeLessThanOrEqual(8);
  expect(cache.peek(399)).toBeDefined();
  leaveRoomFor(0);
  for (let i = 400; i < 800; i++) add(i);
  expect(mib()).toBeGreaterThan(17);
});
