import { type Bytes, HASH_RANGE } from "../bytes.ts";
import type { Database, EventClass, Expiry, Usage, Value } from "../database.ts";
import { checkName, wrongType } from "../errors.ts";
import type { Collection, CollectionType } from "../store/collection.ts";
import { type Entry, firstUse, LongString } from "../store/entry.ts";
import type { Space } from "../store/space.ts";
import type { KeyListing } from "../store/tables.ts";
import type { Engine } from "./engine.ts";

/** One database: the store's entries with Redis's rules for expiry, types and announcing changes. */
export class Keyspace implements Database {
  constructor(
    private readonly engine: Engine,
    readonly index: number,
  ) {}

  get space(): Space {
    return this.engine.store.space(this.index);
  }

  /** The key's entry, which has no value if the key is missing or has just expired. Not counted as a use. */
  entry(key: Bytes): Entry {
    const entry = this.space.entry(key);
    if (entry.expires !== null && this.engine.now > entry.expires) this.remove(entry, "x", "expired");
    return entry;
  }

  /** Like `entry`, for a command that asks about a key: it counts as a hit or a miss. */
  inspect(key: Bytes): Entry {
    const entry = this.entry(key);
    if (this.engine.running?.writes) return entry;
    const { counters } = this.engine.activity;
    if (entry.value !== undefined) {
      counters.hits++;
    } else {
      counters.misses++;
      this.notify(key, "m", "keymiss");
    }
    return entry;
  }

  get(key: Bytes): Value | undefined {
    const value = this.use(key);
    return value instanceof LongString ? value.bytes : value;
  }

  /** The value as it is stored, which leaves a long string unread. */
  use(key: Bytes): Value | undefined {
    const entry = this.inspect(key);
    if (entry.value !== undefined) entry.use(this.engine.now);
    return entry.value;
  }

  string(key: Bytes): Bytes | undefined {
    const value = this.get(key);
    if (typeof value === "object") throw wrongType();
    return value;
  }

  read<C extends Collection>(key: Bytes, type: CollectionType<C>): C | undefined {
    const value = this.use(key);
    if (value === undefined || value instanceof type) return value;
    throw wrongType();
  }

  write<C extends Collection>(key: Bytes, type: CollectionType<C>): C | undefined {
    const entry = this.entry(key);
    const { value } = entry;
    if (value === undefined) return undefined;
    if (!(value instanceof type)) throw wrongType();
    entry.use(this.engine.now);
    this.engine.store.open(this.space, entry);
    return value;
  }

  writeOrCreate<C extends Collection>(key: Bytes, type: CollectionType<C>): C {
    const existing = this.write(key, type);
    if (existing) return existing;
    const created = this.create(type);
    this.set(key, created);
    this.engine.store.open(this.space, this.space.entry(key));
    return created;
  }

  create<C extends Collection>(type: CollectionType<C>): C {
    return this.engine.store.create(type);
  }

  set(key: Bytes, value: Value, expiresAt: Expiry | "keep" = null): void {
    checkName(key);
    const entry = this.entry(key);
    const isNew = entry.value === undefined;
    if (isNew) entry.used = firstUse(this.engine.now);
    else entry.use(this.engine.now);
    this.engine.store.assign(this.space, entry, value, expiresAt === "keep" ? entry.expires : expiresAt);
    if (isNew) this.notify(key, "n", "new");
  }

  delete(key: Bytes): boolean {
    const entry = this.entry(key);
    if (entry.value === undefined) return false;
    this.engine.store.assign(this.space, entry, undefined, null);
    return true;
  }

  /** Hands a key's value, expiry and record of use to another key, whatever the value's size. */
  move(key: Bytes, target: Keyspace, newKey: Bytes): void {
    const entry = this.entry(key);
    const { value, expires, used } = entry;
    if (value === undefined) return;
    this.engine.store.assign(this.space, entry, undefined, null, true);
    target.delete(newKey);
    target.set(newKey, value, expires);
    target.entry(newKey).used = used;
  }

  expiry(key: Bytes): Expiry {
    return this.entry(key).expires;
  }

  setExpiry(key: Bytes, expiresAt: Expiry): void {
    const entry = this.entry(key);
    if (entry.value !== undefined) this.engine.store.assign(this.space, entry, entry.value, expiresAt);
  }

  setUsage(key: Bytes, { idleSeconds = 0, frequency }: Usage): void {
    const used = firstUse(Math.max(this.engine.now - idleSeconds * 1000, 0));
    this.entry(key).used = frequency === undefined ? used : used - (used % 256) + frequency;
  }

  changed(key: Bytes, eventClass: EventClass, event: string): void {
    const entry = this.space.entry(key);
    const emptied = typeof entry.value === "object" && entry.value.isEmpty;
    if (emptied) this.engine.store.assign(this.space, entry, undefined, null);
    this.announce(key, true);
    this.notify(key, eventClass, event);
    if (emptied) this.notify(key, "g", "del");
  }

  /** Deletes a key on the server's own account. */
  remove(entry: Entry, eventClass: "x" | "e", event: "expired" | "evicted"): void {
    this.engine.store.assign(this.space, entry, undefined, null);
    this.engine.activity.counters[event]++;
    this.announce(entry.key, false);
    this.notify(entry.key, eventClass, event);
  }

  notify(key: Bytes, eventClass: EventClass | "m" | "n", event: string): void {
    const { events } = this.engine.settings;
    if (events === "" || !events.includes(eventClass)) return;
    if (events.includes("K")) this.engine.pubsub.publish(`__keyspace@${this.index}__:${key}`, event);
    if (events.includes("E")) this.engine.pubsub.publish(`__keyevent@${this.index}__:${event}`, key);
  }

  wake(key: Bytes): void {
    this.engine.blocking.keyChanged(this.index, key);
  }

  /** One step of SCAN, without the keys that have expired. */
  list(cursor: number, count: number): { keys: KeyListing[]; next: number } {
    const { keys, next } = this.space.list(cursor, count);
    return { keys: keys.filter(({ expires }) => expires === null || expires >= this.engine.now), next };
  }

  /** Keys that follow one another from a random place on. Empty only when the database is. */
  sample(count: number): KeyListing[] {
    for (const start of [Math.floor(Math.random() * HASH_RANGE), 0]) {
      let cursor = start;
      do {
        const { keys, next } = this.list(cursor, count);
        if (keys.length > 0) return keys;
        cursor = next;
      } while (cursor !== 0);
    }
    return [];
  }

  private announce(key: Bytes, byClient: boolean): void {
    const { engine, index } = this;
    engine.watching.keyChanged(index, key);
    engine.tracking.keyChanged(key, byClient ? engine.current : null);
    engine.blocking.keyChanged(index, key);
    engine.host.keyChanged?.(index, key);
  }
}
