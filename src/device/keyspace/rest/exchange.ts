import type { Visit } from "../../../model/access.ts";
import { KIB } from "../../../model/limits.ts";
import { Claim, OUTPUT, OUTPUT_FULL } from "../../../model/memory.ts";
import { MINUTE } from "../../../model/time.ts";
import type { Bytes } from "../../../redis/bytes.ts";
import type { Connection, Server } from "../../../redis/host.ts";
import { MAX_REPLY_BYTES } from "../../../redis/limits.ts";
import { packed } from "../../../redis/long-reply.ts";
import { type ErrorReply, error, isError, type Reply } from "../../../redis/reply.ts";
import { replySize } from "../../../redis/resp/encoder.ts";
import type { Commits } from "../commits.ts";
import { isStorageFailure, Session } from "../session.ts";

/** For CLIENT PAUSE and for commands that ask an outside service. */
const LONGEST_WAIT = MINUTE;
/** Past this, the replies of a pipeline are packed while they wait for the rest. */
const LOOSE_BYTES = 256 * KIB;

/** The Redis connection of one HTTP request. */
export class Exchange extends Session {
  private readonly connection: Connection;
  private readonly replies: Reply[] = [];
  /** How many of the replies have their writes stored. */
  private confirmed = 0;
  private sent = 0;
  private bytes = 0;
  private claim: Claim | undefined;
  /** The reply to every command that will not run. */
  private halted: ErrorReply | undefined;
  private wake = (): void => {};

  constructor(
    server: Server,
    private readonly commits: Commits,
    visit: Visit,
    /** An error stops the commands after it. */
    private readonly strict: boolean,
  ) {
    super(visit);
    this.connection = this.connectTo(server, { brief: true });
  }

  /** Gives one reply for each command, once what they wrote is stored. */
  run(commands: Bytes[][]): Reply[] | Promise<Reply[]> {
    try {
      this.commits.run(() => this.advance(commands));
    } catch (cause) {
      this.letGo();
      throw cause;
    }
    return this.waiting || this.hasMoreOf(commands) ? this.carryOn(commands) : this.end(commands);
  }

  reply(reply: Reply): void {
    this.bytes += replySize(reply);
    if (this.bytes > MAX_REPLY_BYTES) this.halted ??= error("ERR not run: the replies before it passed 16 MiB");
    if (isError(reply) && (this.strict || isStorageFailure(reply))) this.halted ??= reply;
    if (this.bytes > LOOSE_BYTES) {
      this.claim ??= new Claim(OUTPUT, Date.now);
      if (!this.claim.growTo(this.bytes)) this.halted ??= error(`ERR not run: ${OUTPUT_FULL}`);
    }
    const held = this.bytes > LOOSE_BYTES ? packed(reply) : reply;
    if (this.replies.push(held) === this.confirmed + 1) this.commits.onNext((failure) => this.confirm(failure));
  }

  push(): void {}

  close(): void {
    this.halt(error("ERR not run: the connection was closed"));
  }

  private get waiting(): boolean {
    return this.confirmed < this.replies.length || (this.connection.blocked && !this.halted);
  }

  private hasMoreOf(commands: Bytes[][]): boolean {
    return !this.halted && this.sent < commands.length;
  }

  private async carryOn(commands: Bytes[][]): Promise<Reply[]> {
    try {
      do {
        await (this.waiting ? this.progress() : scheduler.wait(0));
        if (this.hasMoreOf(commands)) this.commits.run(() => this.advance(commands));
      } while (this.waiting || this.hasMoreOf(commands));
    } finally {
      this.letGo();
    }
    return this.end(commands);
  }

  private end(commands: Bytes[][]): Reply[] {
    this.letGo();
    const { replies, halted = null } = this;
    while (replies.length < commands.length) replies.push(halted);
    return replies;
  }

  private letGo(): void {
    this.connection.close();
    this.claim?.release();
  }

  private advance(commands: Bytes[][]): void {
    const { connection } = this;
    while (!this.halted && !connection.blocked && !this.commits.full) {
      const command = commands[this.sent];
      if (!command) return;
      this.sent++;
      connection.send(command);
      // CLIENT REPLY can silence a command.
      if (this.replies.length < this.sent && !connection.blocked) this.reply(null);
      if (this.sent < commands.length && this.commits.turnIsOver) return;
    }
  }

  private confirm(failure?: ErrorReply): void {
    if (failure) {
      this.replies.fill(failure, this.confirmed);
      this.halted = failure;
    }
    this.confirmed = this.replies.length;
    this.wake();
  }

  private halt(reply: ErrorReply): void {
    this.halted ??= reply;
    this.wake();
  }

  private progress(): Promise<void> {
    const tooLong = (): void => this.halt(error("ERR the command did not finish within a minute"));
    return new Promise((resolve) => {
      const timer = this.connection.blocked ? setTimeout(tooLong, LONGEST_WAIT) : null;
      this.wake = () => {
        if (timer !== null) clearTimeout(timer);
        resolve();
      };
    });
  }
}
