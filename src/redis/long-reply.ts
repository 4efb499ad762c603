import { type Bytes, detach } from "./bytes.ts";
import type { Items, Reply } from "./reply.ts";
import { replySize } from "./resp/encoder.ts";

/** How many pieces are joined into one flat string. */
const RUN = 256;
/** A string of this length gains nothing from being copied into a run. */
const LONG_STRING = 1024;
/** A list is packed once it holds more values than this, nested ones included. */
const MOST_LOOSE_VALUES = 4096;
/** Fewer items than this take less memory as they are. */
const FEWEST_PACKED = 8;

/**
 * The items of a long reply, held as text and made into values again one at a time. As arrays and short strings they
 * would take up to ten times their size on the wire, which is more memory than an isolate has.
 *
 * Each piece is a letter, a number and a colon: `s` a string or `d` a double of that length, which follows, `i` that
 * integer, `a` an array of that many pieces, and `k` that place in `kept`.
 */
export class PackedItems implements Iterable<Reply> {
  readonly type = "packed";
  length = 0;
  private size = 4;
  private readonly runs: Bytes[] = [];
  private readonly pieces: Bytes[] = [];
  private readonly kept: Reply[] = [];

  constructor(items: Iterable<Reply> = []) {
    for (const item of items) this.push(item);
    this.endRun();
  }

  /** What `replySize` gives for these items. */
  get replySize(): number {
    return this.size;
  }

  push(item: Reply): void {
    this.length++;
    this.size += replySize(item);
    this.write(item);
    if (this.pieces.length >= RUN) this.endRun();
  }

  *[Symbol.iterator](): Iterator<Reply> {
    this.endRun();
    let run: Bytes = "";
    let at = 0;
    const read = (): Reply => {
      const letter = run[at];
      const colon = run.indexOf(":", at);
      const number = Number(run.slice(at + 1, colon));
      at = colon + 1;
      if (letter === "i") return number;
      if (letter === "k") return this.kept[number] ?? null;
      if (letter === "a") {
        const items: Reply[] = [];
        while (items.length < number) items.push(read());
        return items;
      }
      at += number;
      const text = run.slice(colon + 1, at);
      return letter === "s" ? text : { type: "double", text };
    };
    for (run of this.runs) for (at = 0; at < run.length; ) yield read();
  }

  private write(item: Reply): void {
    const { pieces } = this;
    if (typeof item === "string" && item.length < LONG_STRING) pieces.push(`s${item.length}:${item}`);
    // It may be a slice, which would keep its whole page.
    else if (typeof item === "string") pieces.push(`k${this.kept.push(detach(item)) - 1}:`);
    else if (typeof item === "number") pieces.push(`i${item}:`);
    else if (Array.isArray(item)) {
      pieces.push(`a${item.length}:`);
      for (const inner of item) this.write(inner);
    } else if (typeof item === "object" && item?.type === "double") pieces.push(`d${item.text.length}:${item.text}`);
    else pieces.push(`k${this.kept.push(packed(item)) - 1}:`);
  }

  private endRun(): void {
    if (this.pieces.length > 0) this.runs.push(this.pieces.splice(0).join(""));
  }
}

/** Whether a reply is a plain array, packed or not. */
export const isList = (reply: Reply): reply is Items => Array.isArray(reply) || reply instanceof PackedItems;

/** The strings of an array. */
export function* stringsIn(reply: Reply): IterableIterator<Bytes> {
  if (isList(reply)) for (const item of reply) if (typeof item === "string") yield item;
}

function itemsOf(reply: Reply): Items | undefined {
  if (typeof reply !== "object" || reply === null) return undefined;
  return isList(reply) ? reply : "items" in reply ? reply.items : undefined;
}

/** The same reply in less memory, for one that is held among many. */
export function packed(reply: Reply): Reply {
  const items = itemsOf(reply);
  if (!Array.isArray(items) || looseValues(items) < FEWEST_PACKED) return reply;
  const tagged = typeof reply === "object" && reply !== null && "items" in reply;
  return tagged ? { ...reply, items: new PackedItems(items) } : new PackedItems(items);
}

function looseValues(reply: Reply): number {
  const items = itemsOf(reply);
  let count = 1;
  if (Array.isArray(items)) for (const item of items) count += looseValues(item);
  return count;
}

/** Gathers the items of a reply whose length the data decides: in an array while they are few, and then packed. */
export class Collector {
  items: Items = [];
  private loose = 0;

  get length(): number {
    return this.items.length;
  }

  push(item: Reply): void {
    this.items.push(item);
    if (this.loose > MOST_LOOSE_VALUES) return;
    this.loose += looseValues(item);
    if (this.loose > MOST_LOOSE_VALUES) this.items = new PackedItems(this.items);
  }
}

/** As `Array.from`, for a reply. */
export function collect<T>(source: Iterable<T>, convert: (item: T) => Reply): Items {
  return firstOf(source, Infinity, convert);
}

/** Collects the first `count` of something, and reads no further. */
export function firstOf<T>(source: Iterable<T>, count: number, convert: (item: T) => Reply): Items {
  const collector = new Collector();
  if (count <= 0) return collector.items;
  for (const item of source) {
    collector.push(convert(item));
    if (collector.length >= count) break;
  }
  return collector.items;
}
