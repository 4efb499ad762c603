import { INT64_MAX, Options, parseInRange, parseInt64, parseInteger } from "../../arguments.ts";
import type { Bytes } from "../../bytes.ts";
import type { Args, Command, Context } from "../../command.ts";
import { CommandError, checkName, ReplyBudget, syntaxError } from "../../errors.ts";
import { keyAt } from "../../key-specs.ts";
import { Collector } from "../../long-reply.ts";
import { NULL_ARRAY, type Reply } from "../../reply.ts";
import { type Group, PENDING_BYTES, type Pending } from "../../values/stream/group.ts";
import { formatId, idAt, idKey, type StreamId } from "../../values/stream/id.ts";
import { type Entry, Stream } from "../../values/stream/stream.ts";
import { Workspace } from "../../workspace.ts";
import { seeConsumer } from "./groups.ts";
import { parseEnd, parseId, parseStart, toId } from "./ids.ts";
import { entryReply } from "./replies.ts";

function withGroup(stream: Stream | undefined, [, key, name]: Args): { stream: Stream; group: Group } {
  const group = stream?.group(name);
  if (!stream || !group) throw new CommandError(`NOGROUP No such key '${key}' or consumer group '${name}'`);
  return { stream, group };
}

const idleTime = ({ deliveredAt }: Pending, now: number): number => Math.max(now - deliveredAt, 0);

function xack({ db }: Context, [, key, name, ...words]: Args): Reply {
  const group = db.write(key, Stream)?.group(name);
  return group ? words.map((word) => parseId(word)).filter((id) => group.acknowledge(id)).length : 0;
}

function pendingSummary(group: Group): Reply {
  const [oldest] = group.pending();
  const [newest] = group.pending({ reversed: true });
  if (!oldest || !newest) return [0, null, null, NULL_ARRAY];
  const budget = new ReplyBudget();
  const consumers: Reply[] = [];
  for (const { name } of group.consumers()) {
    const count = group.pendingCount(name);
    if (count > 0) consumers.push([budget.take(name), budget.take(String(count))]);
  }
  return [group.pendingCount(), formatId(oldest.id), formatId(newest.id), consumers];
}

function xpending({ db, now }: Context, args: Args): Reply {
  if (args.length === 3) return pendingSummary(withGroup(db.read(args[1], Stream), args).group);
  if (args.length < 6 || args.length > 9) throw syntaxError();
  const filtered = args[3].toUpperCase() === "IDLE";
  const minIdle = filtered ? parseInteger(args[4]) : 0;
  const options = new Options(args, filtered ? 5 : 3);
  const [start, end, count] = [options.value(), options.value(), parseInteger(options.value())];
  const filter = { first: parseStart(start), last: parseEnd(end), consumer: options.rest()[0] };
  const { group } = withGroup(db.read(args[1], Stream), args);
  const budget = new ReplyBudget();
  const found = new Collector();
  for (const pending of group.pending(filter)) {
    if (found.length >= count) break;
    const idle = idleTime(pending, now);
    if (idle >= minIdle)
      found.push([budget.take(formatId(pending.id)), budget.take(pending.consumer), idle, pending.deliveries]);
  }
  return found.items;
}

/** Changes to a group's pending entries, held back until the reply is known to fit. */
class Claims {
  readonly replies = new Collector();
  readonly budget = new ReplyBudget();
  /** Undefined for an entry that is no longer in the stream. */
  private readonly changes = new Map<Bytes, Pending | undefined>();
  private readonly workspace = new Workspace("claim fewer entries at a time");

  constructor(
    private readonly group: Group,
    private readonly idsOnly: boolean,
  ) {}

  find(id: StreamId): Pending | undefined {
    const key = idKey(id);
    return this.changes.has(key) ? this.changes.get(key) : this.group.findPending(id);
  }

  claim(entry: Entry, pending: Pending): void {
    this.replies.push(this.idsOnly ? this.budget.take(formatId(entry.id)) : entryReply(entry, this.budget));
    this.change(entry.id, pending);
  }

  forget(id: StreamId): void {
    this.change(id, undefined);
  }

  record(context: Context, key: Bytes, consumer: Bytes): void {
    checkName(consumer);
    if (this.replies.length > 0) seeConsumer(context, key, this.group, consumer);
    for (const [id, pending] of this.changes) {
      if (pending) this.group.setPending(pending);
      else this.group.acknowledge(idAt(id));
    }
  }

  private change(id: StreamId, pending: Pending | undefined): void {
    this.workspace.hold(PENDING_BYTES);
    this.changes.set(idKey(id), pending);
  }
}

interface ClaimOptions {
  force: boolean;
  idsOnly: boolean;
  deliveredAt: number;
  /** Negative to count on from the entry's own. */
  deliveries: bigint;
  lastId: StreamId;
}

function parseClaimOptions(options: Options, now: number): ClaimOptions {
  const parsed: ClaimOptions = { force: false, idsOnly: false, deliveredAt: now, deliveries: -1n, lastId: 0n };
  while (options.remaining > 0) {
    const word = options.value();
    const keyword = word.toUpperCase();
    const valued = options.remaining > 0 ? keyword : "";
    const integer = (): bigint => parseInt64(options.value(), `ERR Invalid ${keyword} option argument for XCLAIM`);
    if (keyword === "FORCE") parsed.force = true;
    else if (keyword === "JUSTID") parsed.idsOnly = true;
    else if (valued === "IDLE") parsed.deliveredAt = now - Number(integer());
    else if (valued === "TIME") parsed.deliveredAt = Number(integer());
    else if (valued === "RETRYCOUNT") parsed.deliveries = integer();
    else if (valued === "LASTID") parsed.lastId = parseId(options.value());
    else throw new CommandError(`ERR Unrecognized XCLAIM option '${word}'`);
  }
  // A client's clock may be off, and that is no reason to fail.
  if (parsed.deliveredAt < 0 || parsed.deliveredAt > now) parsed.deliveredAt = now;
  return parsed;
}

function xclaim(context: Context, args: Args): Reply {
  const [, key, , consumer] = args;
  const { stream, group } = withGroup(context.db.write(key, Stream), args);
  const minIdle = parseInteger(args[4], "ERR Invalid min-idle-time argument for XCLAIM");
  const ids: StreamId[] = [];
  for (let id = toId(args[5]); id !== null; id = toId(args[5 + ids.length] ?? "")) ids.push(id);
  const { force, idsOnly, deliveredAt, deliveries, lastId } = parseClaimOptions(
    new Options(args, 5 + ids.length),
    context.now,
  );

  const claims = new Claims(group, idsOnly);
  for (const id of ids) {
    const entry = stream.get(id);
    const pending = claims.find(id);
    if (!entry) claims.forget(id);
    else if (pending ? idleTime(pending, context.now) >= minIdle : force) {
      const counted = (pending?.deliveries ?? 1n) + (idsOnly ? 0n : 1n);
      claims.claim(entry, { id, consumer, deliveredAt, deliveries: deliveries < 0n ? counted : deliveries });
    }
  }
  claims.record(context, key, consumer);
  if (lastId > group.progress.lastDelivered) group.progress = { ...group.progress, lastDelivered: lastId };
  return claims.replies.items;
}

/** XAUTOCLAIM looks at this many pending entries for each that it may claim. */
const ATTEMPTS_PER_CLAIM = 10;
const LARGEST_CLAIM_COUNT = INT64_MAX / 16n;
/** Past this it stops early, with a cursor to go on from. */
const MOST_CLAIMED = 100_000;

function xautoclaim(context: Context, args: Args): Reply {
  const [, key, , consumer] = args;
  const minIdle = parseInteger(args[4], "ERR Invalid min-idle-time argument for XAUTOCLAIM");
  const first = parseStart(args[5]);
  let count = 100;
  let idsOnly = false;
  for (const options = new Options(args, 6); options.remaining > 0; ) {
    const keyword = options.keyword();
    if (keyword === "COUNT") count = parseInRange(options.value(), 1, LARGEST_CLAIM_COUNT, "ERR COUNT must be > 0");
    else if (keyword === "JUSTID") idsOnly = true;
    else throw syntaxError();
  }
  const { stream, group } = withGroup(context.db.write(key, Stream), args);

  count = Math.min(count, MOST_CLAIMED);
  const claims = new Claims(group, idsOnly);
  const gone: Bytes[] = [];
  let attempts = count * ATTEMPTS_PER_CLAIM;
  let cursor = 0n;
  for (const pending of group.pending({ first })) {
    const { id } = pending;
    if (attempts-- === 0 || claims.replies.length + gone.length === count) {
      cursor = id;
      break;
    }
    const entry = stream.get(id);
    if (!entry) {
      gone.push(claims.budget.take(formatId(id)));
      claims.forget(id);
    } else if (idleTime(pending, context.now) >= minIdle) {
      claims.claim(entry, {
        id,
        consumer,
        deliveredAt: context.now,
        deliveries: pending.deliveries + (idsOnly ? 0n : 1n),
      });
    }
  }
  claims.record(context, key, consumer);
  return [formatId(cursor), claims.replies.items, gone];
}

export const pendingCommands: Command[] = [
  {
    name: "xack",
    arity: -4,
    flags: "write fast",
    acl: "stream",
    keys: [keyAt(1, "RW update")],
    syntax: "key group id [id ...]",
    summary: "Marks pending entries as done.",
    run: xack,
  },
  {
    name: "xpending",
    arity: -3,
    flags: "readonly",
    acl: "stream",
    keys: [keyAt(1, "RO access")],
    syntax: "key group [[IDLE milliseconds] start end count [consumer]]",
    summary: "Shows the entries that a group was given and has not acknowledged.",
    run: xpending,
  },
  {
    name: "xclaim",
    arity: -6,
    flags: "write fast",
    acl: "stream",
    keys: [keyAt(1, "RW update")],
    syntax:
      "key group consumer min-idle-time id [id ...] [IDLE milliseconds] [TIME unix-milliseconds] [RETRYCOUNT count] [FORCE] [JUSTID] [LASTID id]",
    summary: "Hands pending entries to another consumer.",
    run: xclaim,
  },
  {
    name: "xautoclaim",
    arity: -6,
    flags: "write fast",
    acl: "stream",
    keys: [keyAt(1, "RW delete")],
    syntax: "key group consumer min-idle-time start [COUNT count] [JUSTID]",
    summary: "Hands the entries that have been pending for too long to another consumer.",
    run: xautoclaim,
  },
];
