import type { Bytes } from "../bytes.ts";
import { commandGroups } from "../commands/groups.ts";
import { CommandError, StorageError } from "../errors.ts";
import type { Connection, ConnectOptions, Host, Server, Sink } from "../host.ts";
import { DATABASES } from "../limits.ts";
import { type ErrorReply, error, type Reply } from "../reply.ts";
import { returnRoom } from "../room.ts";
import type { Space } from "../store/space.ts";
import { Store } from "../store/store.ts";
import { endWorkLimit, limitWork } from "../work.ts";
import { Activity } from "./activity.ts";
import { Blocking } from "./blocking.ts";
import type { Call } from "./call.ts";
import { Client } from "./client.ts";
import { callNested } from "./dispatch.ts";
import { makeRoom, sweepExpired } from "./eviction.ts";
import { Keyspace } from "./keyspace.ts";
import { PubSub } from "./pubsub.ts";
import { restoreClient } from "./saved-client.ts";
import { Settings } from "./settings.ts";
import { CommandTable, type Definition } from "./table.ts";
import { Tracking } from "./tracking.ts";
import { Watching } from "./watching.ts";

const NO_SINK: Sink = { reply() {}, push() {}, close() {} };

/** Counted, not timed. It is above the limits of scripts and EXEC, and below Cloudflare's 30 seconds of CPU time. */
const MOST_WORK_MICROSECONDS = 20_000_000;
const TOO_MUCH_WORK = "a command may do at most 20 seconds of work; give it less at a time";

/** Built once for all the servers of an isolate. */
let builtInTable: CommandTable | undefined;

/** Ties the store, the clients and the parts that connect them into one server. */
export class Engine implements Server {
  readonly table: CommandTable;
  readonly clients = new Map<number, Client>();
  readonly unsaved = new Set<Client>();
  /** Clients that may have input to run. */
  readonly runnable = new Set<Client>();
  readonly pubsub = new PubSub();
  readonly watching = new Watching();
  readonly tracking = new Tracking(this.clients);
  readonly blocking = new Blocking(this);
  readonly activity = new Activity();
  readonly startedAt: number;

  /** The clock. It stands still during a command, and the reading that ends one starts the client's next. */
  now: number;
  /** The client whose command is running. */
  current: Client | null = null;
  /** The innermost command that is running. */
  running: Definition | null = null;
  /** Changes were left half made. Nothing runs until `commit` has reported this and dropped them. */
  failure: StorageError | null = null;

  private opened: { store: Store; settings: Settings } | null = null;
  readonly databases = Array.from({ length: DATABASES }, (_, index) => new Keyspace(this, index));
  private nextClientId = 1;
  private outOfMemory: boolean | undefined;
  private isDraining = false;

  constructor(readonly host: Host) {
    builtInTable ??= new CommandTable(commandGroups);
    this.table = host.commands ? new CommandTable({ roost: host.commands }, builtInTable) : builtInTable;
    this.now = host.now();
    this.startedAt = this.now;
    this.open();
  }

  get store(): Store {
    return (this.opened ?? this.open()).store;
  }

  get settings(): Settings {
    return (this.opened ?? this.open()).settings;
  }

  get uncommittedBytes(): number {
    return (this.opened?.store.uncommittedBytes ?? 0) + Number(this.failure !== null);
  }

  database(index: number): Keyspace {
    const database = this.databases[index];
    if (database === undefined) throw new CommandError("ERR DB index is out of range");
    return database;
  }

  connect(options: ConnectOptions): Connection {
    const client = new Client(this, this.nextClientId++, options);
    client.logOut();
    this.clients.set(client.id, client);
    this.activity.counters.connections++;
    client.touch();
    return client;
  }

  restore(saved: Bytes, sink: Sink): Connection {
    const client = restoreClient(this, saved, sink);
    this.clients.set(client.id, client);
    // An id that a tracking client redirects to is never given out again, even if its owner has gone.
    this.nextClientId = Math.max(this.nextClientId, client.id + 1, (client.tracking?.redirect ?? 0) + 1);
    return client;
  }

  publish(channel: Bytes, message: Bytes): number {
    return this.pubsub.publish(channel, message);
  }

  commit(alongside?: () => void): void {
    try {
      if (this.failure) throw this.failure;
      if (alongside || this.uncommittedBytes > 0) this.store.commit(this.now, alongside);
    } catch (failure) {
      this.opened = null;
      this.failure = null;
      throw failure instanceof StorageError ? failure : new StorageError(failure);
    }
  }

  nextDeadline(): number | null {
    const expiry = (this.store.nextExpiry() ?? Infinity) + 1;
    const next = Math.min(
      expiry,
      this.blocking.nextDeadline(),
      this.settings.stored.pause?.until ?? Infinity,
      this.store.journal.foldAt ?? Infinity,
    );
    return next <= Number.MAX_SAFE_INTEGER ? next : null;
  }

  tick(): void {
    this.readClock();
    this.begin(null);
    try {
      this.blocking.timeOut(this.now);
      if ((this.settings.stored.pause?.until ?? Infinity) <= this.now) this.unpause();
      if (!this.failure) sweepExpired(this);
      this.store.fold();
    } catch (failure) {
      this.failure = this.fail("expiry", failure);
    }
    this.finish();
    this.drain();
  }

  unpause(): void {
    if (this.settings.stored.pause) this.settings.update({ pause: null });
    this.blocking.unpause();
  }

  /** Puts other spaces behind the databases, and tells everyone whom that concerns. */
  arrange(spaces: Space[]): void {
    const before = this.store.spaces;
    const changed = before.flatMap((space, db) => (space === spaces[db] ? [] : [db]));
    for (const db of changed) {
      const holds = (space: Space | undefined, key: Bytes): boolean => space?.entry(key).value !== undefined;
      this.watching.databaseChanged(db, (key) => holds(before[db], key) || holds(spaces[db], key));
    }
    this.store.arrange(spaces);
    if (changed.length > 0) this.tracking.allKeysChanged();
    for (const db of changed) {
      this.blocking.databaseChanged(db);
      this.host.databaseChanged?.(db);
    }
  }

  /** Evicts what the policy allows, once for each command that a client sends. A read grant evicts nothing. */
  isOutOfMemory({ connection }: Call): boolean {
    if (connection.grant === "read") return false;
    this.outOfMemory ??= !makeRoom(this);
    return this.outOfMemory;
  }

  readClock(): number {
    this.now = this.host.now();
    return this.now;
  }

  begin(client: Client | null): void {
    this.current = client;
    this.outOfMemory = undefined;
    if (client) limitWork(MOST_WORK_MICROSECONDS, this);
  }

  finish(): void {
    this.current = null;
    endWorkLimit();
    this.blocking.serve();
    this.tracking.sendPending();
    returnRoom();
  }

  /** A read can stop anywhere. Anything else may have left a change half made. */
  tooMuchWork(): Error {
    const onlyReads = this.running?.flags.has("readonly") && !this.running.isScript;
    return onlyReads ? new CommandError(`ERR ${TOO_MUCH_WORK}`) : new StorageError(TOO_MUCH_WORK, "nothing was stored");
  }

  /** Runs the input of every client that can go on, `ready` among them, one client after the other. */
  drain(ready?: Client): void {
    const mustWait = this.isDraining || this.current !== null;
    // A lone client skips the set, which is rebuilt each time it empties.
    const first = mustWait || this.runnable.size > 0 ? undefined : ready;
    if (ready && !first) this.runnable.add(ready);
    if (mustWait) return;
    this.isDraining = true;
    try {
      first?.run();
      for (const client of this.runnable) {
        this.runnable.delete(client);
        client.run();
      }
    } finally {
      this.isDraining = false;
    }
  }

  /** A command stopped at an unknown point, so any changes that wait for the commit can no longer be trusted. */
  fail(command: string, cause: unknown): StorageError {
    if (!(cause instanceof StorageError)) this.host.crashed?.(command, cause);
    const failure = cause instanceof StorageError ? cause : new StorageError(cause, `internal error in ${command}`);
    if (this.uncommittedBytes > 0) this.failure ??= failure;
    return failure;
  }

  errorFor(command: string, failure: unknown): ErrorReply {
    return error((failure instanceof CommandError ? failure : this.fail(command, failure)).message);
  }

  call(args: Bytes[], db = 0): Reply {
    const { call } = new Client(this, 0, { grant: "admin", sink: NO_SINK, internal: true, brief: true });
    // A hook may call from inside a client's command, which then goes on as it was.
    const isOutermost = this.current === null;
    if (isOutermost) {
      this.readClock();
      this.begin(call.connection);
    }
    try {
      if (this.failure) throw this.failure;
      call.db = this.database(db);
      return callNested(call, args);
    } catch (failure) {
      return this.errorFor(args[0] ?? "", failure);
    } finally {
      if (isOutermost) this.finish();
      this.drain();
    }
  }

  private open(): { store: Store; settings: Settings } {
    const store = new Store(this.host.sql);
    this.opened = { store, settings: new Settings(store.records) };
    return this.opened;
  }
}
