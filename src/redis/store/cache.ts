/** Every cache of the isolate shares this much, however many keyspaces are awake. */
const MOST_BYTES = 20 * 1024 * 1024;
const FEWEST_BYTES = 4 * 1024 * 1024;
/** An epoch ends once this share of the room has been used in it. A sweep frees at least as much. */
const STEP = 1 / 16;
/** What has not been used for this many epochs is forgotten by any sweep. */
const MOST_EPOCHS = 256;
const ENROLMENT_BYTES = 512;

export interface Cached {
  /** The heap that the item took when it was last put in. */
  weight: number;
  /** When it was last used. */
  epoch: number;
}

interface Swept {
  /** Adds what it holds to the bytes of each age. */
  tally(bytesByAge: Float64Array): void;
  /** Forgets what has this age or more, and tells whether anything is left. */
  forget(age: number): boolean;
}

let room = MOST_BYTES;
/** Until the next sweep, this includes the caches that have been collected. */
let heldBytes = 0;
let epoch = 0;
let usedBytes = 0;
/** Weak, so that a keyspace that has gone to sleep takes its caches with it. */
let enrolled: WeakRef<Swept>[] = [];

function use(item: Cached): void {
  item.epoch = epoch;
  usedBytes += item.weight;
  if (usedBytes < room * STEP) return;
  usedBytes = 0;
  epoch++;
}

/** Forgets whatever has gone unused the longest. */
function sweep(): void {
  const bytesByAge = new Float64Array(MOST_EPOCHS);
  for (const cache of enrolled) cache.deref()?.tally(bytesByAge);
  let age = 0;
  heldBytes = 0;
  for (const bytes of bytesByAge) {
    if (heldBytes + bytes > room * (1 - STEP)) break;
    heldBytes += bytes;
    age++;
  }
  enrolled = enrolled.filter((cache) => cache.deref()?.forget(age));
}

/** Makes the caches smaller by what something else holds for now. */
export function leaveRoomFor(bytes: number): void {
  room = Math.max(MOST_BYTES - bytes, FEWEST_BYTES);
  if (heldBytes > room) sweep();
}

/** Whether something of this size could never be held whole, and more of it would soon push other things out. */
export function isTooLargeToKeep(bytes: number): boolean {
  return bytes > room && heldBytes > room * (1 - 2 * STEP);
}

/** What a cache needs of a Map. */
interface Table<K, V> {
  readonly size: number;
  get(key: K): V | undefined;
  set(key: K, item: V): void;
  delete(key: K): void;
  forEach(visit: (item: V, key: K) => void): void;
}

/** Holds what was used recently. Any `put`, to any cache, may make it forget some. */
export class Cache<K, V extends Cached> implements Swept {
  private isEnrolled = false;

  constructor(private readonly items: Table<K, V> = new Map()) {}

  get(key: K): V | undefined {
    const item = this.items.get(key);
    if (item !== undefined && item.epoch !== epoch) use(item);
    return item;
  }

  /** Looks without counting as a use. */
  peek(key: K): V | undefined {
    return this.items.get(key);
  }

  put(key: K, item: V, weight: number): void {
    const held = this.items.get(key);
    heldBytes += weight - (held?.weight ?? 0);
    item.weight = weight;
    if (held !== item) this.items.set(key, item);
    if (held !== item || item.epoch !== epoch) use(item);
    if (!this.isEnrolled) {
      this.isEnrolled = true;
      enrolled.push(new WeakRef(this));
      heldBytes += ENROLMENT_BYTES;
      usedBytes += ENROLMENT_BYTES;
    }
    if (heldBytes > room) sweep();
  }

  delete(key: K): void {
    const held = this.items.get(key);
    if (held === undefined) return;
    heldBytes -= held.weight;
    this.items.delete(key);
  }

  tally(bytesByAge: Float64Array): void {
    const add = (age: number, bytes: number): void => {
      if (age < MOST_EPOCHS) bytesByAge[age] = (bytesByAge[age] ?? 0) + bytes;
    };
    let youngest = MOST_EPOCHS;
    this.items.forEach((item) => {
      add(epoch - item.epoch, item.weight);
      youngest = Math.min(youngest, epoch - item.epoch);
    });
    add(youngest, ENROLMENT_BYTES);
  }

  forget(age: number): boolean {
    const stale: K[] = [];
    this.items.forEach((item, key) => {
      if (epoch - item.epoch >= age) stale.push(key);
    });
    for (const key of stale) this.items.delete(key);
    this.isEnrolled = this.items.size > 0;
    return this.isEnrolled;
  }
}
