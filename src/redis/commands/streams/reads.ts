import { Options, parseInteger, parseTimeout } from "../../arguments.ts";
import type { Bytes } from "../../bytes.ts";
import type { Args, Command, Context } from "../../command.ts";
import { CommandError, checkName, ReplyBudget, syntaxError } from "../../errors.ts";
import { type FoundKey, keysAfter } from "../../key-specs.ts";
import { firstOf } from "../../long-reply.ts";
import { type Items, map, NULL_ARRAY, type Reply } from "../../reply.ts";
import type { Group } from "../../values/stream/group.ts";
import { formatId, MAX_ID, type StreamId } from "../../values/stream/id.ts";
import { Stream } from "../../values/stream/stream.ts";
import { Workspace } from "../../workspace.ts";
import { seeConsumer } from "./groups.ts";
import { parseId } from "./ids.ts";
import { entriesReply, entryReply } from "./replies.ts";

/** A client that has waited gets at most this many entries unless it gave a COUNT, as in Redis. */
const COUNT_AFTER_WAITING = 1000;

interface Request {
  streams: { key: Bytes; id: Bytes }[];
  count: number;
  /** Undefined without BLOCK. */
  deadline: number | undefined;
  reader: Reader | undefined;
  acknowledges: boolean;
}

interface Reader {
  readonly group: Bytes;
  readonly consumer: Bytes;
}

function parseRequest(context: Context, args: Args, grouped: boolean): Request {
  const request: Request = { streams: [], count: 0, deadline: undefined, reader: undefined, acknowledges: true };
  const options = new Options(args, 1);
  for (let keyword = options.keyword(); keyword !== "STREAMS"; keyword = options.keyword()) {
    if (!grouped && (keyword === "NOACK" || (keyword === "GROUP" && options.remaining >= 2))) {
      throw new CommandError(`ERR The ${keyword} option is only supported by XREADGROUP. You called XREAD instead.`);
    }
    if (keyword === "BLOCK" && options.remaining > 0) {
      if (context.inScript)
        throw new CommandError(`ERR ${args[0]} command is not allowed with BLOCK option from scripts`);
      request.deadline = parseTimeout(options.value(), "milliseconds", context.now);
    } else if (keyword === "COUNT") request.count = parseInteger(options.value());
    else if (keyword === "GROUP") request.reader = { group: options.value(), consumer: options.value() };
    else if (keyword === "NOACK") request.acknowledges = false;
    else throw syntaxError();
  }
  const words = options.rest();
  if (words.length === 0) throw syntaxError();
  if (words.length % 2 !== 0) {
    throw new CommandError("ERR Unbalanced XREAD list of streams: for each stream key an ID or '$' must be specified.");
  }
  const ids = words.splice(words.length / 2);
  request.streams = words.map((key, i) => ({ key, id: ids[i] ?? "" }));
  if (request.count <= 0) request.count = context.wokenBy === null ? Infinity : COUNT_AFTER_WAITING;
  return request;
}

/** A client that has waited is answered from the one stream that woke it. */
function streamsToRead({ wokenBy }: Context, { streams }: Request): Request["streams"] {
  return wokenBy === null ? streams : streams.filter(({ key }) => key === wokenBy).slice(0, 1);
}

function streamsReply({ protocol }: Context, found: [key: Bytes, entries: Items][]): Reply {
  return protocol === 3 ? map(found.flat()) : found;
}

function xread(context: Context, args: Args): Reply {
  const request = parseRequest(context, args, false);
  const workspace = new Workspace("read fewer streams at a time");
  const sources = streamsToRead(context, request).map(({ key, id }) => {
    const stream = workspace.open(context.db.read(key, Stream));
    if (id === ">") {
      throw new CommandError(
        "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.",
      );
    }
    return { key, stream, after: id === "$" ? (stream?.lastId ?? 0n) : parseId(id) };
  });
  const budget = new ReplyBudget();
  const found: [Bytes, Items][] = [];
  for (const { key, stream, after } of sources) {
    const entries = entriesReply(stream?.entries(after + 1n) ?? [], request.count, budget);
    if (entries.length > 0) found.push([budget.take(key), entries]);
  }
  if (found.length > 0) return streamsReply(context, found);
  if (request.deadline === undefined) return NULL_ARRAY;
  // `$` must go on meaning what it meant when the wait began.
  const resolved = [...args.slice(0, -sources.length), ...sources.map(({ after }) => formatId(after))];
  const keys = request.streams.map(({ key }) => key);
  return context.block({
    keys,
    type: "stream",
    deadline: request.deadline,
    args: context.wokenBy === null ? resolved : args,
  });
}

interface GroupSource {
  readonly key: Bytes;
  readonly stream: Stream;
  readonly group: Group;
  /** Where to read the consumer's own pending entries from. Null for entries that the group has not been given. */
  readonly after: StreamId | null;
}

function openGroup({ db, wokenBy }: Context, key: Bytes, name: Bytes, id: Bytes): GroupSource {
  const waited = wokenBy !== null;
  if (waited && !(db.get(key) instanceof Stream)) throw new CommandError("UNBLOCKED the stream key no longer exists");
  const stream = db.write(key, Stream);
  const group = stream?.group(name);
  if (!stream || !group) {
    throw new CommandError(
      waited
        ? "NOGROUP the consumer group this client was blocked on no longer exists"
        : `NOGROUP No such key '${key}' or consumer group '${name}' in XREADGROUP with GROUP option`,
    );
  }
  if (id === "$") {
    throw new CommandError(
      "ERR The $ ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer by " +
        "specifying a proper ID, or use the > ID to get new messages. The $ ID would just return an empty result set.",
    );
  }
  const after = id === ">" ? MAX_ID : parseId(id);
  return { key, stream, group, after: after === MAX_ID ? null : after };
}

/** What one stream gives a consumer, and how to record that it did. */
interface Delivery {
  readonly entries: Items;
  record(): void;
}

function deliverNew(
  { stream, group }: GroupSource,
  { count, acknowledges }: Request,
  consumer: Bytes,
  now: number,
  budget: ReplyBudget,
): Delivery | undefined {
  const ids: StreamId[] = [];
  const entries = firstOf(stream.entries(group.progress.lastDelivered + 1n), count, (entry) => {
    ids.push(entry.id);
    return entryReply(entry, budget);
  });
  if (entries.length === 0) return undefined;
  const record = (): void => {
    group.progress = ids.reduce((progress, id) => stream.advance(progress, id), group.progress);
    if (acknowledges) for (const id of ids) group.setPending({ id, consumer, deliveredAt: now, deliveries: 1n });
  };
  return { entries, record };
}

function deliverAgain(
  { stream, group, after }: GroupSource,
  { count }: Request,
  consumer: Bytes,
  now: number,
  budget: ReplyBudget,
): Delivery {
  // Ids take a fraction of the memory of the pending entries, which are looked up again.
  const present: StreamId[] = [];
  const entries = firstOf(group.pending({ consumer, first: (after ?? 0n) + 1n }), count, (pending) => {
    const entry = stream.get(pending.id);
    if (!entry) return [budget.take(formatId(pending.id)), NULL_ARRAY];
    present.push(pending.id);
    return entryReply(entry, budget);
  });
  const record = (): void => {
    for (const id of present) {
      const pending = group.findPending(id);
      if (pending) group.setPending({ ...pending, deliveredAt: now, deliveries: pending.deliveries + 1n });
    }
  };
  return { entries, record };
}

function xreadgroup(context: Context, args: Args): Reply {
  const request = parseRequest(context, args, true);
  const { reader, deadline } = request;
  if (!reader) throw new CommandError("ERR Missing GROUP option for XREADGROUP");
  const sources = streamsToRead(context, request).map(({ key, id }) => openGroup(context, key, reader.group, id));
  checkName(reader.consumer);
  const deliver = (source: GroupSource, budget: ReplyBudget): Delivery | undefined =>
    (source.after === null ? deliverNew : deliverAgain)(source, request, reader.consumer, context.now, budget);

  // Nothing may count as delivered if the reply is too large to send. One stream's delivery can change the next one's,
  // when a key is named twice, so several streams are first measured and then read in turn.
  const trial = new ReplyBudget();
  if (sources.length > 1) for (const source of sources) deliver(source, trial);
  const budget = new ReplyBudget();
  const found: [Bytes, Items][] = [];
  for (const source of sources) {
    const delivery = deliver(source, budget);
    if (!delivery) continue;
    seeConsumer(context, source.key, source.group, reader.consumer);
    delivery.record();
    found.push([source.key, delivery.entries]);
  }
  if (found.length > 0) return streamsReply(context, found);
  if (deadline === undefined) return NULL_ARRAY;
  return context.block({ keys: request.streams.map(({ key }) => key), type: "stream", deadline, wakeOnDelete: true });
}

const OPTION_WORDS: Record<string, number> = { GROUP: 3, COUNT: 2, BLOCK: 2 };

/** The specification would take a group or consumer called "streams" for the keyword, and access rules miss a key. */
function groupReadKeys(args: Args): FoundKey[] {
  let at = 1;
  for (let word = args[1].toUpperCase(); at < args.length && word !== "STREAMS"; word = args[at]?.toUpperCase() ?? "") {
    at += OPTION_WORDS[word] ?? 1;
  }
  const words = args.slice(at + 1);
  return words.slice(0, words.length / 2).map((key) => ({ key, flags: ["RO", "access"] }));
}

export const readCommands: Command[] = [
  {
    name: "xread",
    arity: -4,
    flags: "readonly blocking",
    acl: "stream",
    keys: [keysAfter("STREAMS", 1, "RO access", -1, 2)],
    syntax: "[COUNT count] [BLOCK milliseconds] STREAMS key [key ...] id [id ...]",
    summary: "Gives the entries after an id from several streams, and can wait for them.",
    run: xread,
  },
  {
    name: "xreadgroup",
    arity: -7,
    flags: "write blocking",
    acl: "stream",
    keys: [keysAfter("STREAMS", 4, "RO access", -1, 2)],
    findKeys: groupReadKeys,
    syntax: "GROUP group consumer [COUNT count] [BLOCK milliseconds] [NOACK] STREAMS key [key ...] id [id ...]",
    summary: "Gives a consumer its group's next entries, or its own pending ones, and can wait.",
    run: xreadgroup,
  },
];
