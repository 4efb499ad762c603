import { type Bytes, HASH_RANGE } from "../bytes.ts";
import { StorageError } from "../errors.ts";
import { collectionTypes } from "../values/types.ts";
import { Cache } from "./cache.ts";
import { type PageStore, StoredContents } from "./contents.ts";
import { contentsOf, Entry, LongString } from "./entry.ts";
import { EntryMap } from "./entry-map.ts";
import type { Change, Journal } from "./journal.ts";
import type { KeyListing, KeyRow, Totals } from "./tables.ts";

/** The `type` of a long string's row. */
const LONG_STRING = "long";
/** An estimate reads at most this many rows. */
const SAMPLE_KEYS = 2000;

export const noTotals = (): Totals => ({ keys: 0, volatile: 0, bytes: 0 });

const sum = (a: Totals, b: Totals): Totals => ({
  keys: a.keys + b.keys,
  volatile: a.volatile + b.volatile,
  bytes: a.bytes + b.bytes,
});

/** The keys of one database: its rows, seen through a cache and the changes that have not reached them yet. */
export class Space {
  /** The entries whose rows may be out of date: the pending ones, and those in the journal. */
  readonly pinned = new EntryMap();
  /** Opened for writing since the last commit. */
  readonly pending: Entry[] = [];
  private readonly cache = new Cache<Bytes, Entry>(new EntryMap());
  /** What the pinned entries add to the totals of the table. */
  private readonly unwritten = noTotals();

  /** `written` holds the totals of the table's rows, once they have been counted. */
  constructor(
    readonly id: number,
    private readonly store: PageStore,
    private written: Totals | undefined,
  ) {}

  entry(key: Bytes): Entry {
    return this.pinned.get(key) ?? this.cache.get(key) ?? this.load(key);
  }

  /** The entry if it is in memory. */
  peek(key: Bytes): Entry | undefined {
    return this.cache.peek(key) ?? this.pinned.get(key);
  }

  /** Brings the totals up to date with an entry, and gives the bytes that it has grown by. */
  account(entry: Entry): number {
    const { size } = entry;
    const grown = size - entry.countedBytes;
    const volatile = entry.expires !== null;
    shift(this.unwritten, entry.countedBytes, entry.countedVolatile, size, volatile);
    entry.countedBytes = size;
    entry.countedVolatile = volatile;
    return grown;
  }

  /** Exact. The first call after waking reads a row for each key. */
  totals(): Totals {
    this.written ??= this.store.tables.count(this.id, -1);
    return sum(this.written, this.unwritten);
  }

  /** Exact when that is cheap. Otherwise scaled up from the first keys, since their hashes are spread evenly. */
  estimate(): Totals {
    if (this.written) return this.totals();
    const sample = this.store.tables.count(this.id, SAMPLE_KEYS);
    if (sample.keys < SAMPLE_KEYS) this.written = sample;
    const scale = (value: number): number => Math.round((value * HASH_RANGE) / (sample.lastHash + 1));
    const scaled = { keys: scale(sample.keys), volatile: scale(sample.volatile), bytes: scale(sample.bytes) };
    return sum(this.written ?? scaled, this.unwritten);
  }

  /** About `count` keys from a hash on, expired ones included, and the hash to go on from (0 at the end). */
  list(from: number, count: number): { keys: KeyListing[]; next: number } {
    const { tables } = this.store;
    let rows = tables.listKeys(this.id, from, count + 1);
    let end = rows[count]?.hash ?? HASH_RANGE;
    if (end === rows[0]?.hash) rows = tables.listKeysWithHash(this.id, end++);
    const keys = rows.filter(({ hash, key }) => hash < end && !this.pinned.has(key));
    for (const entry of this.pinned.values()) {
      const { hash } = entry;
      if (entry.value !== undefined && hash >= from && hash < end) keys.push(this.listing(entry));
    }
    keys.sort((a, b) => a.hash - b.hash);
    const beyond = keys[count]?.hash;
    if (beyond !== undefined) end = beyond === keys[0]?.hash ? beyond + 1 : beyond;
    const listed = keys.filter(({ hash }) => hash < end);
    return {
      keys: listed.map((row) => (row.type === LONG_STRING ? { ...row, type: "string" } : row)),
      next: end % HASH_RANGE,
    };
  }

  listing({ key, hash, type, expires, used }: Entry): KeyListing {
    return { space: this.id, hash, key, type, expires: expires === null ? null : Number(expires), used };
  }

  /** Keeps an entry in memory until it is stored. */
  pin(entry: Entry): void {
    entry.isPending = true;
    this.pending.push(entry);
    if (!entry.isJournalled) this.pinned.set(entry.key, entry);
  }

  get isChanged(): boolean {
    return this.pending.some(needsWriting);
  }

  /** Stores the pending changes in the journal. */
  writeTo(journal: Journal): void {
    for (const entry of this.pending.splice(0)) {
      entry.isPending = false;
      if (needsWriting(entry)) {
        const { key, tableSize, tableExpires } = entry;
        journal.add({ space: this.id, key, row: takeRow(entry), tableSize, tableExpires });
        this.holdFor(journal, entry);
      } else if (!entry.isJournalled) {
        this.unpin(entry);
      }
    }
  }

  replay(journal: Journal, { key, row, tableSize, tableExpires }: Change): void {
    const entry = this.pinned.get(key) ?? this.fromTable(new Entry(key), tableSize, tableExpires);
    this.fill(entry, row);
    this.account(entry);
    this.pinned.set(key, entry);
    this.holdFor(journal, entry);
  }

  /** Stores the pending changes, or all, in the table. Tells whether any of the rows has or had an expiry. */
  write(which: "pending" | "all"): boolean {
    const pending = this.pending.splice(0);
    let expiries = false;
    for (const entry of which === "all" ? this.pinned.values().sort((a, b) => a.hash - b.hash) : pending) {
      entry.isPending = false;
      if (entry.isJournalled && which === "pending") continue;
      if (entry.isJournalled || needsWriting(entry)) {
        expiries ||= entry.tableExpires || entry.expires !== null;
        this.writeRow(entry);
      }
      this.unpin(entry);
    }
    return expiries;
  }

  private holdFor(journal: Journal, entry: Entry): void {
    const weight = entry.weigh();
    journal.heldBytes += weight - (entry.isJournalled ? entry.weight : 0);
    if (!entry.isJournalled) this.cache.delete(entry.key);
    entry.weight = weight;
    entry.isJournalled = true;
  }

  private unpin(entry: Entry): void {
    entry.isChanged = false;
    entry.isJournalled = false;
    this.pinned.delete(entry.key);
    this.cache.put(entry.key, entry, entry.weigh());
  }

  private writeRow(entry: Entry): void {
    const row = takeRow(entry);
    if (row) this.store.tables.writeKey(this.id, entry.key, row, entry.tableSize === 0);
    else if (entry.tableSize > 0) this.store.tables.deleteKey(this.id, entry.key);
    shift(this.unwritten, entry.countedBytes, entry.countedVolatile, entry.tableSize, entry.tableExpires);
    if (this.written)
      shift(this.written, entry.tableSize, entry.tableExpires, entry.countedBytes, entry.countedVolatile);
    entry.tableSize = entry.countedBytes;
    entry.tableExpires = entry.countedVolatile;
  }

  private load(key: Bytes): Entry {
    const row = this.written?.keys === 0 ? undefined : this.store.tables.readKey(this.id, key);
    const entry = this.fromTable(new Entry(key), row?.size ?? 0, (row?.expires ?? null) !== null);
    this.fill(entry, row);
    this.cache.put(key, entry, entry.weigh());
    return entry;
  }

  private fromTable(entry: Entry, size: number, expires: boolean): Entry {
    entry.tableSize = size;
    entry.countedBytes = size;
    entry.tableExpires = expires;
    entry.countedVolatile = expires;
    return entry;
  }

  private fill(entry: Entry, row: KeyRow | undefined): void {
    const type = row && (row.type === LONG_STRING ? LongString : collectionTypes[row.type]);
    if (row && !type && row.type !== "string") throw new StorageError(`a key has the unknown type ${row.type}`);
    entry.value = row && type ? new type(new StoredContents(this.store, row.owner, row.value)) : row?.value;
    entry.expires = row?.expires ?? null;
    entry.used = row?.used ?? 0;
  }
}

/** Changes totals as one key goes from one size to another. A size of 0 stands for no key. */
function shift(totals: Totals, size: number, expires: boolean, newSize: number, newExpires: boolean): void {
  totals.keys += Number(newSize > 0) - Number(size > 0);
  totals.volatile += Number(newExpires) - Number(expires);
  totals.bytes += newSize - size;
}

function needsWriting(entry: Entry): boolean {
  if (entry.value === undefined) return entry.isChanged && (entry.tableSize > 0 || entry.isJournalled);
  return entry.isChanged || contentsOf(entry.value)?.isChanged === true;
}

/** The row that an entry should have, if any. The entry then counts as stored. */
function takeRow(entry: Entry): KeyRow | undefined {
  const { value, expires, used, countedBytes: size } = entry;
  entry.isChanged = false;
  if (typeof value === "string") return { type: "string", expires, size, used, owner: 0, value };
  const contents = contentsOf(value);
  if (contents === undefined) return undefined;
  contents.isChanged = false;
  const type = value instanceof LongString ? LONG_STRING : entry.type;
  return { type, expires, size, used, owner: contents.owner, value: contents.encode() };
}
