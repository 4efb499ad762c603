import { Hook } from "../../model/hook.ts";
import { MIB } from "../../model/limits.ts";
import { fromText } from "../../redis/bytes.ts";
import { StorageError } from "../../redis/errors.ts";
import type { Server } from "../../redis/host.ts";
import { type ErrorReply, error } from "../../redis/reply.ts";
import { Stopwatch } from "../../redis/work.ts";
import type { Database } from "../../storage/database.ts";

/** Whatever keeps output back until the writes behind it are stored. */
export interface Holder {
  /** Everything so far is stored. */
  release(): void;
  /** Everything since the last release is undone. */
  fail(reply: ErrorReply): void;
  /** Commands have run outside any request, after which the object would have set its alarm by itself. */
  settleAlarm(): void;
}

type Listener = (failure?: ErrorReply) => void;

/** Past this, changes are stored at once and not left to pile up in memory. */
const LARGEST_BATCH = 2 * MIB;
/** The objects of an isolate share one thread, so a pipeline that has run this long lets the others in. */
const LONGEST_TURN_MS = 200;
const STOPPED = error("IOERR the keyspace was erased or replaced");

/** Makes one commit for all the messages and requests that arrive together, and lets no output leave before it. */
export class Commits {
  /** The engine has committed inside another part's transaction, which may yet fail. */
  provisional = false;
  readonly beforeCommit = new Hook<[]>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private listeners: Listener[] = [];
  private companions: (() => void)[] = [];
  private depth = 0;
  private hurried = false;
  private stopped = false;
  private readonly turn = new Stopwatch();

  constructor(
    private readonly server: Server,
    private readonly database: Database,
    private readonly holder: Holder,
  ) {}

  get full(): boolean {
    return this.server.uncommittedBytes > LARGEST_BATCH;
  }

  get turnIsOver(): boolean {
    return this.turn.milliseconds(this.server.now) > LONGEST_TURN_MS;
  }

  /** Whether a reply would have to wait. */
  get pending(): boolean {
    return this.server.uncommittedBytes > 0 || this.companions.length > 0;
  }

  /** Runs work on the engine, and then sees to its commit and its output. */
  run<Result>(work: () => Result): Result {
    try {
      return this.uninterrupted(work);
    } finally {
      this.settle();
    }
  }

  /** Runs work that no commit may cut in two. */
  uninterrupted<Result>(work: () => Result): Result {
    if (this.depth++ === 0) this.turn.start(Date.now());
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  /** Commits before the current event ends: the runtime then stores it together with the event's other writes. */
  hurry(): void {
    this.hurried = true;
  }

  /** Adds writes to the next commit. */
  alongside(work: () => void): void {
    this.companions.push(work);
  }

  /** Hears how the next commit went. */
  onNext(listener: Listener): void {
    if (this.stopped) listener(STOPPED);
    else this.listeners.push(listener);
  }

  settle(): void {
    if (this.depth > 0 || this.stopped) return;
    if (!this.pending || this.hurried || this.full) this.flush();
    else this.later();
  }

  /** Commits once the events that are ready have run. */
  later(): void {
    if (this.stopped) return;
    this.timer ??= setTimeout(() => {
      this.turn.start(Date.now());
      this.flush();
      this.holder.settleAlarm();
    }, 0);
  }

  /** Commits now, or inside a command as soon as that ends. Gives what was thrown if it failed. */
  flush(): Error | undefined {
    this.hurried = true;
    if (this.depth > 0 || this.stopped) return undefined;
    this.depth++;
    try {
      const failure = this.round();
      // Releasing output resumes paused connections, which leave more to store and to release.
      while (this.hurried && !this.stopped) this.round();
      return failure;
    } finally {
      this.depth--;
    }
  }

  /** Drops what is not stored yet. */
  stop(): void {
    this.stopped = true;
    this.cancelTimer();
    this.tell(STOPPED);
  }

  private round(): Error | undefined {
    this.cancelTimer();
    this.hurried = false;
    const failure = this.pending ? this.store() : undefined;
    if (failure) {
      const reply = error(fromText((failure instanceof StorageError ? failure : new StorageError(failure)).message));
      this.tell(reply);
      this.holder.fail(reply);
    } else if (this.provisional) {
      this.hurried = false;
    } else if (this.pending) {
      this.hurried = true;
    } else {
      this.tell();
      this.holder.release();
    }
    return failure;
  }

  private store(): Error | undefined {
    try {
      this.beforeCommit.call();
    } catch (cause) {
      // Failing inside the commit makes the engine drop its changes too.
      this.companions.unshift(() => {
        throw cause;
      });
    }
    const companions = this.companions.splice(0);
    const writeCompanions = (): void => {
      for (const work of companions) work();
    };
    try {
      this.server.commit(companions.length > 0 ? writeCompanions : undefined);
    } catch (cause) {
      return cause instanceof Error ? cause : new StorageError(cause);
    }
    this.provisional = true;
    this.database.afterCommit(() => {
      this.provisional = false;
      this.settle();
    });
    return undefined;
  }

  private tell(failure?: ErrorReply): void {
    if (this.listeners.length === 0) return;
    for (const listener of this.listeners.splice(0)) listener(failure);
  }

  private cancelTimer(): void {
    if (this.timer !== undefined) clearTimeout(this.timer);
    this.timer = undefined;
  }
}
