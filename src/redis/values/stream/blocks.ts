import { toInt64 } from "../../arguments.ts";
import { type Bytes, hashOf } from "../../bytes.ts";
import type { Contents, Tree } from "../../store/collection.ts";
import { pack } from "../../store/packing.ts";
import { ID_KEY_LENGTH, idAt, idKey, type StreamId, sequenceOf, timeOf } from "./id.ts";
import { FIELD, TREE } from "./layout.ts";

// Redis keeps a stream in listpacks of some 100 entries, and trimming with `~` drops only whole ones. Pages here are cut
// elsewhere, so this is a ledger of where Redis would cut. The newest block is in the key's row: XADD costs no more.

/** `stream-node-max-entries` and `stream-node-max-bytes`. Zero means no limit. */
export interface BlockLimits {
  readonly entries: number;
  readonly bytes: number;
}

export const DEFAULT_BLOCK_LIMITS: BlockLimits = { entries: 100, bytes: 4096 };

export interface Block {
  /** The first and the last id that were added, whether or not they are still there. */
  first: StreamId;
  last: StreamId;
  live: number;
  deleted: number;
  /** The listpack's size without its two counters. */
  bytes: number;
  /** A hash of the first entry's field names. Entries with the same names do not repeat them. */
  names: number;
}

export class Blocks {
  constructor(private readonly contents: Contents) {}

  private get closed(): Tree {
    return this.contents.tree(TREE.blocks);
  }

  private get open(): Block | undefined {
    const stored = this.contents.field(FIELD.openBlock);
    return stored === "" ? undefined : decode(stored);
  }

  get length(): number {
    return this.closed.length + (this.open ? 1 : 0);
  }

  get oldest(): Block | undefined {
    return this.at(0);
  }

  add(id: StreamId, fields: readonly Bytes[], limits: BlockLimits): void {
    const names = fields.filter((_, i) => i % 2 === 0);
    const namesHash = hashOf(pack(names));
    const namesBytes = integerBytes(names.length) + total(names, elementBytes);
    let block = this.open;
    // XSETID can go back behind a block that trimming has left empty. Keeping that would put the blocks out of order.
    if (block && id <= block.first) block = undefined;
    if (!block || isFull(block, fields, limits)) {
      if (block) this.closed.set(idKey(block.first), encode(block));
      block = { first: id, last: id, live: 0, deleted: 0, bytes: EMPTY_BLOCK_BYTES + namesBytes, names: namesHash };
    }
    const sharesNames = block.names === namesHash;
    block.bytes +=
      integerBytes(0) +
      integerBytes(BigInt.asIntN(64, timeOf(id) - timeOf(block.first))) +
      integerBytes(BigInt.asIntN(64, sequenceOf(id) - sequenceOf(block.first))) +
      (sharesNames ? 0 : namesBytes) +
      total(fields, (value, i) => (i % 2 === 0 ? 0 : elementBytes(value))) +
      integerBytes(sharesNames ? names.length + 3 : fields.length + 4);
    block.last = id;
    block.live++;
    this.contents.setField(FIELD.openBlock, encode(block));
  }

  /** Notes that an entry was deleted. */
  delete(id: StreamId): void {
    const { open } = this;
    const index = open && id >= open.first ? this.closed.length : Math.max(this.closed.rank(`${idKey(id)}\0`) - 1, 0);
    if (this.at(index)?.live === 1) this.drop(index);
    else this.shrink(index, 1);
  }

  /** Notes that entries of a block were deleted, and keeps the block. */
  shrink(index: number, count: number): void {
    const block = this.at(index);
    if (!block) return;
    const stored = encode({ ...block, live: block.live - count, deleted: block.deleted + count });
    if (index < this.closed.length) this.closed.replaceAt(index, stored);
    else this.contents.setField(FIELD.openBlock, stored);
  }

  drop(index: number): void {
    const rank = Math.min(index, this.closed.length - 1);
    // The block before the open one takes its place.
    if (rank < index) this.contents.setField(FIELD.openBlock, rank < 0 ? "" : (this.closed.at(rank)?.value ?? ""));
    if (rank >= 0) this.closed.removeRange(rank, rank + 1);
  }

  private at(index: number): Block | undefined {
    const item = this.closed.at(index);
    return item ? decode(item.value) : this.open;
  }
}

function encode({ first, last, live, deleted, bytes, names }: Block): Bytes {
  return `${idKey(first)}${idKey(last)}${live} ${deleted} ${bytes} ${names}`;
}

function decode(stored: Bytes): Block {
  const counters = stored.slice(2 * ID_KEY_LENGTH).split(" ");
  const [live = 0, deleted = 0, bytes = 0, names = 0] = counters.map(Number);
  return { first: idAt(stored), last: idAt(stored, ID_KEY_LENGTH), live, deleted, bytes, names };
}

function isFull({ live, deleted, bytes }: Block, fields: readonly Bytes[], limits: BlockLimits): boolean {
  const size = bytes + integerBytes(live) + integerBytes(deleted) + total(fields, (field) => field.length);
  return (limits.bytes > 0 && size >= limits.bytes) || (limits.entries > 0 && live + deleted >= limits.entries);
}

function total(parts: readonly Bytes[], measure: (part: Bytes, index: number) => number): number {
  return parts.reduce((bytes, part, i) => bytes + measure(part, i), 0);
}

/** A listpack's header and end mark, and the zero that ends its list of names. */
const EMPTY_BLOCK_BYTES = 9;

function integerBytes(value: number | bigint): number {
  if (value >= 0 && value < 128) return 2;
  const fits = (bits: number): boolean => value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);
  return fits(13) ? 3 : fits(16) ? 4 : fits(24) ? 5 : fits(32) ? 6 : 10;
}

function elementBytes(element: Bytes): number {
  const integer = toInt64(element);
  if (integer !== null) return integerBytes(integer);
  const size = element.length + (element.length < 64 ? 1 : element.length < 4096 ? 2 : 5);
  return size + (size < 128 ? 1 : size < 16383 ? 2 : 3);
}
