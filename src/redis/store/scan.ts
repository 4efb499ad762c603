import { type Bytes, detach, HASH_RANGE, hashOf } from "../bytes.ts";
import type { Item, Tree } from "./collection.ts";

// A cursor is a hash. What is kept in the order of its hash can be walked from any cursor, however it changes meanwhile.

const HASH_PREFIX_LENGTH = 5;

/** Five ASCII characters that sort as the hashes do. */
function hashPrefix(hash: number): Bytes {
  const digit = (shift: number): number => 48 + ((hash >>> shift) & 63);
  return String.fromCharCode(digit(24), digit(18), digit(12), digit(6), digit(0));
}

/** The tree key under which `scanTree` finds a field or member. */
export const hashedKey = (name: Bytes): Bytes => hashPrefix(hashOf(name)) + name;

/** The field or member in a `hashedKey`. */
export const nameOf = (key: Bytes): Bytes => key.slice(HASH_PREFIX_LENGTH);

export interface ScanOptions {
  count: number;
  matches(name: Bytes): boolean;
  type: string | null;
}

/** COUNT is a hint: a step ends early rather than make a reply that is too large. */
export const SCAN_STEP_BYTES = 4 * 1024 * 1024;

/** One step over a tree of `hashedKey`s. The items come back under their plain names. */
export function scanTree(tree: Tree, cursor: number, options: ScanOptions): { next: Bytes; items: Item[] } {
  const items: Item[] = [];
  if (cursor >= HASH_RANGE) return { next: "0", items };
  let visited = 0;
  let bytes = 0;
  let lastPrefix = "";
  for (const { key, value } of tree.items(tree.rank(hashPrefix(cursor)))) {
    const name = nameOf(key);
    if ((visited >= options.count || bytes >= SCAN_STEP_BYTES) && !key.startsWith(lastPrefix)) {
      return { next: String(hashOf(name)), items };
    }
    visited++;
    lastPrefix = key.slice(0, HASH_PREFIX_LENGTH);
    if (!options.matches(name)) continue;
    bytes += key.length + value.length + 64;
    items.push({ key: detach(name), value: detach(value) });
  }
  return { next: "0", items };
}
