import type { DeviceView } from "../model/device.ts";
import { KIB, MIB } from "../model/limits.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";

// A device's entry is its id, a line feed, its name, and marks. Users' text is in lower case there, which leaves the
// capitals free to be marks: `Kshed-1\nshed doorUPTbarnE` is online, public and tagged "barn". This is stored.

const ENTRY = "K";
const PUBLIC = "P";
const STATE_MARKS = { new: "N", online: "U", late: "L", offline: "D", paused: "Z" };
const tagMark = (tag: string): string => `T${tag.toLowerCase()}E`;
const MARK = /[A-Z]/g;

/** In characters. A block holds about 2,000 devices. */
const BLOCK_LENGTH = 64 * KIB;
const MOST_KEPT_LENGTH = 4 * MIB;

/** It holds the keys from `from` up to the next block's. */
interface Block {
  id: number;
  from: string;
}

const FIRST_BLOCK: Block = { id: 0, from: "" };

export interface Filter {
  state?: DeviceView["state"];
  tag?: string;
  /** Part of an id or a name. */
  q?: string;
  onlyPublic: boolean;
}

function entryOf(device: DeviceView | undefined): string {
  if (!device) return "";
  const marks = [STATE_MARKS[device.state], device.public ? PUBLIC : "", ...device.tags.map(tagMark)];
  return ENTRY + `${device.id}\n${device.name}`.toLowerCase() + marks.join("");
}

const keyAt = (entries: string, start: number): string => entries.slice(start + 1, entries.indexOf("\n", start));

/** Where the entry that holds a position ends. */
function endOf(entries: string, position: number): number {
  const next = entries.indexOf(ENTRY, position + 1);
  return next < 0 ? entries.length : next;
}

/** Where the first entry whose key is above this one starts. */
function startAfter(entries: string, key: string): number {
  let low = 0;
  for (let high = entries.length; low < high; ) {
    const middle = entries.lastIndexOf(ENTRY, (low + high) >>> 1);
    if (keyAt(entries, middle) > key) high = middle;
    else low = endOf(entries, middle);
  }
  return low;
}

/** Finds a text in an id or a name, and not in a tag. */
function indexOfText(entries: string, text: string, from: number): number {
  for (let found = entries.indexOf(text, from); found >= 0; found = entries.indexOf(text, endOf(entries, found))) {
    MARK.lastIndex = found;
    if (MARK.exec(entries)?.[0] !== "E") return found;
  }
  return -1;
}

/** The keys of the entries that have all the marks and the text. Each of those in turn skips to where it occurs. */
function* matches(entries: string, from: number, marks: string[], text: string): Generator<string> {
  for (let start = from; start < entries.length; ) {
    let furthest = start;
    for (const mark of marks) {
      const found = entries.indexOf(mark, furthest);
      if (found < 0) return;
      furthest = entries.lastIndexOf(ENTRY, found);
    }
    const found = text ? indexOfText(entries, text, furthest) : furthest;
    if (found < 0) return;
    furthest = entries.lastIndexOf(ENTRY, found);
    if (furthest === start) yield keyAt(entries, start);
    start = furthest === start ? endOf(entries, start) : furthest;
  }
}

/**
 * What the status can be filtered by, for all devices in the order of their keys, as text in a few large rows. A search
 * reads those rows and not one for each device. A report that changes none of it writes nothing here.
 */
export class Directory {
  private readonly blocks: Document<Block[]>;
  private readonly kept = new Map<number, string>();

  constructor(private readonly database: Database) {
    this.blocks = new Document(database, "directory");
    database.rolledBack.add(() => this.kept.clear());
  }

  /** The first keys above `after` that pass a filter. */
  find({ state, tag, q = "", onlyPublic }: Filter, after: string, limit: number): string[] {
    const marks = [state && STATE_MARKS[state], onlyPublic && PUBLIC, tag && tagMark(tag)].filter(
      (mark) => typeof mark === "string",
    );
    const keys: string[] = [];
    for (const { id } of this.all.slice(this.indexOf(after))) {
      const entries = this.read(id);
      for (const key of matches(entries, startAfter(entries, after), marks, q.toLowerCase())) {
        if (keys.push(key) === limit) return keys;
      }
    }
    return keys;
  }

  update(key: string, before: DeviceView | undefined, after: DeviceView | undefined): void {
    const entry = entryOf(after);
    if (entry === entryOf(before)) return;
    const index = this.indexOf(key);
    const { id } = this.all[index] ?? FIRST_BLOCK;
    const old = this.read(id);
    const end = startAfter(old, key);
    const start = before ? old.lastIndexOf(ENTRY, end - 1) : end;
    const entries = old.slice(0, start) + entry + old.slice(end);
    if (entries === "" && index > 0) {
      this.database.run("DELETE FROM directory WHERE id = ?", id);
      this.kept.delete(id);
      this.blocks.set(this.all.toSpliced(index, 1));
    } else if (entries.length > BLOCK_LENGTH) {
      // Devices that are numbered in order leave full blocks behind them.
      const isLast = index === this.all.length - 1 && end === old.length;
      const cut = isLast ? start : entries.lastIndexOf(ENTRY, entries.length / 2);
      const block = { id: Math.max(...this.all.map((each) => each.id)) + 1, from: keyAt(entries, cut) };
      this.write(id, entries.slice(0, cut));
      this.write(block.id, entries.slice(cut));
      this.blocks.set(this.all.toSpliced(index + 1, 0, block));
    } else {
      this.write(id, entries);
    }
  }

  private get all(): Block[] {
    return this.blocks.get() ?? [FIRST_BLOCK];
  }

  private indexOf(key: string): number {
    return this.all.findLastIndex(({ from }) => from <= key);
  }

  private read(id: number): string {
    let entries = this.kept.get(id);
    if (entries === undefined) {
      const query = "SELECT entries FROM directory WHERE id = ?";
      entries = this.database.first<{ entries: string }>(query, id)?.entries ?? "";
      if (this.kept.size < MOST_KEPT_LENGTH / BLOCK_LENGTH) this.kept.set(id, entries);
    }
    return entries;
  }

  private write(id: number, entries: string): void {
    // Unlike a replacement, an update of the same length rewrites only the part of the row that differs.
    this.database.run("INSERT INTO directory VALUES (?1, ?2) ON CONFLICT DO UPDATE SET entries = ?2", id, entries);
    if (this.kept.has(id)) this.kept.set(id, entries);
  }
}
