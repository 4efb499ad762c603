import type { Bytes } from "./bytes.ts";
import type { Command } from "./command.ts";
import type { Protocol, Reply } from "./reply.ts";
import type { Sql } from "./sql.ts";

/**
 * The most that a connection may do. ACL rules can only narrow it. `read` changes nothing by any route. `admin` needs
 * no password, is not bound by the default user's rules, and may raise `maxmemory`.
 */
export type Grant = "read" | "write" | "admin";

/** What the program around the engine provides. Hooks run inside a command, before its commit. */
export interface Host {
  readonly sql: Sql;
  /** Unix time in milliseconds. */
  now(): number;
  /** The compiled Lua interpreter. Without it, scripts answer an error. */
  readonly lua?: WebAssembly.Module;
  /** More commands for the one table. Those that change anything need the flag `write` or `changes`. */
  readonly commands?: readonly Command[];
  /**
   * Asked first on AUTH and HELLO AUTH. A grant means that the password is one of the host's own credentials: the
   * connection takes that grant, as the default user. Null leaves the matter to the ACL users.
   */
  authenticate?(connection: Connection, username: Bytes | null, password: Bytes): Grant | null | Promise<Grant | null>;
  /** A key was written, deleted, expired or evicted. */
  keyChanged?(db: number, key: Bytes): void;
  /** A whole database was emptied or swapped. */
  databaseChanged?(db: number): void;
  /** A client or a script published a message. */
  published?(channel: Bytes, message: Bytes): void;
  /** A script called `redis.log`. The level runs from 0 (debug) to 3 (warning). */
  scriptLogged?(level: number, message: Bytes): void;
  /** A promised reply has arrived, outside any call from the host: commit, then release what the sinks hold. */
  resumed?(): void;
  /** A bug: a command threw something other than a CommandError or a StorageError. */
  crashed?(command: string, cause: unknown): void;
}

/** Where a connection's output goes. The host holds it all back until `Server.commit` has succeeded. */
export interface Sink {
  /** The answer to a command, in the order of the commands. */
  reply(reply: Reply, protocol: Protocol): void;
  /** Output that no command of this connection asked for: a message, an invalidation or a MONITOR line. */
  push(reply: Reply, protocol: Protocol): void;
  /** The engine has ended the connection (QUIT, CLIENT KILL, a protocol error). Send what is held, then close. */
  close(): void;
}

export interface ConnectOptions {
  readonly grant: Grant;
  readonly sink: Sink;
  /** `host:port`, for CLIENT LIST and MONITOR. */
  readonly address?: string;
  /** Exempt from ACLs, `requirepass` and CLIENT PAUSE, and hidden from CLIENT LIST and CLIENT KILL. */
  readonly internal?: boolean;
  /**
   * Lasts for one request, so it is never saved. BLPOP and its kind answer at once, as they do inside MULTI, though
   * `Context.later` still waits.
   */
  readonly brief?: boolean;
}

export interface Connection {
  readonly id: number;
  readonly sink: Sink;
  readonly grant: Grant;
  readonly protocol: Protocol;
  readonly db: number;
  /** Inside MULTI, or subscribed in RESP2. */
  readonly engaged: boolean;
  /** The unread input and the MULTI queue. */
  readonly heldBytes: number;
  /** The memory that those take, with its subscriptions, its watched and tracked keys and its blocked command. */
  readonly memoryBytes: number;
  /** A command waits for its reply. Later input is kept and runs afterwards. */
  readonly blocked: boolean;
  /** `save` would give something new. Plain commands leave this false. */
  readonly changed: boolean;
  /** Runs the commands in a piece of the RESP stream, which may be cut anywhere. */
  receive(chunk: Bytes): void;
  /** Runs one command that is already parsed. */
  send(args: Bytes[]): void;
  /** Back-pressure: runs no further command until `resume`. A sink may call it. */
  pause(): void;
  resume(): void;
  /** All that the connection knows, unread input included, for `Server.restore`. It clears `changed`. */
  save(): Bytes;
  /** The client has gone. Does not call the sink. */
  close(): void;
}

export interface Server {
  /** When the last command ended. Asking the clock itself costs a tenth of a GET. */
  readonly now: number;
  connect(options: ConnectOptions): Connection;
  /** Brings back a saved connection. After waking, restore all of them, then `resume` each. */
  restore(saved: Bytes, sink: Sink): Connection;
  /** The open connections whose `changed` is true. Saving one takes it out. */
  readonly unsaved: ReadonlySet<Connection>;
  /** Runs one command with every right, outside any client's connection. It never blocks. Commit afterwards. */
  call(args: Bytes[], db?: number): Reply;
  /** Sends a message to the subscribers' sinks and gives their number. */
  publish(channel: Bytes, message: Bytes): number;
  /** Roughly the memory held by changes that wait for `commit`. At 0 a commit has nothing to do. Commit early at 2 MiB. */
  readonly uncommittedBytes: number;
  /**
   * Stores every change since the last commit, and whatever `alongside` writes, in one transaction. It touches no SQL
   * when there is neither. On failure it throws a StorageError and memory falls back to what storage has: the held
   * output must then be dropped, and the connections it was for closed or answered with that error.
   */
  commit(alongside?: () => void): void;
  /** When `tick` next has work (an expiry, a time-out, the end of a pause), in Unix milliseconds. */
  nextDeadline(): number | null;
  /** Does a bounded share of the work that is due. Commit afterwards, then ask `nextDeadline` again. */
  tick(): void;
}
