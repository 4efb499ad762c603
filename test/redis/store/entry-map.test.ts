import * as fc from "fast-check";
import { expect, test } from "vitest";
import { hashOf } from "../../../src/redis/bytes.ts";
import { Entry } from "../../../src/redis/store/entry.ts";
import { EntryMap } from "../../../src/redis/store/entry-map.ts";

function collidingKeys() {
  const seen = new Map();
  for (let i = 0; ; i++) {
    const key = `key:${i}`;
    if (seen.has(hashOf(key))) return [seen.get(hashOf(key)), key];
    seen.set(hashOf(key), key);
  }
}

function agreesWithMap(keys, steps, numRuns) {
  const step = fc.tuple(fc.constantFrom("set", "delete"), fc.constantFrom(...keys));
  const agrees = fc.property(fc.array(step, { minLength: steps }), (changes) => {
    const [entries, model] = [new EntryMap(), new Map()];
    for (const [change, key] of changes) {
      const entry = new Entry(key);
      for (const map of [entries, model]) map[change](key, entry);
      expect(keys.filter((known) => entries.get(known) !== model.get(known))).toEqual([]);
      expect(entries.size).toBe(model.size);
    }
    expect(Array.from(entries.values(), (it) => it.key).sort()).toEqual([...model.keys()].sort());
    const visited = new Map();
    entries.forEach((entry, key) => void visited.set(key, entry));
    expect(visited).toEqual(model);
  });
  return fc.assert(agrees, { seed: 1, numRuns });
}

test("it holds what a Map would, also for keys with the same hash", async () => {
  await agreesWithMap([...collidingKeys(), "other"], 10, 100);
});

test("it holds what a Map would while its table grows and gaps open in it", async () => {
  const keys = Array.from({ length: 60 }, (_, i) => `sensor:${i}`);
  await agreesWithMap(keys, 300, 10);
});

test("it can be filled again after a large table has emptied", () => {
  const entries = new EntryMap();
  const all = Array.from({ length: 5000 }, (_, i) => new Entry(`key:${i}`));
  for (let round = 0; round < 2; round++) {
    for (const entry of all) entries.set(entry.key, entry);
    expect(all.every((entry) => entries.get(entry.key) === entry)).toBe(true);
    for (const entry of all.slice(100)) entries.delete(entry.key);
    expect(all.filter((entry) => entries.has(entry.key))).toEqual(all.slice(0, 100));
    for (const entry of all) entries.delete(entry.key);
    expect(entries.values()).toEqual([]);
  }
});
