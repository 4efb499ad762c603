import type { Bytes } from "../bytes.ts";
import { CommandError } from "../errors.ts";
import type { Connection, ConnectOptions, Grant, Sink } from "../host.ts";
import { MAX_COMMAND_BYTES, MAX_CONNECTION_NAME_BYTES } from "../limits.ts";
import { error, isError, type Protocol, type Reply } from "../reply.ts";
import { encodeCommand } from "../resp/encoder.ts";
import { ProtocolError, RespReader } from "../resp/reader.ts";
import { COST, spend } from "../work.ts";
import type { Waiting } from "./blocking.ts";
import { Call } from "./call.ts";
import { withPort } from "./client-description.ts";
import { dispatch } from "./dispatch.ts";
import type { Engine } from "./engine.ts";
import type { SubscriptionKind } from "./pubsub.ts";
import { nameSize } from "./registry.ts";
import { saveClient } from "./saved-client.ts";
import type { TrackingOptions } from "./tracking.ts";
import type { Transaction } from "./transaction.ts";
import type { User } from "./user.ts";

/** A short name that is watched, tracked or subscribed to takes this many times its `nameSize` in the registries. */
const NAME_WEIGHT = 7;

type Subscriptions = Record<SubscriptionKind, Set<Bytes>>;

/** One connection: what it has said about itself, and its input that has not run yet. */
export class Client implements Connection {
  readonly sink: Sink;
  readonly isInternal: boolean;
  readonly isBrief: boolean;
  /** The context of its commands, which holds the selected database and the protocol. */
  readonly call: Call;
  reader = new RespReader();

  grant: Grant;
  username: Bytes = "default";
  authenticated = true;
  name: Bytes = "";
  createdAt: number;
  activeAt: number;
  lastCommand = "NULL";
  /** CLIENT REPLY. `skip-next` becomes `skip` for the length of the next command. */
  replies: "on" | "off" | "skip-next" | "skip" = "on";
  noEvict = false;
  transaction: Transaction | null = null;
  watchSpoiled = false;
  /** The size of the watched keys and the subscriptions. */
  nameBytes = 0;
  tracking: TrackingOptions | null = null;
  trackedBytes = 0;
  waiting: Waiting | null = null;
  /** The memory that the waiting command takes. */
  waitingBytes = 0;
  /** A command that was read and then held back by a pause. */
  held: Bytes[] | null = null;
  /** End the connection once the running command is answered. */
  isLeaving = false;

  private readonly givenAddress: string;
  /** Made when first used, since each HTTP request has a client and few need them. */
  private readonly sets: { watched?: Set<Bytes>; tracked?: Set<Bytes>; subscriptions?: Subscriptions } = {};
  private isClosed = false;
  private isPaused = false;
  private isRunning = false;
  private savedInput = false;

  constructor(
    readonly engine: Engine,
    readonly id: number,
    options: ConnectOptions,
  ) {
    this.sink = options.sink;
    this.grant = options.grant;
    this.givenAddress = options.address ?? "0.0.0.0:0";
    this.isInternal = options.internal ?? false;
    this.isBrief = options.brief ?? false;
    this.createdAt = engine.host.now();
    this.activeAt = this.createdAt;
    this.call = new Call(this);
  }

  get address(): string {
    return withPort(this.givenAddress, this.id);
  }

  get watched(): Set<Bytes> {
    this.sets.watched ??= new Set();
    return this.sets.watched;
  }

  get trackedKeys(): Set<Bytes> {
    this.sets.tracked ??= new Set();
    return this.sets.tracked;
  }

  get subscriptions(): Subscriptions {
    this.sets.subscriptions ??= { channel: new Set(), pattern: new Set(), shard: new Set() };
    return this.sets.subscriptions;
  }

  get protocol(): Protocol {
    return this.call.protocol;
  }

  get db(): number {
    return this.call.db.index;
  }

  get blocked(): boolean {
    return this.waiting !== null;
  }

  get changed(): boolean {
    return this.engine.unsaved.has(this);
  }

  get isWatching(): boolean {
    return this.watchSpoiled || (this.sets.watched?.size ?? 0) > 0;
  }

  get isSubscribed(): boolean {
    if (!this.sets.subscriptions) return false;
    const { channel, pattern, shard } = this.subscriptions;
    return channel.size + pattern.size + shard.size > 0;
  }

  get engaged(): boolean {
    return this.transaction !== null || (this.protocol === 2 && this.isSubscribed);
  }

  get heldBytes(): number {
    return this.reader.buffered + (this.transaction?.bytes ?? 0);
  }

  get memoryBytes(): number {
    if (this.isClosed) return 0;
    let bytes = this.heldBytes + this.waitingBytes + this.name.length + this.nameBytes * NAME_WEIGHT;
    if (this.tracking === null) return bytes;
    for (const prefix of this.tracking.prefixes) bytes += nameSize(prefix);
    return bytes + this.trackedBytes * NAME_WEIGHT;
  }

  /** The admin is not bound by the default user's password or rules, so no rule can lock them out. */
  get isExempt(): boolean {
    return this.isInternal || (this.grant === "admin" && this.username === "default");
  }

  /** Undefined when the user has been deleted. */
  get user(): User | undefined {
    return this.engine.settings.users.get(this.username);
  }

  /** Becomes the default user, which counts as logged in when that user needs no password. */
  logOut(): void {
    this.username = "default";
    this.authenticated = this.isExempt || (this.user?.enabled === true && this.user.nopass);
  }

  /** Refuses more keys to watch or wait for, or channels to hear, than a connection can take into hibernation. */
  checkRoomFor(names: readonly Bytes[]): void {
    let bytes = this.nameBytes;
    for (const name of names) bytes += nameSize(name);
    if (bytes > MAX_CONNECTION_NAME_BYTES) {
      throw new CommandError(
        "ERR a connection's subscriptions and the keys it watches or waits for may take at most 1 MiB",
      );
    }
  }

  /** Something that `save` gives has changed. */
  touch(): void {
    if (!this.isClosed && !this.isBrief) this.engine.unsaved.add(this);
  }

  receive(chunk: Bytes): void {
    if (this.isClosed) return;
    this.reader.feed(chunk);
    this.engine.drain(this);
    if (this.waiting && this.reader.buffered > MAX_COMMAND_BYTES) {
      this.reply(error("ERR the input waiting behind a blocked command exceeds the limit of 8 MiB"));
      this.end();
    }
  }

  send(args: Bytes[]): void {
    if (args.length === 0) return;
    if (this.held || this.waiting || this.isPaused || this.reader.buffered > 0) {
      this.receive(encodeCommand(args));
    } else {
      this.held = args;
      this.engine.drain(this);
    }
  }

  pause(): void {
    this.isPaused = true;
  }

  resume(): void {
    this.isPaused = false;
    this.engine.drain(this);
  }

  /** Runs commands until the input ends or something stops them. */
  run(): void {
    if (this.isRunning) return;
    this.isRunning = true;
    this.engine.readClock();
    try {
      while (!this.isClosed && !this.isPaused && this.waiting === null) {
        const args = this.held ?? this.reader.next();
        if (args === null) break;
        this.held = null;
        spend(COST.command + COST.element * args.length);
        dispatch(this, args);
        if (this.isLeaving) this.end();
      }
    } catch (failure) {
      if (!(failure instanceof ProtocolError)) throw failure;
      this.reply(error(failure.message));
      this.end();
    } finally {
      this.isRunning = false;
      // Or an idle connection would keep its last command, however large.
      this.call.args = [];
    }
    if (this.savedInput || this.held || this.reader.buffered > 0) this.touch();
  }

  reply(reply: Reply): void {
    if (isError(reply)) this.engine.activity.counters.countError(reply.text);
    if (this.replies === "on" && !this.isClosed) this.sink.reply(reply, this.protocol);
  }

  push(reply: Reply): void {
    if (!this.isClosed) this.sink.push(reply, this.protocol);
  }

  save(): Bytes {
    this.markSaved();
    return saveClient(this);
  }

  markSaved(): void {
    this.savedInput = this.held !== null || this.reader.buffered > 0;
    this.engine.unsaved.delete(this);
  }

  /** Leaves every mode that commands can enter. */
  leaveModes(): void {
    const { engine } = this;
    this.transaction = null;
    engine.watching.unwatch(this);
    engine.pubsub.unsubscribeAll(this);
    engine.tracking.stop(this);
    engine.activity.monitors.delete(this);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    const { engine } = this;
    this.reader = new RespReader();
    this.leaveModes();
    engine.blocking.release(this);
    engine.runnable.delete(this);
    engine.unsaved.delete(this);
    engine.clients.delete(this.id);
  }

  /** Closes from the server's side. A client that ends itself gets its reply first. */
  end(): void {
    if (this.isClosed) return;
    if (this.engine.current === this) {
      this.isLeaving = true;
    } else {
      this.close();
      this.sink.close();
    }
  }
}
