import { type Bytes, hashOf } from "../bytes.ts";
import type { Expiry, Value } from "../database.ts";
import { Collection } from "./collection.ts";
import { StoredContents } from "./contents.ts";

/** A string too long for its key's row, kept as the only item of a tree. Commands never see this class. */
export class LongString extends Collection {
  readonly type = "string";
  readonly encoding = "raw";

  get bytes(): Bytes {
    return this.contents.tree(0).at(0)?.value ?? "";
  }

  set bytes(value: Bytes) {
    if (this.isEmpty) this.contents.tree(0).insertAt(0, "", value);
    else this.contents.tree(0).replaceAt(0, value);
  }
}

export function contentsOf(value: Value | undefined): StoredContents | undefined {
  return typeof value === "object" && value.contents instanceof StoredContents ? value.contents : undefined;
}

/** No more than a row really adds, so that the database's size is an upper bound of the keyspace's. */
export const ROW_OVERHEAD = 16;

/** Redis's logarithmic counter starts a new key here, so that it is not the first to be evicted. */
const NEW_FREQUENCY = 5;
const FREQUENCY_FACTOR = 10;

/** Taken off a time in seconds, it leaves an integer that V8 counts as small. */
const EPOCH_SHIFT = 2 ** 30;

/** A time in seconds and an 8-bit frequency, as one number. */
export const firstUse = (now: number): number => Math.floor(now / 1000) * 256 + NEW_FREQUENCY;

export const idleSeconds = (used: number, now: number): number =>
  Math.max(Math.floor(now / 1000) - Math.floor(used / 256), 0);

/** The frequency falls by one for each idle minute. */
export const frequency = (used: number, now: number): number =>
  Math.max((used & 255) - Math.floor(idleSeconds(used, now) / 60), 0);

/** What is known of one key. Without a value it records that the key does not exist. */
export class Entry {
  value: Value | undefined = undefined;
  expires: Expiry = null;
  // The two parts of `used`. As small integers they lie in the entry itself, where one large number would lie apart.
  private usedAt = -EPOCH_SHIFT;
  private uses = 0;
  epoch = 0;
  weight = 0;
  /** The row must be written or deleted. */
  isChanged = false;
  /** It has been opened for writing since the last commit. */
  isPending = false;
  /** Its last change is stored in the journal, and its row is out of date. */
  isJournalled = false;
  /** What its row in the table counts for. The size is 0 when there is none. */
  tableSize = 0;
  tableExpires = false;
  /** What the space's totals hold for this key. */
  countedBytes = 0;
  countedVolatile = false;

  readonly hash: number;

  constructor(readonly key: Bytes) {
    this.hash = hashOf(key);
  }

  /** Reads change this in memory only. It reaches the row with the next write. */
  get used(): number {
    return (this.usedAt + EPOCH_SHIFT) * 256 + this.uses;
  }

  set used(used: number) {
    this.usedAt = (Math.floor(used / 256) - EPOCH_SHIFT) | 0;
    this.uses = used & 255;
  }

  get type(): string {
    return typeof this.value === "object" ? this.value.type : "string";
  }

  /** What the key counts toward `maxmemory`. */
  get size(): number {
    const { value } = this;
    if (value === undefined) return 0;
    return (
      ROW_OVERHEAD + this.key.length + (typeof value === "string" ? value.length : (contentsOf(value)?.bytes ?? 0))
    );
  }

  /** About the heap that it takes. */
  weigh(): number {
    const { value } = this;
    return 200 + this.key.length + (typeof value === "string" ? value.length : (contentsOf(value)?.weight ?? 0));
  }

  use(now: number): void {
    const second = (Math.floor(now / 1000) - EPOCH_SHIFT) | 0;
    const count = second - this.usedAt < 60 ? this.uses : frequency(this.used, now);
    const rises = count < 255 && Math.random() * (Math.max(count - NEW_FREQUENCY, 0) * FREQUENCY_FACTOR + 1) < 1;
    this.usedAt = second;
    this.uses = rises ? count + 1 : count;
  }
}
