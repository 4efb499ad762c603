import { toDouble } from "../arguments.ts";
import { type Bytes, detach, fromBinary, toBinary } from "../bytes.ts";
import type { Database, Value } from "../database.ts";
import { checkName, checkValueLength } from "../errors.ts";
import { inBatches } from "../values/batches.ts";
import { Hash } from "../values/hash.ts";
import { List } from "../values/list.ts";
import { MemberSet } from "../values/set.ts";
import type { Scored } from "../values/set-algebra.ts";
import { SortedSet } from "../values/sorted-set.ts";
import { Stream } from "../values/stream/stream.ts";
import { ensure } from "./cursor.ts";
import { readIntset, readListpack, readZiplist, readZipmap, writeListpack } from "./packed.ts";
import { type PayloadReader, PayloadWriter } from "./payload.ts";
import { readStream, writeStream } from "./stream.ts";

/** A payload's first byte. Redis 7.0 also has 6 and 7, for the values of modules. */
const TYPE = {
  string: 0,
  list: 1,
  set: 2,
  sortedSetOfText: 3,
  hash: 4,
  sortedSet: 5,
  hashZipmap: 9,
  listZiplist: 10,
  setIntset: 11,
  sortedSetZiplist: 12,
  hashZiplist: 13,
  listOfZiplists: 14,
  uncountedStream: 15,
  hashListpack: 16,
  sortedSetListpack: 17,
  listOfNodes: 18,
  stream: 19,
} as const;

/** A node of a list is one large element, or a listpack. */
const NODE = { plain: 1, packed: 2 } as const;
/** Redis's default size of a list's node. */
const NODE_BYTES = 8192;

const scoreBytes = new DataView(new ArrayBuffer(8));

export function dumpValue(value: Value): Bytes {
  const payload = new PayloadWriter();
  const writeAll = <T>(type: number, length: number, items: Iterable<T>, write: (item: T) => void): void => {
    payload.byte(type);
    payload.length(length);
    for (const item of items) write(item);
  };
  if (typeof value === "string") {
    payload.byte(TYPE.string);
    payload.string(value);
  } else if (value instanceof List) {
    // Nodes let LZF work across elements, so that a long list of readings stays small enough to be restored.
    let nodes = 0;
    for (const _ of nodesOf(value)) nodes++;
    writeAll(TYPE.listOfNodes, nodes, nodesOf(value), (node) => {
      payload.length(NODE.packed);
      payload.string(writeListpack(node));
    });
  } else if (value instanceof MemberSet) {
    writeAll(TYPE.set, value.length, value.members(), (member) => payload.string(member));
  } else if (value instanceof Hash) {
    writeAll(TYPE.hash, value.length, value.entries(), (item) => {
      payload.string(item.key);
      payload.string(item.value);
    });
  } else if (value instanceof SortedSet) {
    writeAll(TYPE.sortedSet, value.length, value.entries(0, value.length, true), (entry) => {
      payload.string(entry.member);
      scoreBytes.setFloat64(0, entry.score, true);
      payload.raw(fromBinary(scoreBytes.buffer));
    });
  } else if (value instanceof Stream) {
    payload.byte(TYPE.stream);
    writeStream(payload, value);
  } else throw new TypeError(`DUMP does not know the type ${value.type}`);
  return payload.finish();
}

function* nodesOf(list: List): IterableIterator<Bytes[]> {
  let node: Bytes[] = [];
  let bytes = 0;
  for (const element of list.elements()) {
    if (bytes + element.length > NODE_BYTES && node.length > 0) {
      yield node;
      [node, bytes] = [[], 0];
    }
    node.push(element);
    bytes += element.length + 2;
  }
  yield node;
}

function element(bytes: Bytes): Bytes {
  checkValueLength(bytes.length);
  return detach(bytes);
}

function name(bytes: Bytes): Bytes {
  checkName(bytes);
  return detach(bytes);
}

function scored([member, given]: [Bytes, Bytes | number]): Scored {
  const score = typeof given === "number" ? given : toDouble(given);
  ensure(score !== null && !Number.isNaN(score));
  return { member: name(member), score };
}

function* inPairs(words: Iterable<Bytes>): IterableIterator<[Bytes, Bytes]> {
  let first: Bytes | null = null;
  for (const word of words) {
    if (first !== null) yield [first, word];
    first = first === null ? word : null;
  }
  ensure(first === null);
}

function* flatten(nodes: Iterable<Iterable<Bytes>>): IterableIterator<Bytes> {
  for (const node of nodes) yield* node;
}

/** What an element is counted as beyond its bytes, against the limit on a payload's expansion. */
const ELEMENT_BYTES = 16;

/** Builds a value from a payload, a part at a time, so that it may be larger than memory. */
class ValueReader {
  constructor(
    private readonly payload: PayloadReader,
    private readonly db: Database,
  ) {}

  read(): Value {
    const { payload } = this;
    const string = (): Bytes => payload.string();
    const readers: Record<number, () => Value> = {
      [TYPE.string]: () => element(string()),
      [TYPE.list]: () => this.list(payload.each(string)),
      [TYPE.listZiplist]: () => this.list(readZiplist(string())),
      [TYPE.listOfZiplists]: () => this.list(flatten(payload.each(() => readZiplist(string())))),
      [TYPE.listOfNodes]: () => this.list(flatten(payload.each(() => this.listNode()))),
      [TYPE.set]: () => this.set(payload.each(string)),
      [TYPE.setIntset]: () => this.set(readIntset(string())),
      [TYPE.hash]: () => this.hash(payload.each(() => [string(), string()])),
      [TYPE.hashZipmap]: () => this.hash(inPairs(readZipmap(string()))),
      [TYPE.hashZiplist]: () => this.hash(inPairs(readZiplist(string()))),
      [TYPE.hashListpack]: () => this.hash(inPairs(readListpack(string()))),
      [TYPE.sortedSet]: () => this.sortedSet(payload.each(() => [string(), this.binaryScore()])),
      [TYPE.sortedSetOfText]: () => this.sortedSet(payload.each(() => [string(), this.textScore()])),
      [TYPE.sortedSetZiplist]: () => this.sortedSet(inPairs(readZiplist(string()))),
      [TYPE.sortedSetListpack]: () => this.sortedSet(inPairs(readListpack(string()))),
      [TYPE.uncountedStream]: () => this.stream(false),
      [TYPE.stream]: () => this.stream(true),
    };
    const value = readers[payload.byte()]?.();
    ensure(typeof value === "string" || value?.isEmpty === false);
    return value;
  }

  private list(elements: Iterable<Bytes>): List {
    const list = this.db.create(List);
    for (const bytes of this.checked(elements, element)) list.push("right", bytes);
    return list;
  }

  private listNode(): Iterable<Bytes> {
    const kind = this.payload.length();
    ensure(kind === NODE.plain || kind === NODE.packed);
    return kind === NODE.plain ? [this.payload.string()] : readListpack(this.payload.string());
  }

  private set(members: Iterable<Bytes>): MemberSet {
    const set = this.db.create(MemberSet);
    for (const batch of inBatches(this.checked(members, name), ({ length }) => length)) {
      ensure(set.addAll(batch) === batch.length);
    }
    return set;
  }

  private hash(pairs: Iterable<[Bytes, Bytes]>): Hash {
    const hash = this.db.create(Hash);
    const entries = this.checked(pairs, ([field, value]): [Bytes, Bytes] => [name(field), element(value)]);
    for (const batch of inBatches(entries, ([field, value]) => field.length + value.length)) {
      ensure(hash.setAll(batch) === batch.length);
    }
    return hash;
  }

  private sortedSet(pairs: Iterable<[Bytes, Bytes | number]>): SortedSet {
    const set = this.db.create(SortedSet);
    set.update(this.checked(pairs, scored), (score, current) => {
      ensure(current === undefined);
      return score;
    });
    return set;
  }

  private binaryScore(): number {
    new Uint8Array(scoreBytes.buffer).set(toBinary(this.payload.take(8)));
    return scoreBytes.getFloat64(0, true);
  }

  /** The three highest lengths stand for NaN and the infinities. */
  private textScore(): Bytes | number {
    const length = this.payload.byte();
    return [Number.NaN, Infinity, -Infinity][length - 253] ?? this.payload.take(length);
  }

  private stream(counted: boolean): Stream {
    const stream = this.db.create(Stream);
    readStream(this.payload, stream, counted);
    return stream;
  }

  private *checked<T, U>(items: Iterable<T>, check: (item: T) => U): IterableIterator<U> {
    for (const item of items) {
      this.payload.count(ELEMENT_BYTES);
      yield check(item);
    }
  }
}

/** The value is under no key yet. */
export const readValue = (payload: PayloadReader, db: Database): Value => new ValueReader(payload, db).read();
