import type { Bytes } from "../bytes.ts";
import type { Args } from "../command.ts";
import { CommandError, replyTooLarge, wrongArity } from "../errors.ts";
import { MAX_COMMAND_BYTES, MAX_REPLY_BYTES } from "../limits.ts";
import { error, isError, type Reply, status } from "../reply.ts";
import { replySize } from "../resp/encoder.ts";
import { checkGrant, checkRules, checkSizes, outOfMemory } from "./admission.ts";
import type { KeyWait } from "./blocking.ts";
import { type Call, PENDING } from "./call.ts";
import type { Client } from "./client.ts";
import type { Keyspace } from "./keyspace.ts";
import type { Definition } from "./table.ts";
import { Transaction } from "./transaction.ts";

const QUEUED = status("QUEUED");
const NEVER_QUEUED = new Set(["exec", "discard", "multi", "watch", "quit", "reset"]);
const WHILE_SUBSCRIBED = /^(?:[ps]?(?:un)?subscribe|ping|quit|reset)$/;
/** How an HTTP request starts or goes on. A web page must not be able to run commands by posting to a Redis port. */
const HTTP_WORDS = /^(?:post|host:)$/i;
/** Reading the clock is a tenth of a quick command's time, so most of those in a pipeline go without. */
const CALLS_PER_READING = 16;
const QUICK_WORDS = 8;

/** Runs a command that a client sent, answers it, and serves whoever it has unblocked. */
export function dispatch(client: Client, args: Bytes[]): void {
  const { engine, call } = client;
  engine.begin(client);
  client.activeAt = engine.now;
  if (client.replies === "skip-next") client.replies = "skip";
  const wasCaching = client.tracking?.caching;
  const definition = engine.table.find(args);
  client.lastCommand = definition?.name ?? "NULL";
  call.args = args;
  let reply: Reply;
  try {
    reply = admit(call, definition, args);
  } catch (failure) {
    reply = reject(client, definition, engine.errorFor(client.lastCommand, failure).text);
  }
  if (reply !== PENDING) client.reply(reply);
  if (client.replies === "skip") {
    client.replies = "on";
    client.touch();
  }
  if (wasCaching && client.tracking && !client.transaction && !client.lastCommand.startsWith("client|")) {
    client.tracking.caching = false;
    client.touch();
  }
  engine.finish();
}

/** Redis's checks, in its order. */
function admit(call: Call, definition: Definition | undefined, args: Bytes[]): Reply {
  const { engine, connection: client } = call;
  const { transaction } = client;
  if (engine.failure) throw engine.failure;
  if (definition === undefined) {
    if (!HTTP_WORDS.test(args[0] ?? "")) throw engine.table.unknown(args);
    client.end();
    return PENDING;
  }
  if (!definition.accepts(args)) throw wrongArity(definition.name);
  if (!client.authenticated && !definition.flags.has("no_auth")) {
    client.logOut();
    if (!client.authenticated) throw new CommandError("NOAUTH Authentication required.");
    client.touch();
  }
  if (transaction && definition.flags.has("no_multi")) {
    throw new CommandError("ERR Command not allowed inside a transaction");
  }
  checkRules(call, definition, args);
  checkGrant(call, definition);
  checkSizes(definition, args);
  if (engine.settings.stored.pause && isPaused(client, definition)) return call.wait({ on: "pause", args });
  const needsMemory =
    definition.needsMemory ||
    (transaction && (!NEVER_QUEUED.has(definition.name) || executes(client, definition, (it) => it.needsMemory)));
  if (needsMemory && call.outOfMemory) throw outOfMemory();
  if (client.protocol === 2 && client.isSubscribed && !WHILE_SUBSCRIBED.test(definition.name)) {
    throw new CommandError(
      `ERR Can't execute '${definition.name}': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are ` +
        "allowed in this context",
    );
  }
  if (transaction && !NEVER_QUEUED.has(definition.name)) return enqueue(client, transaction, args);
  return execute(call, definition, args);
}

/** Whether this is an EXEC of a queue that holds such a command. */
function executes(client: Client, definition: Definition, test: (queued: Definition) => boolean): boolean {
  if (definition.name !== "exec" || !client.transaction) return false;
  return client.transaction.some((args) => test(client.engine.table.find(args) ?? definition));
}

function isPaused(client: Client, definition: Definition): boolean {
  const { pause } = client.engine.settings.stored;
  if (!pause || pause.until <= client.engine.now || client.isInternal) return false;
  // The admin can always end a pause, however long it was asked for.
  if (client.grant === "admin" && definition.name === "client|unpause") return false;
  const writes = (it: Definition): boolean => it.writes || it.flags.has("may_replicate");
  return !pause.writesOnly || writes(definition) || executes(client, definition, writes);
}

/** What holding a word costs beyond its bytes. */
const WORD_OVERHEAD = 8;

function enqueue(client: Client, transaction: Transaction, args: Bytes[]): Reply {
  if (transaction.doomed) return QUEUED;
  for (const word of args) transaction.bytes += word.length + WORD_OVERHEAD;
  if (transaction.bytes > MAX_COMMAND_BYTES) throw new CommandError("ERR a MULTI queue may take at most 8 MiB");
  transaction.push(args);
  client.touch();
  return QUEUED;
}

/** A refused command dooms the transaction it was meant for. */
function reject(client: Client, definition: Definition | undefined, text: Bytes): Reply {
  const { engine } = client;
  if (definition) engine.activity.counters.of(definition.name).rejected++;
  if (client.transaction) {
    client.transaction = new Transaction(true);
    client.touch();
  }
  if (definition?.name !== "exec") return error(text);
  client.transaction = null;
  engine.watching.unwatch(client);
  if (text.startsWith("IOERR")) return error(text);
  return error(`EXECABORT Transaction discarded because of: ${text.replace(/^ERR /, "")}`);
}

/** Runs a command that has passed its checks. Its own errors become replies; anything else is thrown on. */
export function execute(call: Call, definition: Definition, args: Args): Reply {
  const { engine, connection: client } = call;
  const { activity, running } = engine;
  const started = engine.now;
  const { isScript } = definition;
  if (isScript) show(call, definition, args);
  engine.running = definition;
  let reply: Reply;
  try {
    reply = engine.store.run(() => definition.command.run(call, args));
    if (typeof reply === "object" && replySize(reply) > MAX_REPLY_BYTES) throw replyTooLarge();
  } catch (failure) {
    if (!(failure instanceof CommandError)) throw engine.fail(definition.name, failure);
    reply = error(failure.message);
  } finally {
    engine.running = running;
  }
  if (client.tracking && !isScript && definition.flags.has("readonly")) track(client, definition, args);
  if (call.wokenBy !== null || client.id === 0) return reply;
  if (!isScript) show(call, definition, args);

  const counts = activity.counters.of(definition.name);
  activity.counters.commands++;
  counts.calls++;
  if (isError(reply)) counts.failed++;
  if (!call.canWait) return reply;
  const isQuick = definition.isFast && args.length <= QUICK_WORDS && counts.calls % CALLS_PER_READING !== 0;
  const microseconds = isQuick ? 0 : (engine.readClock() - started) * 1000;
  counts.microseconds += microseconds;
  const threshold = engine.settings.slowMicroseconds;
  if (threshold >= 0 && microseconds >= threshold && !definition.flags.has("skip_slowlog")) {
    activity.logSlow(client, started, microseconds, args, Number(call.setting("slowlog-max-len")));
  }
  return reply;
}

function show(call: Call, definition: Definition, args: Args): void {
  const { activity, now } = call.engine;
  if (activity.monitors.size === 0 || definition.flags.has("admin") || call.connection.isInternal) return;
  activity.showMonitors(now, call.db.index, call.inScript ? "lua" : call.connection.address, args);
}

function track(client: Client, definition: Definition, args: Args): void {
  const { mode, caching } = client.tracking ?? {};
  if (mode === "bcast" || (mode === "optin" && !caching) || (mode === "optout" && caching)) return;
  for (const { key } of definition.keysIn(args)) client.engine.tracking.remember(client, key);
}

/** Runs a command on behalf of another, or of the host. */
export function callNested(call: Call, args: Bytes[]): Reply {
  const { table } = call.engine;
  const { isNested } = call;
  call.isNested = true;
  try {
    const definition = table.find(args);
    if (definition === undefined) throw table.unknown(args);
    if (!definition.accepts(args)) throw wrongArity(definition.name);
    if (definition.flags.has("direct")) throw new CommandError(`ERR '${definition.name}' can only be sent by itself`);
    checkRules(call, definition, args);
    checkGrant(call, definition);
    checkSizes(definition, args);
    if (definition.needsMemory && call.outOfMemory) throw outOfMemory();
    return execute(call, definition, args);
  } catch (failure) {
    if (failure instanceof CommandError) return error(failure.message);
    throw failure;
  } finally {
    call.isNested = isNested;
  }
}

/** Runs a blocked command again after one of its keys has changed, and answers it unless it blocks once more. */
export function runAgain(client: Client, { args, type, wakeOnDelete }: KeyWait, db: Keyspace, key: Bytes): void {
  const { engine, call } = client;
  const definition = engine.table.find(args);
  let reply: Reply = PENDING;
  engine.current = client;
  call.wokenBy = key;
  try {
    if (engine.failure || !definition?.accepts(args)) return;
    if (!wakeOnDelete && db.entry(key).type !== type) return;
    checkRules(call, definition, args);
    reply = execute(call, definition, args);
  } catch (failure) {
    reply = engine.errorFor(definition?.name ?? "", failure);
  } finally {
    call.wokenBy = null;
    engine.current = null;
  }
  if (reply !== PENDING) engine.blocking.release(client, reply);
}
