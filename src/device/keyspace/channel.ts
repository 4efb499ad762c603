import { MIB } from "../../model/limits.ts";
import { INPUT_FULL, OUTPUT_FULL } from "../../model/memory.ts";
import type { Bytes } from "../../redis/bytes.ts";
import type { Connection } from "../../redis/host.ts";
import { type ErrorReply, error, type Protocol, type Reply } from "../../redis/reply.ts";
import { ATTACHMENT_ROOM } from "./attachment.ts";
import type { Holdings } from "./holdings.ts";
import type { Link } from "./link.ts";
import { isStorageFailure, Session } from "./session.ts";
import type { Sockets } from "./sockets.ts";

/** Joining the pieces of one connection's input takes as much again. */
const MOST_WAITING_INPUT = 16 * MIB;
const TOO_FAR_AHEAD = `it sent over ${MOST_WAITING_INPUT / MIB} MiB ahead of its replies`;

/** One Redis connection on a WebSocket, with the output that waits for the next commit. */
export class Channel extends Session {
  readonly connection: Connection;
  /** It runs no more commands, and closes once its output has left. */
  closing = false;
  /** Why, if neither the client nor a Redis command asked for that. */
  complaint = "";
  paused = false;
  private held: Bytes = "";
  private replies = 0;
  private pushes = 0;
  private readonly holdings: Holdings;
  /** The memory that the holdings have it down for. */
  private counted = 0;
  private saved: Bytes | undefined;

  constructor(
    readonly link: Link,
    readonly number: number,
    { server, holdings }: Sockets,
    saved?: Bytes,
  ) {
    super(link.terms.visit);
    const internal = link.terms.mode === "internal-feed";
    this.connection = saved === undefined ? this.connectTo(server, { internal }) : server.restore(saved, this);
    this.holdings = holdings;
    this.countInput();
  }

  /** Every command that it has received has its reply. */
  get idle(): boolean {
    return !this.paused && !this.connection.blocked;
  }

  reply(reply: Reply, protocol: Protocol): void {
    if (this.complaint) return;
    const encoded = this.link.encode(reply, protocol);
    if (!this.link.hold(encoded.length)) {
      this.refuse(OUTPUT_FULL, "the command ran, but ");
      return;
    }
    this.held += encoded;
    this.replies++;
    // It may have been a ROOST.ONCE, which a later number that is already on its way must not overtake.
    if (isStorageFailure(reply)) this.abandon("storage failed");
    else if (this.link.busy) this.pause();
  }

  push(reply: Reply, protocol: Protocol): void {
    if (this.closing) return;
    const encoded = this.link.encode(reply, protocol);
    if (this.link.lagging) {
      this.abandon("it did not read its messages");
    } else if (this.link.hold(encoded.length)) {
      this.held += encoded;
      this.pushes++;
    } else {
      this.abandon(OUTPUT_FULL);
    }
  }

  close(): void {
    this.closing = true;
    this.connection.pause();
    this.link.touch();
  }

  /** Ends the connection at once, so that it takes no more messages or elements. What it holds is still sent. */
  abandon(complaint: string): void {
    this.complaint ||= complaint;
    this.close();
    this.discard();
  }

  discard(): void {
    this.connection.close();
    this.holdings.addInput(-this.counted);
    this.counted = 0;
  }

  /** Tells the holdings what the connection holds now, and ends it if it has grown past what there is room for. */
  countInput(): void {
    const bytes = this.connection.memoryBytes;
    const growth = bytes - this.counted;
    if (growth === 0) return;
    this.counted = bytes;
    this.holdings.addInput(growth);
    if (this.connection.heldBytes > MOST_WAITING_INPUT) this.refuse(TOO_FAR_AHEAD);
    else if (growth > 0 && !this.holdings.allowsInput(bytes)) this.refuse(INPUT_FULL);
  }

  pause(): void {
    this.paused = true;
    this.connection.pause();
  }

  resume(): void {
    this.paused = false;
    if (this.closing) return;
    this.connection.resume();
    this.countInput();
  }

  /** Hands over the held output. */
  take(): Bytes {
    const { held } = this;
    this.held = "";
    this.replies = 0;
    this.pushes = 0;
    return held;
  }

  /**
   * Puts an error in the place of each held reply. The client can carry on only if that tells it the whole truth: not
   * if its state has moved (MULTI, SELECT), it has missed a push, or a later ROOST.ONCE could overtake a failed one.
   */
  fail(reply: ErrorReply): void {
    const { replies, pushes } = this;
    this.take();
    this.held = this.link.encode(reply, 2).repeat(replies);
    if (pushes > 0 || (replies > 0 && (this.numbered || this.connection.changed))) this.abandon("storage failed");
  }

  save(): Bytes {
    const saved = this.saved === undefined || this.connection.changed ? this.connection.save() : this.saved;
    // A large state would be held twice.
    this.saved = saved.length <= ATTACHMENT_ROOM ? saved : undefined;
    return saved;
  }

  private refuse(complaint: string, preface = ""): void {
    if (this.complaint) return;
    this.held += this.link.encode(error(`ERR ${preface}${complaint}`), 2);
    this.replies++;
    this.abandon(complaint);
  }
}
