/** Every cache of the isolate shares two generations of this size, however many keyspaces are awake. */
const GENERATION_BYTES = 10 * 1024 * 1024;
const SMALLEST_GENERATION_BYTES = 2 * 1024 * 1024;
const ENROLMENT_BYTES = 512;

let generationBytes = GENERATION_BYTES;
let youngBytes = 0;
let oldBytes = 0;
/** Weak, so that a keyspace that has gone to sleep takes its caches with it. */
let enrolled: WeakRef<{ age(): boolean }>[] = [];

function charge(bytes: number): void {
  youngBytes += bytes;
  if (youngBytes >= generationBytes) age();
}

function age(): void {
  oldBytes = youngBytes;
  youngBytes = 0;
  enrolled = enrolled.filter((cache) => cache.deref()?.age());
}

/** Makes the caches smaller by what something else holds for now. */
export function leaveRoomFor(bytes: number): void {
  const before = generationBytes;
  generationBytes = Math.max(GENERATION_BYTES - bytes / 2, SMALLEST_GENERATION_BYTES);
  if (generationBytes < before) while (youngBytes + oldBytes > 2 * generationBytes) age();
}

export interface Weighed {
  /** The heap that the item took when it was last put in. */
  weight: number;
}

/** What a cache needs of a Map. */
interface Generation<K, V> {
  readonly size: number;
  get(key: K): V | undefined;
  set(key: K, item: V): void;
  delete(key: K): void;
}

/** Holds what was used recently. When the young generation is full the old one is forgotten, at any `get` or `put`. */
export class Cache<K, V extends Weighed> {
  private young: Generation<K, V>;
  private old: Generation<K, V>;
  private isEnrolled = false;

  constructor(private readonly newGeneration: () => Generation<K, V> = () => new Map()) {
    this.young = newGeneration();
    this.old = newGeneration();
  }

  get(key: K): V | undefined {
    const recent = this.young.get(key);
    if (recent !== undefined) return recent;
    const item = this.old.get(key);
    if (item !== undefined) this.put(key, item, item.weight);
    return item;
  }

  /** Looks without counting as a use. */
  peek(key: K): V | undefined {
    return this.young.get(key) ?? this.old.get(key);
  }

  put(key: K, item: V, weight: number): void {
    let added = weight - (this.young.get(key)?.weight ?? 0);
    item.weight = weight;
    this.young.set(key, item);
    this.old.delete(key);
    if (!this.isEnrolled) {
      this.isEnrolled = true;
      enrolled.push(new WeakRef(this));
      added += ENROLMENT_BYTES;
    }
    charge(added);
  }

  delete(key: K): void {
    this.young.delete(key);
    this.old.delete(key);
  }

  /** Starts a new generation, and tells whether anything is left. */
  age(): boolean {
    this.old = this.young;
    this.young = this.newGeneration();
    this.isEnrolled = this.old.size > 0;
    return this.isEnrolled;
  }
}
