import type { Bytes } from "../bytes.ts";
import { CommandError, replyTooLarge, StorageError } from "../errors.ts";
import { keyRange } from "../key-specs.ts";
import { MAX_REPLY_BYTES } from "../limits.ts";
import { collect } from "../long-reply.ts";
import { error, NULL_ARRAY, OK, type Reply } from "../reply.ts";
import { replySize } from "../resp/encoder.ts";
import { needRoom } from "../room.ts";
import { checkGrant, checkRules } from "../server/admission.ts";
import type { Call } from "../server/call.ts";
import type { Client } from "../server/client.ts";
import { execute } from "../server/dispatch.ts";
import { qualified, unqualified } from "../server/registry.ts";
import type { ServerCommand } from "../server/table.ts";
import { Transaction } from "../server/transaction.ts";
import { COST, Stopwatch, spend } from "../work.ts";

/** Well within Cloudflare's 30 seconds of CPU time. */
const LONGEST_EXEC_MS = 15_000;

const REVOKED = {
  command: "no permission to execute the command or subcommand",
  key: "no permission to touch the specified keys",
  channel: "no permission to access one of the channels used as arguments",
};

function endTransaction(client: Client, command: string): { queue: Transaction; isSpoiled: boolean } {
  const { transaction, engine } = client;
  if (!transaction) throw new CommandError(`ERR ${command} without MULTI`);
  // Looking at a watched key expires it if its time has come, and that is a change.
  for (const [db, key] of [...client.watched].map(unqualified)) engine.database(db).entry(key);
  const isSpoiled = client.watchSpoiled;
  client.transaction = null;
  engine.watching.unwatch(client);
  client.touch();
  return { queue: transaction, isSpoiled };
}

function runQueued(call: Call, args: Bytes[]): Reply {
  const definition = call.engine.table.find(args);
  try {
    if (!definition?.accepts(args)) throw call.engine.table.unknown(args);
    checkRules(
      call,
      definition,
      args,
      ({ reason }) =>
        "NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC call. This command " +
        `is no longer allowed for the following reason: ${REVOKED[reason]}`,
    );
    checkGrant(call, definition);
    return execute(call, definition, args);
  } catch (failure) {
    if (failure instanceof CommandError) return error(failure.message);
    throw failure;
  }
}

function exec(call: Call): Reply {
  const { queue, isSpoiled } = endTransaction(call.connection, "EXEC");
  if (queue.doomed) throw new CommandError("EXECABORT Transaction discarded because of previous errors.");
  if (isSpoiled) return NULL_ARRAY;
  const tooLarge = error(replyTooLarge().message);
  // Every command runs, but a reply that no longer fits gives way to an error, for which room is kept.
  const room = MAX_REPLY_BYTES - Math.min(queue.length * replySize(tooLarge), MAX_REPLY_BYTES / 4);
  let used = 0;
  const stopwatch = new Stopwatch().start(call.now);
  call.isNested = true;
  call.inTransaction = true;
  try {
    return collect(queue, (args) => {
      if (stopwatch.milliseconds(call.host.now()) > LONGEST_EXEC_MS) {
        throw new StorageError("a transaction may run for at most 15 seconds; split it", "nothing was stored");
      }
      const reply = runQueued(call, args);
      const size = replySize(reply);
      spend(COST.command + COST.element * args.length + COST.copiedByte * size);
      if (used + size > room && size > replySize(tooLarge)) return tooLarge;
      used += size;
      needRoom(used);
      return reply;
    });
  } finally {
    call.isNested = false;
    call.inTransaction = false;
  }
}

const controls = { arity: 1, flags: "noscript loading stale fast allow_busy direct", acl: "transaction", syntax: "" };

export const transactionCommands: ServerCommand[] = [
  {
    ...controls,
    name: "multi",
    summary: "Starts queueing commands for a transaction.",
    run({ connection }) {
      if (connection.transaction) throw new CommandError("ERR MULTI calls can not be nested");
      connection.transaction = new Transaction();
      connection.touch();
      return OK;
    },
  },
  {
    ...controls,
    name: "exec",
    flags: "noscript loading stale skip_slowlog direct",
    summary: "Runs the queued commands and stores their changes as one.",
    run: exec,
  },
  {
    ...controls,
    name: "discard",
    summary: "Drops the queued commands.",
    run({ connection }) {
      endTransaction(connection, "DISCARD");
      return OK;
    },
  },
  {
    ...controls,
    name: "watch",
    arity: -2,
    keys: [keyRange(1, -1, "RO")],
    syntax: "key [key ...]",
    summary: "Makes the next EXEC fail if one of the keys changes.",
    run({ connection, engine, db }, [, ...keys]) {
      if (connection.transaction) throw new CommandError("ERR WATCH inside MULTI is not allowed");
      connection.checkRoomFor(keys);
      for (const key of keys) {
        db.entry(key);
        if (!connection.watchSpoiled) engine.watching.watch(connection, qualified(db.index, key));
      }
      return OK;
    },
  },
  {
    ...controls,
    name: "unwatch",
    summary: "Forgets the watched keys.",
    run({ connection, engine }) {
      engine.watching.unwatch(connection);
      return OK;
    },
  },
];
