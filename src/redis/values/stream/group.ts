import type { Bytes } from "../../bytes.ts";
import type { Contents, Tree } from "../../store/collection.ts";
import { pack, unpack } from "../../store/packing.ts";
import { justAfter } from "../sortable.ts";
import { ID_KEY_LENGTH, idAt, idKey, MAX_ID, ranksOfIds, type StreamId } from "./id.ts";
import { TREE } from "./layout.ts";

export interface Progress {
  readonly lastDelivered: StreamId;
  /** How many of all the entries ever added lie up to there. Null when that is not known. */
  readonly entriesRead: bigint | null;
}

export interface Consumer {
  readonly name: Bytes;
  /** Unix milliseconds. */
  readonly seenAt: number;
}

/** An entry that was delivered and not yet acknowledged. */
export interface Pending {
  readonly id: StreamId;
  readonly consumer: Bytes;
  /** Unix milliseconds. */
  readonly deliveredAt: number;
  readonly deliveries: bigint;
}

/**
 * The memory of a `Pending` in a Map. Its key there is the `idKey`: V8 hashes only the lowest 64 bits of a bigint,
 * which most ids have in common.
 */
export const PENDING_BYTES = 250;

export interface PendingFilter {
  readonly first?: StreamId;
  readonly last?: StreamId;
  readonly consumer?: Bytes | undefined;
  readonly reversed?: boolean;
}

/** A consumer group: a view of its part of the stream's trees. */
export class Group {
  private readonly prefix: Bytes;

  constructor(
    private readonly contents: Contents,
    readonly name: Bytes,
  ) {
    this.prefix = pack([name]);
  }

  get progress(): Progress {
    const stored = this.tree("groups").get(this.name) ?? idKey(0n);
    const read = stored.slice(ID_KEY_LENGTH);
    return { lastDelivered: idAt(stored), entriesRead: read === "" ? null : BigInt(read) };
  }

  set progress({ lastDelivered, entriesRead }: Progress) {
    this.tree("groups").set(this.name, idKey(lastDelivered) + (entriesRead ?? ""));
  }

  get consumerCount(): number {
    const [from, to] = ranksUnder(this.tree("consumers"), this.prefix);
    return to - from;
  }

  /** By name. */
  *consumers(): IterableIterator<Consumer> {
    const tree = this.tree("consumers");
    for (const { key, value } of tree.items(...ranksUnder(tree, this.prefix))) {
      yield { name: key.slice(this.prefix.length), seenAt: Number(value) };
    }
  }

  hasConsumer(name: Bytes): boolean {
    return this.tree("consumers").get(this.prefix + name) !== undefined;
  }

  /** Whether the consumer is new. */
  setConsumer({ name, seenAt }: Consumer): boolean {
    return this.tree("consumers").set(this.prefix + name, String(seenAt)) === undefined;
  }

  /** What was pending for it is forgotten. */
  deleteConsumer(name: Bytes): void {
    const owned = this.tree("pendingByConsumer");
    const ranks = ranksUnder(owned, this.prefixOf(name));
    for (const { key } of owned.items(...ranks)) this.tree("pending").delete(this.prefix + key.slice(-ID_KEY_LENGTH));
    owned.removeRange(...ranks);
    this.tree("consumers").delete(this.prefix + name);
  }

  /** Of one consumer, or of the whole group. */
  pendingCount(consumer?: Bytes): number {
    const [from, to] = ranksUnder(
      this.tree(consumer === undefined ? "pending" : "pendingByConsumer"),
      this.prefixOf(consumer),
    );
    return to - from;
  }

  /** By id. Do not change what is pending meanwhile. */
  *pending({ first = 0n, last = MAX_ID, consumer, reversed = false }: PendingFilter = {}): IterableIterator<Pending> {
    const tree = this.tree(consumer === undefined ? "pending" : "pendingByConsumer");
    for (const { key, value } of tree.items(...ranksOfIds(tree, this.prefixOf(consumer), first, last), reversed)) {
      const id = idAt(key, key.length - ID_KEY_LENGTH);
      const pending = consumer === undefined ? decodePending(id, value) : this.findPending(id);
      if (pending) yield pending;
    }
  }

  findPending(id: StreamId): Pending | undefined {
    const stored = this.tree("pending").get(this.prefix + idKey(id));
    return stored === undefined ? undefined : decodePending(id, stored);
  }

  /** Takes the entry from whichever consumer had it. */
  setPending({ id, consumer, deliveredAt, deliveries }: Pending): void {
    const key = idKey(id);
    const stored = this.tree("pending").set(this.prefix + key, pack([`${deliveredAt}`, `${deliveries}`, consumer]));
    const previous = stored === undefined ? undefined : decodePending(id, stored).consumer;
    if (previous === consumer) return;
    if (previous !== undefined) this.tree("pendingByConsumer").delete(this.prefixOf(previous) + key);
    this.tree("pendingByConsumer").set(this.prefixOf(consumer) + key, "");
  }

  /** Whether the entry was pending. */
  acknowledge(id: StreamId): boolean {
    const key = idKey(id);
    const stored = this.tree("pending").delete(this.prefix + key);
    if (stored === undefined) return false;
    this.tree("pendingByConsumer").delete(this.prefixOf(decodePending(id, stored).consumer) + key);
    return true;
  }

  destroy(): void {
    for (const tree of [this.tree("consumers"), this.tree("pending"), this.tree("pendingByConsumer")]) {
      tree.removeRange(...ranksUnder(tree, this.prefix));
    }
    this.tree("groups").delete(this.name);
  }

  private tree(name: keyof typeof TREE): Tree {
    return this.contents.tree(TREE[name]);
  }

  private prefixOf(consumer: Bytes | undefined): Bytes {
    return consumer === undefined ? this.prefix : this.prefix + pack([consumer]);
  }
}

function decodePending(id: StreamId, stored: Bytes): Pending {
  const [deliveredAt = "", deliveries = "", consumer = ""] = unpack(stored);
  return { id, consumer, deliveredAt: Number(deliveredAt), deliveries: BigInt(deliveries) };
}

function ranksUnder(tree: Tree, prefix: Bytes): [from: number, to: number] {
  return [tree.rank(prefix), tree.rank(justAfter(prefix))];
}
