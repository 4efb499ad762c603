import type { Bytes } from "../bytes.ts";
import type { BlockOptions, Context, ScriptOptions, ScriptSession } from "../command.ts";
import type { Records } from "../database.ts";
import { CommandError } from "../errors.ts";
import type { Host } from "../host.ts";
import { NULL_ARRAY, type Protocol, type Reply, sequence } from "../reply.ts";
import type { Waiting } from "./blocking.ts";
import type { Client } from "./client.ts";
import { callNested } from "./dispatch.ts";
import type { Engine } from "./engine.ts";
import type { Keyspace } from "./keyspace.ts";
import { openScript } from "./script-session.ts";

/** What a command returns when it has not answered yet. */
export const PENDING: Reply = sequence([]);

/** The context in which a client's commands run. A script gets a second one for the same client. */
export class Call implements Context {
  readonly engine: Engine;
  db: Keyspace;
  protocol: Protocol = 2;
  wokenBy: Bytes | null = null;
  /** The words of the command that the client sent. */
  args: Bytes[] = [];
  /** Inside EXEC or another command, which must finish in one go. */
  isNested = false;
  inTransaction = false;

  constructor(
    readonly connection: Client,
    readonly inScript = false,
  ) {
    this.engine = connection.engine;
    this.db = this.engine.database(0);
  }

  get now(): number {
    return this.engine.now;
  }

  get host(): Host {
    return this.engine.host;
  }

  get records(): Records {
    return this.engine.store.records;
  }

  get canBlock(): boolean {
    return this.canWait && !this.connection.isBrief;
  }

  get canWait(): boolean {
    return !this.isNested && !this.inScript;
  }

  get readsEveryKey(): boolean {
    const { isExempt, user } = this.connection;
    return isExempt || user?.readsEveryKey(this.engine.running) === true;
  }

  get outOfMemory(): boolean {
    return this.engine.isOutOfMemory(this);
  }

  setting(name: string): Bytes {
    return this.engine.settings.get(name);
  }

  block({ keys, type, deadline, args = this.args, wakeOnDelete = false }: BlockOptions): Reply {
    if (!this.canBlock) return NULL_ARRAY;
    if (this.wokenBy !== null) return PENDING;
    return this.wait({ on: "keys", keys, type, deadline, args, wakeOnDelete, order: this.engine.blocking.nextOrder });
  }

  wait(waiting: Waiting): Reply {
    this.engine.blocking.block(this.connection, waiting);
    return PENDING;
  }

  later(reply: Promise<Reply>): Reply {
    const { engine, connection } = this;
    const waiting: Waiting = { on: "promise" };
    const name = this.args[0] ?? "";
    const answer = (settled: Reply): void => {
      if (connection.waiting !== waiting) return;
      engine.blocking.release(connection, settled);
      engine.drain();
      engine.host.resumed?.();
    };
    reply.then(answer, (failure) => answer(engine.errorFor(name, failure)));
    if (!this.canWait)
      throw new CommandError("ERR this command waits, so it cannot run inside a transaction or a script");
    return this.wait(waiting);
  }

  call(args: Bytes[]): Reply {
    return callNested(this, args);
  }

  script(options: ScriptOptions): ScriptSession {
    const inner = new Call(this.connection, true);
    inner.db = this.db;
    return openScript(inner, options);
  }
}
