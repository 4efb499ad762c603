import { toInt64 } from "../arguments.ts";
import { type Bytes, detach } from "../bytes.ts";
import { checkName, checkValueLength } from "../errors.ts";
import { type Group, PENDING_BYTES, type Pending } from "../values/stream/group.ts";
import { idKey, type StreamId, sequenceOf, streamId, timeOf } from "../values/stream/id.ts";
import { checkEntry, type Entry, type Stream } from "../values/stream/stream.ts";
import { Workspace } from "../workspace.ts";
import { bigEndian, Cursor, ensure, littleEndian } from "./cursor.ts";
import { readListpack, writeListpack } from "./packed.ts";
import type { PayloadReader, PayloadWriter } from "./payload.ts";

/**
 * A stream is a row of nodes. A node is an id and a listpack: a header with the numbers of live and deleted entries
 * and some field names, then entries, whose ids count from the node's and which may leave out those same names.
 */
const FLAG = { deleted: 1, sameNames: 2 } as const;
const ID_BYTES = 16;
/** Redis's defaults for the size of a node. */
const NODE = { entries: 100, bytes: 4096 } as const;
const UNKNOWN = -1n;

const namesOf = ({ fields }: Entry): Bytes[] => fields.filter((_, index) => index % 2 === 0);

function* nodesOf(stream: Stream): IterableIterator<[Entry, ...Entry[]]> {
  let node: [Entry, ...Entry[]] | undefined;
  let bytes = 0;
  for (const entry of stream.entries()) {
    const size = entry.fields.reduce((total, { length }) => total + length + 2, 0);
    if (node && node.length < NODE.entries && bytes + size <= NODE.bytes) node.push(entry);
    else {
      if (node) yield node;
      [node, bytes] = [[entry], 0];
    }
    bytes += size;
  }
  if (node) yield node;
}

function packNode(entries: [Entry, ...Entry[]]): Bytes {
  const [first] = entries;
  const shared = namesOf(first);
  const words = entries.map((entry) => {
    const names = namesOf(entry);
    const same = names.length === shared.length && names.every((name, index) => name === shared[index]);
    const offset = [timeOf, sequenceOf].map((part) => BigInt.asIntN(64, part(entry.id) - part(first.id)));
    const body = same ? entry.fields.filter((_, index) => index % 2 === 1) : [names.length, ...entry.fields];
    return [same ? FLAG.sameNames : 0, ...offset, ...body, body.length + 3];
  });
  return writeListpack([entries.length, 0, shared.length, ...shared, 0, ...words.flat()].map(String));
}

export function writeStream(payload: PayloadWriter, stream: Stream): void {
  const writeId = (id: StreamId): void => {
    payload.length(timeOf(id));
    payload.length(sequenceOf(id));
  };
  // The count comes first, and reading twice takes less memory than keeping the nodes.
  let nodes = 0;
  for (const _ of nodesOf(stream)) nodes++;
  payload.length(nodes);
  for (const node of nodesOf(stream)) {
    payload.string(bigEndian(node[0].id, ID_BYTES));
    payload.string(packNode(node));
  }
  payload.length(stream.length);
  for (const id of [stream.lastId, stream.firstId, stream.maxDeletedId]) writeId(id);
  payload.length(BigInt.asUintN(64, stream.entriesAdded));
  payload.length(stream.groupCount);
  for (const group of stream.groups()) {
    payload.string(group.name);
    writeId(group.progress.lastDelivered);
    payload.length(BigInt.asUintN(64, group.progress.entriesRead ?? UNKNOWN));
    writeDeliveries(payload, group);
  }
}

function writeDeliveries(payload: PayloadWriter, group: Group): void {
  payload.length(group.pendingCount());
  for (const { id, deliveredAt, deliveries } of group.pending()) {
    payload.raw(bigEndian(id, ID_BYTES) + littleEndian(deliveredAt, 8));
    payload.length(BigInt.asUintN(64, deliveries));
  }
  payload.length(group.consumerCount);
  for (const { name, seenAt } of group.consumers()) {
    payload.string(name);
    payload.raw(littleEndian(seenAt, 8));
    payload.length(group.pendingCount(name));
    for (const { id } of group.pending({ consumer: name })) payload.raw(bigEndian(id, ID_BYTES));
  }
}

/** More names than this could not fit in an entry. */
const MOST_FIELDS = 400_000;

function* unpackNode(key: Bytes, listpack: Bytes): IterableIterator<Entry> {
  ensure(key.length === ID_BYTES);
  const base = new Cursor(key).bigEndian(ID_BYTES);
  const words = readListpack(listpack);
  const word = (): Bytes => {
    const next = words.next();
    ensure(!next.done);
    checkValueLength(next.value.length);
    return next.value;
  };
  const integer = (): bigint => {
    const value = toInt64(word());
    ensure(value !== null);
    return value;
  };
  const counted = (perItem: number): Bytes[] => {
    const count = Number(integer());
    ensure(count > 0 && count <= MOST_FIELDS);
    return Array.from({ length: count * perItem }, word);
  };
  const idPart = (start: bigint): bigint => BigInt.asUintN(64, start + integer());

  const total = integer() + integer();
  const shared = counted(1);
  ensure(integer() === 0n);
  for (let left = total; left > 0n; left--) {
    const flags = Number(integer() & 3n);
    const id = streamId(idPart(timeOf(base)), idPart(sequenceOf(base)));
    const fields = flags & FLAG.sameNames ? shared.flatMap((name) => [name, word()]) : counted(2);
    ensure(Number(integer()) === (flags & FLAG.sameNames ? shared.length + 3 : fields.length + 4));
    if (!(flags & FLAG.deleted)) yield { id, fields };
  }
  ensure(words.next().done === true);
}

/** Before Redis 7.0 a stream did not count what was added to it or read from it: `counted` is false for those. */
export function readStream(payload: PayloadReader, stream: Stream, counted: boolean): void {
  const readId = (): StreamId => streamId(payload.wide(), payload.wide());
  for (const node of payload.each(() => unpackNode(payload.string(), payload.string()))) {
    for (const entry of node) {
      ensure(entry.id > stream.lastId);
      checkEntry(entry.fields);
      payload.count(entry.fields.reduce((total, { length }) => total + length + 1, ID_BYTES));
      stream.add(entry);
    }
  }
  ensure(payload.length() === stream.length);
  const lastId = readId();
  ensure(lastId >= stream.lastId);
  stream.lastId = lastId;
  if (counted) {
    // The first id follows from the entries.
    readId();
    stream.maxDeletedId = readId();
    stream.entriesAdded = BigInt.asIntN(64, payload.wide());
  }
  for (const name of payload.each(() => readName(payload))) {
    ensure(!stream.group(name));
    const lastDelivered = readId();
    const read = counted ? BigInt.asIntN(64, payload.wide()) : estimateRead(stream, lastDelivered);
    readDeliveries(payload, stream.createGroup(name, { lastDelivered, entriesRead: read === UNKNOWN ? null : read }));
  }
}

function estimateRead(stream: Stream, lastDelivered: StreamId): bigint {
  const lag = stream.lag({ lastDelivered, entriesRead: null });
  return lag === null ? UNKNOWN : stream.entriesAdded - lag;
}

function readName(payload: PayloadReader): Bytes {
  const name = payload.string();
  checkName(name);
  return detach(name);
}

/** The group lists what is pending, and then each consumer claims its share of that. */
function readDeliveries(payload: PayloadReader, group: Group): void {
  const workspace = new Workspace("acknowledge some of the pending entries before DUMP");
  const deliveries = new Map<Bytes, Omit<Pending, "consumer"> & { consumer: Bytes | null }>();
  for (const id of payload.each(() => payload.bigEndian(ID_BYTES))) {
    workspace.hold(PENDING_BYTES);
    ensure(!deliveries.has(idKey(id)));
    const deliveredAt = Number(payload.signed(8));
    deliveries.set(idKey(id), { id, consumer: null, deliveredAt, deliveries: BigInt.asIntN(64, payload.wide()) });
  }
  for (const consumer of payload.each(() => readName(payload))) {
    workspace.hold(consumer.length);
    ensure(group.setConsumer({ name: consumer, seenAt: Number(payload.signed(8)) }));
    for (const id of payload.each(() => payload.bigEndian(ID_BYTES))) {
      const pending = deliveries.get(idKey(id));
      ensure(pending?.consumer === null);
      pending.consumer = consumer;
      // Both names are stored again with each entry.
      payload.count(2 * (group.name.length + consumer.length));
    }
  }
  // In the group's order. Consumer by consumer, each would rewrite all the pages of the group's list.
  for (const { consumer, ...pending } of deliveries.values()) {
    ensure(consumer !== null);
    group.setPending({ ...pending, consumer });
  }
}
