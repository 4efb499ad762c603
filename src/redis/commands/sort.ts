import { Options, parseInteger, toDouble } from "../arguments.ts";
import { type Bytes, detach } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import type { Args, Command, Context } from "../command.ts";
import type { Database, Value } from "../database.ts";
import { CommandError, ReplyBudget, syntaxError, wrongType } from "../errors.ts";
import { type FoundKey, keyAt, unknownKeys } from "../key-specs.ts";
import { MAX_NAME_BYTES, MAX_WORKING_BYTES } from "../limits.ts";
import { Collector } from "../long-reply.ts";
import type { Reply } from "../reply.ts";
import { needRoom } from "../room.ts";
import { Hash } from "../values/hash.ts";
import { List } from "../values/list.ts";
import { MemberSet } from "../values/set.ts";
import { SortedSet } from "../values/sorted-set.ts";
import { COST, spend } from "../work.ts";

interface Request {
  descending: boolean;
  alpha: boolean;
  /** BY a pattern without `*`: the elements stay in their own order. */
  unsorted: boolean;
  by?: Bytes;
  get: Bytes[];
  store?: Bytes;
  offset: number;
  count: number;
}

type Source = List | MemberSet | SortedSet;

function parseRequest({ readsEveryKey }: Context, args: Args, readOnly: boolean): Request {
  const request: Request = { descending: false, alpha: false, unsorted: false, get: [], offset: 0, count: -1 };
  // A pattern can reach any key, which ACLs cannot check beforehand.
  const checkAccess = (option: string): void => {
    if (!readsEveryKey)
      throw new CommandError(`ERR ${option} option of SORT denied due to insufficient ACL permissions.`);
  };
  for (const options = new Options(args, 2); options.remaining > 0; ) {
    const word = options.keyword();
    if (word === "ASC" || word === "DESC") request.descending = word === "DESC";
    else if (word === "ALPHA") request.alpha = true;
    else if (word === "STORE" && !readOnly) request.store = options.value();
    else if (word === "LIMIT" && options.remaining >= 2) {
      request.offset = Math.max(parseInteger(options.value()), 0);
      request.count = parseInteger(options.value());
    } else if (word === "BY") {
      request.by = options.value();
      if (untilZero(request.by).includes("*")) checkAccess(word);
      else request.unsorted = true;
    } else if (word === "GET") {
      request.get.push(options.value());
      checkAccess(word);
    } else throw syntaxError();
  }
  return request;
}

/** `#` is the element, `weight:*` a string whose key has the element in it, and `sensor:*->room` a field of such a hash. */
function compilePattern(db: Database, pattern: Bytes): (element: Bytes) => Bytes | undefined {
  const visible = untilZero(pattern);
  if (visible === "#") return (element) => element;
  const star = visible.indexOf("*");
  if (star < 0) return () => undefined;
  const arrow = visible.indexOf("->", star);
  const hasField = arrow >= 0 && arrow + 2 < visible.length;
  const [prefix, suffix] = [pattern.slice(0, star), pattern.slice(star + 1, hasField ? arrow : undefined)];
  return (element) => {
    const key = prefix + element + suffix;
    spend(COST.element + COST.step * key.length);
    const value = key.length > MAX_NAME_BYTES ? undefined : db.get(key);
    if (!hasField) return typeof value === "string" ? value : undefined;
    const field = value instanceof Hash ? value.get(pattern.slice(arrow + 2)) : undefined;
    return field && detach(field);
  };
}

const SMALLEST_NORMAL = 2 ** -1022;

/** C's `strtod` as SORT uses it: blanks may lead, and no text at all is 0. */
function parseWeight(text: Bytes): number {
  const visible = untilZero(text);
  const weight = visible === "" ? 0 : toDouble(visible.replace(/^[ \t-\r]+/, ""));
  if (weight !== null && (weight === 0 || Math.abs(weight) >= SMALLEST_NORMAL)) return weight;
  throw new CommandError("ERR One or more scores can't be converted into double");
}

/** The elements with ranks from `from` up to `to`, in the collection's own order. */
function* elementsOf(source: Source, from = 0, to = source.length, reversed = false): IterableIterator<Bytes> {
  const [start, end] = reversed ? [source.length - to, source.length - from] : [from, to];
  if (source instanceof List) yield* source.elements(start, end, reversed);
  else if (source instanceof SortedSet) for (const { member } of source.entries(start, end, reversed)) yield member;
  else {
    let rank = 0;
    for (const member of source.members()) {
      if (rank >= to) return;
      if (rank++ >= from) yield member;
    }
  }
}

interface Ranked {
  readonly element: Bytes;
  /** Null for a BY key that is missing under ALPHA, which sorts first. */
  readonly weight: Bytes | number | null;
}

const compare = <T>(a: T, b: T): number => (a < b ? -1 : Number(a > b));

function byWeight(a: Ranked, b: Ranked): number {
  if (a.weight === null || b.weight === null) return Number(a.weight !== null) - Number(b.weight !== null);
  return compare(a.weight, b.weight) || (typeof a.weight === "number" ? compare(a.element, b.element) : 0);
}

/** What an element is reckoned to cost beyond its bytes. */
const ELEMENT_BYTES = 80;
/** Many elements can point BY one large value, so the size of the keyspace does not bound the work. */
const MAX_WEIGHED_BYTES = 256 * 2 ** 20;

const bytesOf = ({ element, weight }: Ranked): number =>
  ELEMENT_BYTES + element.length + (typeof weight === "string" && weight !== element ? weight.length : 0);

/** The first `wanted` elements in sorted order. Only about that many are held, so a LIMIT works on any size. */
function sortElements(db: Database, source: Source, request: Request, wanted: number): Bytes[] {
  const lookUp = compilePattern(db, request.by ?? "#");
  let weighed = 0;
  const weigh = (text: Bytes | undefined): Ranked["weight"] => {
    weighed += text?.length ?? 0;
    if (weighed > MAX_WEIGHED_BYTES)
      throw new CommandError("ERR SORT exceeds its limit of 256 MiB of values to compare");
    if (!request.alpha) return text === undefined ? 0 : parseWeight(text);
    // For a reply Redis compares with `strcoll`, which stops at a zero byte.
    return text !== undefined && request.store === undefined ? untilZero(text) : (text ?? null);
  };
  const order = request.descending ? (a: Ranked, b: Ranked): number => byWeight(b, a) : byWeight;
  let ranked: Ranked[] = [];
  let held = 0;
  for (const stored of elementsOf(source)) {
    const element = detach(stored);
    const entry = { element, weight: weigh(lookUp(element)) };
    ranked.push(entry);
    held += bytesOf(entry);
    needRoom(held);
    if (held <= MAX_WORKING_BYTES && ranked.length < 2 * wanted + 1024) continue;
    ranked = ranked.sort(order).slice(0, wanted);
    held = ranked.reduce((total, kept) => total + bytesOf(kept), 0);
    if (held > MAX_WORKING_BYTES * 0.9) {
      throw new CommandError(
        "ERR SORT needs more than its limit of 32 MiB of memory; ask for fewer elements with LIMIT",
      );
    }
  }
  return ranked
    .sort(order)
    .slice(0, wanted)
    .map(({ element }) => element);
}

function select({ db, inScript }: Context, source: Value | undefined, request: Request): Iterable<Bytes> {
  if (source === undefined) return [];
  if (!(source instanceof List || source instanceof MemberSet || source instanceof SortedSet)) throw wrongType();
  const from = Math.min(request.offset, source.length);
  const to = request.count < 0 ? source.length : Math.min(from + request.count, source.length);
  if (!request.unsorted) return sortElements(db, source, request, to).slice(from);
  // A set has no order of its own, and what is stored or seen by a script has to be repeatable.
  if (source instanceof MemberSet && (request.store !== undefined || inScript)) {
    return sortElements(db, source, { ...request, alpha: true, by: "#" }, to).slice(from);
  }
  return elementsOf(source, from, to, request.descending);
}

function sort(context: Context, args: Args, readOnly: boolean): Reply {
  const { db } = context;
  const request = parseRequest(context, args, readOnly);
  const elements = select(context, db.get(args[1]), request);
  const columns = (request.get.length > 0 ? request.get : ["#"]).map((pattern) => compilePattern(db, pattern));
  const { store } = request;
  const budget = new ReplyBudget();
  const values = new Collector();
  for (const element of elements) {
    for (const column of columns) {
      const value = column(element);
      budget.take(value ?? "");
      values.push(value ?? null);
    }
  }
  if (store === undefined) return values.items;
  if (values.length > 0) {
    const list = db.create(List);
    for (const value of values.items) list.push("right", typeof value === "string" ? detach(value) : "");
    db.set(store, list);
    db.changed(store, "l", "sortstore");
  } else if (db.delete(store)) db.changed(store, "g", "del");
  return values.length;
}

const VALUES_AFTER = new Map([
  ["LIMIT", 2],
  ["GET", 1],
  ["BY", 1],
]);

function findKeys(args: Args, stores: boolean): FoundKey[] {
  const keys = [{ key: args[1], flags: ["RO", "access"] }];
  for (let at = 2; stores && at < args.length; at++) {
    const [word = "", next] = [args[at]?.toUpperCase(), args[at + 1]];
    if (word === "STORE" && next !== undefined) keys[1] = { key: next, flags: ["OW", "update"] };
    // Steps over the destination too, so that one called "by" or "get" cannot hide a later STORE from ACLs.
    at += word === "STORE" ? 1 : (VALUES_AFTER.get(word) ?? 0);
  }
  return keys;
}

const SYNTAX = "key [BY pattern] [LIMIT offset count] [GET pattern ...] [ASC | DESC] [ALPHA]";

export const sortCommands: Command[] = [
  {
    name: "sort",
    arity: -2,
    flags: "write denyoom",
    acl: "set sortedset list dangerous",
    keys: [keyAt(1, "RO access"), unknownKeys("RO access"), unknownKeys("OW update")],
    findKeys: (args) => findKeys(args, true),
    syntax: `${SYNTAX} [STORE destination]`,
    summary: "Sorts a list, set or sorted set, and gives or stores the result.",
    run: (context, args) => sort(context, args, false),
  },
  {
    name: "sort_ro",
    arity: -2,
    flags: "readonly",
    acl: "set sortedset list dangerous",
    keys: [keyAt(1, "RO access"), unknownKeys("RO access")],
    findKeys: (args) => findKeys(args, false),
    syntax: SYNTAX,
    summary: "Sorts a list, set or sorted set, and gives the result.",
    run: (context, args) => sort(context, args, true),
  },
];
