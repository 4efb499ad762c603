import { type Bytes, detach } from "../bytes.ts";
import type { Grant, Sink } from "../host.ts";
import { error, type Protocol } from "../reply.ts";
import { encodeCommand } from "../resp/encoder.ts";
import type { Waiting } from "./blocking.ts";
import { Client } from "./client.ts";
import type { Engine } from "./engine.ts";
import { SUBSCRIPTION_KINDS, type SubscriptionKind } from "./pubsub.ts";
import type { TrackingOptions } from "./tracking.ts";
import { Transaction } from "./transaction.ts";

interface SavedTransaction {
  queue: Bytes[][];
  bytes: number;
  doomed: boolean;
  /** The commands before `queue`. */
  packed?: { commands: number; length: number };
}

/**
 * A saved connection is this as JSON, a line break, the packed part of its transaction, and its unread input. What is at
 * its default is left out. What can be long stays out of the JSON, which makes binary data six times as large.
 */
interface Saved {
  version: 1;
  id: number;
  grant: Grant;
  address: string;
  createdAt: number;
  db: number;
  protocol: Protocol;
  username: Bytes;
  authenticated: boolean;
  name: Bytes;
  replies: Client["replies"];
  internal?: true;
  noEvict?: true;
  monitor?: true;
  transaction?: SavedTransaction;
  watched?: Bytes[];
  watchSpoiled?: true;
  subscriptions?: Record<SubscriptionKind, Bytes[]>;
  tracking?: TrackingOptions;
  trackedKeys?: Bytes[];
  waiting?: Waiting;
}

function saveTransaction({ loose, packed, length, bytes, doomed }: Transaction): SavedTransaction {
  const packedLength = packed.reduce((sum, run) => sum + run.length, 0);
  return { queue: loose, bytes, doomed, packed: { commands: length - loose.length, length: packedLength } };
}

function restoreTransaction({ queue, bytes, doomed, packed }: SavedTransaction, run: Bytes): Transaction {
  const transaction = new Transaction(doomed);
  transaction.bytes = bytes;
  transaction.length = packed?.commands ?? 0;
  transaction.packed.push(run);
  for (const args of queue) transaction.push(args);
  return transaction;
}

export function saveClient(client: Client): Bytes {
  const { id, grant, address, createdAt, db, protocol, username, authenticated, name, replies } = client;
  const { channel, pattern, shard } = client.subscriptions;
  const { transaction, waiting } = client;
  // A command that a pause holds back goes back to the input, and is held again on waking.
  const held = waiting?.on === "pause" ? waiting.args : client.held;
  const saved: Saved = {
    ...{ version: 1, id, grant, address, createdAt, db, protocol, username, authenticated, name, replies },
    internal: client.isInternal || undefined,
    noEvict: client.noEvict || undefined,
    monitor: client.engine.activity.monitors.has(client) || undefined,
    transaction: transaction ? saveTransaction(transaction) : undefined,
    watched: client.watched.size > 0 ? [...client.watched] : undefined,
    watchSpoiled: client.watchSpoiled || undefined,
    subscriptions: client.isSubscribed
      ? { channel: [...channel], pattern: [...pattern], shard: [...shard] }
      : undefined,
    tracking: client.tracking ?? undefined,
    trackedKeys: client.tracking ? [...client.trackedKeys] : undefined,
    waiting: waiting && waiting.on !== "pause" ? waiting : undefined,
  };
  const input = (held ? encodeCommand(held) : "") + client.reader.unconsumed();
  return [JSON.stringify(saved), "\n", ...(transaction?.packed ?? []), input].join("");
}

export function restoreClient(engine: Engine, text: Bytes, sink: Sink): Client {
  const lineEnd = text.indexOf("\n");
  const saved: Saved = JSON.parse(text.slice(0, lineEnd));
  const { grant, address, internal, createdAt, username, authenticated, name, replies } = saved;
  const client = new Client(engine, saved.id, { sink, grant, address, internal });
  Object.assign(client, { createdAt, username, authenticated, name, replies });
  client.call.db = engine.database(saved.db);
  client.call.protocol = saved.protocol;
  client.noEvict = saved.noEvict ?? false;
  const inputStart = lineEnd + 1 + (saved.transaction?.packed?.length ?? 0);
  if (saved.transaction)
    client.transaction = restoreTransaction(saved.transaction, text.slice(lineEnd + 1, inputStart));
  client.watchSpoiled = saved.watchSpoiled ?? false;
  if (saved.monitor) engine.activity.monitors.add(client);
  for (const key of saved.watched ?? []) engine.watching.watch(client, key);
  for (const kind of SUBSCRIPTION_KINDS) {
    for (const channel of saved.subscriptions?.[kind] ?? []) engine.pubsub.subscribe(client, kind, channel);
  }
  if (saved.tracking) engine.tracking.start(client, saved.tracking);
  for (const key of saved.trackedKeys ?? []) engine.tracking.remember(client, key);
  if (saved.waiting) engine.blocking.block(client, saved.waiting);
  client.reader.feed(detach(text.slice(inputStart)));
  client.markSaved();
  if (saved.waiting?.on === "promise") {
    engine.blocking.release(client, error("ERR the server restarted before this command was answered; send it again"));
    engine.runnable.delete(client);
  }
  return client;
}
