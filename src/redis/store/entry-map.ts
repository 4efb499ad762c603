import { type Bytes, hashOf } from "../bytes.ts";
import type { Entry } from "./entry.ts";

/** A hash and then its entry, or two empty places. */
type Slots = (number | Entry | undefined)[];

const NO_SLOTS: Slots = [];
const FEWEST_SLOTS = 8;
/** A table of this many slots is kept when it empties, since the next commit would grow it again. */
const MOST_SPARE_SLOTS = 1024;

/**
 * Entries by key. Waiting for memory is most of a GET, and a Map would first intern the key and then follow a chain.
 * Here the key's hash leads straight to its slot, or to one just after it. The table is at most half full.
 */
export class EntryMap {
  private slots = NO_SLOTS;
  private filled = 0;
  private shift = 0;
  /** Random, so that no choice of keys crowds one part of the table. */
  private multiplier = 1;
  /** The keys whose hash is in the table for another key. */
  private collided: Map<Bytes, Entry> | undefined;

  get size(): number {
    return this.filled + (this.collided?.size ?? 0);
  }

  get(key: Bytes): Entry | undefined {
    const entry = this.filled === 0 ? undefined : this.entryAt(this.find(hashOf(key)));
    return entry !== undefined && entry.key === key ? entry : this.collided?.get(key);
  }

  has(key: Bytes): boolean {
    return this.get(key) !== undefined;
  }

  set(key: Bytes, entry: Entry): void {
    if (4 * this.filled >= this.slots.length) this.resize(Math.max(this.slots.length, FEWEST_SLOTS));
    const at = this.find(entry.hash);
    const held = this.entryAt(at);
    if (held === undefined ? !this.collided?.has(key) : held.key === key) {
      if (held === undefined) this.filled++;
      this.put(at, entry.hash, entry);
    } else {
      this.collided ??= new Map();
      this.collided.set(key, entry);
    }
  }

  delete(key: Bytes): void {
    if (this.collided?.delete(key) || this.filled === 0) return;
    const at = this.find(hashOf(key));
    if (this.entryAt(at)?.key !== key) return;
    this.closeGap(at);
    const count = this.slots.length / 2;
    if (8 * --this.filled < count && count > MOST_SPARE_SLOTS) this.resize(count / 2);
  }

  /** A copy, in no particular order. */
  values(): Entry[] {
    return [...this.slots.filter((slot) => typeof slot === "object"), ...(this.collided?.values() ?? [])];
  }

  /** Do not change the map meanwhile. */
  forEach(visit: (entry: Entry, key: Bytes) => void): void {
    for (const slot of this.slots) if (typeof slot === "object") visit(slot, slot.key);
    this.collided?.forEach(visit);
  }

  private entryAt(at: number): Entry | undefined {
    const slot = this.slots[at + 1];
    return typeof slot === "number" ? undefined : slot;
  }

  private put(at: number, hash: number | undefined, entry: Entry | undefined): void {
    this.slots[at] = hash;
    this.slots[at + 1] = entry;
  }

  private home(hash: number): number {
    return (Math.imul(hash, this.multiplier) >>> this.shift) << 1;
  }

  /** The slot that has this hash, or the empty one where it belongs. */
  private find(hash: number): number {
    const { slots } = this;
    let at = this.home(hash);
    while (slots[at] !== hash && slots[at] !== undefined) at = (at + 2) & (slots.length - 1);
    return at;
  }

  /** Empties a slot, and moves back the entries that could only be found by passing it. */
  private closeGap(emptied: number): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let gap = emptied;
    for (let at = (gap + 2) & mask; ; at = (at + 2) & mask) {
      const hash = slots[at];
      if (typeof hash !== "number") break;
      if (((at - this.home(hash)) & mask) < ((at - gap) & mask)) continue;
      this.put(gap, hash, this.entryAt(at));
      gap = at;
    }
    this.put(gap, undefined, undefined);
  }

  private resize(count: number): void {
    const before = this.slots;
    this.slots = new Array(2 * count).fill(undefined);
    this.shift = Math.clz32(count) + 1;
    this.multiplier = (Math.random() * 2 ** 32) | 1;
    for (let at = 0; at < before.length; at += 2) {
      const [hash, entry] = [before[at], before[at + 1]];
      if (typeof hash === "number" && typeof entry === "object") this.put(this.find(hash), hash, entry);
    }
  }
}
