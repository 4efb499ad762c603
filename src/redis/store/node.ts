import type { Bytes } from "../bytes.ts";
import { COLUMNS_MARK, Columns, encodeColumns, LONGEST_COLUMN } from "./columns.ts";
import { pack, unpack } from "./packing.ts";

/** A node is split beyond this size, which lets its row fit one SQLite page. */
export const PAGE_BYTES = 3800;
/** The most that packing adds to an item. */
const ITEM_OVERHEAD = 4;
/** Counting links as larger than they are keeps a root, which is written on every change, quick to encode. */
const LINK_OVERHEAD = 56;

/** A leaf that is read from a page, or written to one, stays packed until it is changed. */
export class Leaf {
  readonly height = 0;
  weight = 0;
  epoch = 0;
  bytes = 0;

  constructor(
    private keys: Bytes[] = [],
    private values: Bytes[] = [],
    public packed?: Columns,
  ) {
    if (packed) this.bytes = packed.bytes + this.count * ITEM_OVERHEAD;
    for (let i = 0; i < keys.length; i++) this.bytes += this.sizeAt(i);
  }

  get count(): number {
    return this.packed ? this.packed.count : this.keys.length;
  }

  get width(): number {
    return this.count;
  }

  get ownBytes(): number {
    return this.bytes;
  }

  get overfull(): boolean {
    return this.bytes > PAGE_BYTES && this.count > 1;
  }

  key(index: number): Bytes {
    return this.packed ? this.packed.key(index) : (this.keys[index] ?? "");
  }

  value(index: number): Bytes {
    return this.packed ? this.packed.value(index) : (this.values[index] ?? "");
  }

  /** The value at an index, if its item has this key. */
  valueIfKey(index: number, key: Bytes): Bytes | undefined {
    return index < this.count && this.key(index) === key ? this.value(index) : undefined;
  }

  sizeAt(index: number): number {
    return this.key(index).length + this.value(index).length + ITEM_OVERHEAD;
  }

  /** Finds a key among unsorted ones. -1 when it is not there. */
  indexOf(key: Bytes): number {
    if (!this.packed) return this.keys.indexOf(key);
    for (let i = 0; i < this.count; i++) if (this.packed.compare(i, key) === 0) return i;
    return -1;
  }

  /** The first index whose key is not below this one. */
  lowerBound(key: Bytes): number {
    let low = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.packed ? this.packed.compare(middle, key) < 0 : this.key(middle) < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  insert(index: number, key: Bytes, value: Bytes): void {
    this.unpack();
    // A list's keys are all empty, so they need not be moved.
    if (key === "" && this.keys.at(-1) === "") this.keys.push(key);
    else this.keys.splice(index, 0, key);
    this.values.splice(index, 0, value);
    this.bytes += this.sizeAt(index);
  }

  replace(index: number, value: Bytes): void {
    this.unpack();
    this.bytes += value.length - (this.values[index]?.length ?? 0);
    this.values[index] = value;
  }

  remove(from: number, to: number): void {
    this.unpack();
    for (let i = from; i < to; i++) this.bytes -= this.sizeAt(i);
    this.keys.splice(from, to - from);
    this.values.splice(from, to - from);
  }

  /** Moves the items from `index` on to a new leaf, and gives it with the shortest key that parts the two. */
  splitAt(index: number): [Bytes, Leaf] {
    this.unpack();
    const [before = "", after = ""] = this.keys.slice(index - 1, index + 1);
    let shared = 0;
    while (shared < before.length && before[shared] === after[shared]) shared++;
    const right = new Leaf(this.keys.splice(index), this.values.splice(index));
    this.bytes -= right.bytes;
    return [after.slice(0, shared + 1), right];
  }

  /** A new leaf with the items of both. */
  joinedWith(right: Leaf): Leaf {
    this.unpack();
    right.unpack();
    return new Leaf(this.keys.concat(right.keys), this.values.concat(right.values));
  }

  encode(): Bytes {
    if (this.packed) return this.packed.text;
    if (this.bytes <= LONGEST_COLUMN) return encodeColumns(this.keys, this.values);
    return `L${pack(this.keys.concat(this.values))}`;
  }

  /** Gives up the items' own strings, which take several times the memory, unless one is too long to pack. */
  pack(): void {
    if (this.packed || this.bytes > LONGEST_COLUMN) return;
    this.packed = new Columns(this.encode());
    this.keys = [];
    this.values = [];
  }

  unpack(): void {
    const { packed, keys, values } = this;
    if (!packed) return;
    for (let i = 0; i < packed.count; i++) {
      keys.push(packed.key(i));
      values.push(packed.value(i));
    }
    this.packed = undefined;
  }
}

/** A branch's view of one child. Every key in the child is at least `key`; the first link's is not looked at. */
export interface Link {
  key: Bytes;
  readonly page: number;
  count: number;
  bytes: number;
}

export class Branch {
  weight = 0;
  epoch = 0;
  count = 0;
  bytes = 0;
  /** The size of the links themselves. */
  ownBytes = 0;

  /**
   * The totals of the link at `slack` are not trusted in storage: they are what the parent's totals leave over. So
   * repeated changes under that link, such as pushes to one end of a list, do not rewrite this page.
   */
  constructor(
    readonly height: number,
    public links: Link[],
    public slack = 0,
  ) {
    this.recount();
  }

  get width(): number {
    return this.links.length;
  }

  get overfull(): boolean {
    return this.links.length >= 4 && this.ownBytes > PAGE_BYTES;
  }

  sizeAt(index: number): number {
    return this.link(index).key.length + LINK_OVERHEAD;
  }

  link(index: number): Link {
    const link = this.links[index];
    if (link === undefined) throw new Error("a stored collection is damaged");
    return link;
  }

  /** The index of the link under which the key belongs. */
  route(key: Bytes): number {
    let low = 1;
    for (let high = this.links.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.link(middle).key <= key) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /** The index of the link that holds a rank (the last one for the rank past the end), and the rank within it. */
  locate(rank: number): [index: number, rank: number] {
    const last = this.links.length - 1;
    const beforeLast = this.count - this.link(last).count;
    if (rank >= beforeLast) return [last, rank - beforeLast];
    let index = 0;
    let within = rank;
    while (within >= this.link(index).count) within -= this.link(index++).count;
    return [index, within];
  }

  /** Takes over a child's totals, and tells whether they differed. */
  sync(link: Link, child: { count: number; bytes: number }): boolean {
    if (link.count === child.count && link.bytes === child.bytes) return false;
    this.count += child.count - link.count;
    this.bytes += child.bytes - link.bytes;
    link.count = child.count;
    link.bytes = child.bytes;
    return true;
  }

  recount(): void {
    this.count = 0;
    this.bytes = 0;
    this.ownBytes = 0;
    for (const link of this.links) {
      this.ownBytes += link.key.length + LINK_OVERHEAD;
      this.count += link.count;
      this.bytes += link.bytes;
    }
  }

  splitAt(index: number): [Bytes, Branch] {
    const right = new Branch(this.height, this.links.splice(index));
    this.slack = 0;
    this.recount();
    return [right.link(0).key, right];
  }
}

export type Node = Leaf | Branch;

/** About the heap that a node takes. */
export function weigh(node: Node): number {
  if (node instanceof Branch) return 200 + node.ownBytes + node.width * 32;
  return 200 + (node.packed ? node.packed.text.length : node.ownBytes + node.width * 72);
}

export function encodeNode(node: Node): Bytes {
  if (node instanceof Leaf) return node.encode();
  let numbers = `${node.height} ${node.slack}`;
  for (const { page, count, bytes } of node.links) numbers += ` ${page} ${count} ${bytes}`;
  return `B${pack([numbers, ...node.links.map((link) => link.key)])}`;
}

/** `parent` is the link that led here. A root has none, and all of its totals are exact. */
export function decodeNode(encoded: Bytes, parent?: Link): Node {
  if (encoded[0] === COLUMNS_MARK) {
    const leaf = new Leaf([], [], new Columns(encoded));
    // A small collection is often read whole, or searched in no order.
    if (!parent) leaf.unpack();
    else if (leaf.count !== parent.count) throw new Error("a stored collection is damaged");
    return leaf;
  }
  const parts = unpack(encoded, 1);
  if (encoded[0] === "L") {
    const leaf = new Leaf(parts.splice(0, parts.length / 2), parts);
    if (parent) leaf.pack();
    return leaf;
  }
  const numbers = (parts.shift() ?? "").split(" ").map(Number);
  const at = (index: number): number => numbers[index] ?? 0;
  const links = parts.map((key, i) => ({ key, page: at(2 + 3 * i), count: at(3 + 3 * i), bytes: at(4 + 3 * i) }));
  const branch = new Branch(at(0), links, at(1));
  if (parent) {
    const slack = branch.link(branch.slack);
    const count = slack.count + parent.count - branch.count;
    branch.sync(slack, { count, bytes: slack.bytes + parent.bytes - branch.bytes });
  }
  return branch;
}
