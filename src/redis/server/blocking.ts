import type { Bytes } from "../bytes.ts";
import { error, NULL_ARRAY, type Reply } from "../reply.ts";
import type { Client } from "./client.ts";
import { runAgain } from "./dispatch.ts";
import type { Engine } from "./engine.ts";
import { nameSize, qualified, Registry, unqualified } from "./registry.ts";

/** Why a client's command has not been answered yet. */
export type Waiting =
  | KeyWait
  /** WAIT: only its time-out ends it, since there are no replicas. */
  | { readonly on: "replicas"; readonly deadline: number }
  | { readonly on: "promise" }
  /** CLIENT PAUSE holds the command back. */
  | { readonly on: "pause"; readonly args: Bytes[] };

export interface KeyWait {
  readonly on: "keys";
  readonly keys: readonly Bytes[];
  readonly type: string;
  readonly deadline: number;
  readonly args: Bytes[];
  readonly wakeOnDelete: boolean;
  /** The place in line. */
  readonly order: number;
}

const deadlineOf = ({ waiting }: Client): number => (waiting && "deadline" in waiting ? waiting.deadline : 0);
const orderOf = ({ waiting }: Client): number => (waiting?.on === "keys" ? waiting.order : 0);

/** A key's place in the registry of waiters. */
const WAITER_BYTES = 200;

function weigh(waiting: Waiting): number {
  const words = "args" in waiting ? waiting.args.reduce((bytes, word) => bytes + nameSize(word), 0) : 0;
  return words + (waiting.on === "keys" ? waiting.keys.length * WAITER_BYTES : 0);
}

export class Blocking {
  readonly clients = new Set<Client>();
  nextOrder = 1;
  private readonly waiters = new Registry();
  private readonly ready = new Set<Bytes>();

  constructor(private readonly engine: Engine) {}

  block(client: Client, waiting: Waiting): void {
    if (waiting.on === "keys") client.checkRoomFor(waiting.keys);
    client.waiting = waiting;
    client.waitingBytes = weigh(waiting);
    this.clients.add(client);
    client.touch();
    if (waiting.on !== "keys") return;
    this.nextOrder = Math.max(this.nextOrder, waiting.order + 1);
    for (const key of waiting.keys) this.waiters.add(qualified(client.db, key), client);
  }

  /** Ends the wait. The client's further input runs once the current work is done. */
  release(client: Client, reply?: Reply): void {
    const { waiting } = client;
    if (waiting === null) return;
    if (waiting.on === "keys") for (const key of waiting.keys) this.waiters.delete(qualified(client.db, key), client);
    client.waiting = null;
    client.waitingBytes = 0;
    this.clients.delete(client);
    client.touch();
    if (waiting.on === "pause") client.held = waiting.args;
    if (reply !== undefined) client.reply(reply);
    this.engine.runnable.add(client);
  }

  /** Ends a wait as its time-out would, or with an error. False when the client is not in such a wait. */
  interrupt(client: Client, withError = false): boolean {
    const on = client.waiting?.on;
    if (on !== "keys" && on !== "replicas") return false;
    const timedOut = on === "keys" ? NULL_ARRAY : 0;
    this.release(client, withError ? error("UNBLOCKED client unblocked via CLIENT UNBLOCK") : timedOut);
    return true;
  }

  keyChanged(db: number, key: Bytes): void {
    if (this.waiters.size > 0 && this.waiters.clients(qualified(db, key)).size > 0) this.ready.add(qualified(db, key));
  }

  databaseChanged(db: number): void {
    for (const name of this.waiters.names()) if (unqualified(name)[0] === db) this.ready.add(name);
  }

  /** Lets the clients that wait on changed keys try again. What they change may wake others in turn. */
  serve(): void {
    if (this.ready.size === 0) return;
    for (const name of this.ready) {
      this.ready.delete(name);
      const [db, key] = unqualified(name);
      for (const client of [...this.waiters.clients(name)].sort((a, b) => orderOf(a) - orderOf(b))) {
        if (client.waiting?.on === "keys") runAgain(client, client.waiting, this.engine.database(db), key);
      }
    }
  }

  nextDeadline(): number {
    let next = Infinity;
    for (const client of this.clients) next = Math.min(next, deadlineOf(client) || Infinity);
    return next;
  }

  timeOut(now: number): void {
    for (const client of this.clients) if ((deadlineOf(client) || Infinity) <= now) this.interrupt(client);
  }

  unpause(): void {
    for (const client of this.clients) if (client.waiting?.on === "pause") this.release(client);
  }
}
