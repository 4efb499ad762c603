import type { Visit } from "../../model/access.ts";
import { KIB, MIB } from "../../model/limits.ts";
import { CONTROL, ENDED_BLOCKED, type Synced } from "../../model/resp-socket.ts";
import { SECOND } from "../../model/time.ts";
import { type Bytes, fromText } from "../../redis/bytes.ts";
import { type ErrorReply, error, type Protocol, type Reply } from "../../redis/reply.ts";
import { encodeReply } from "../../redis/resp/encoder.ts";
import { ATTACHMENT_ROOM, type Attachment, type SocketState, type Terms } from "./attachment.ts";
import { Channel } from "./channel.ts";
import { bytesOf, CLOSE_CODE, MUX, muxHeader, sendFrames } from "./frames.ts";
import { answerLines } from "./rest/answers.ts";
import type { Sockets } from "./sockets.ts";

/** With this much output unsent, a socket's commands wait. */
const REPLY_WINDOW = MIB;
/** With this much unsent, a subscriber is cut off: its messages cannot wait. */
const PUSH_BACKLOG = 8 * MIB;
const STALL_LIMIT = 60 * SECOND;
const LONGEST_POLL = 250;
/** State that needs rows is saved only after this much quiet. Until then a timer keeps the object from hibernating. */
const QUIET_BEFORE_ROWS = SECOND;
/** A long message is run in pieces, with room for a commit between them. */
const PIECE_BYTES = 256 * KIB;

type Timer = ReturnType<typeof setTimeout>;

/** One WebSocket while the object is awake: its Redis connections, its framing and its back-pressure. */
export class Link {
  readonly terms: Terms;
  /** Its traffic says nothing of the address: the device may have been seen elsewhere since it connected. */
  readonly trafficVisit: Visit;
  readonly channels = new Map<number, Channel>();
  heldBytes = 0;
  /** What the socket had not sent when it was last asked. */
  private backlog = 0;
  private touched = false;
  private syncs = 0;
  private ending = false;
  private endingIfBlocked = false;
  private wantsTicket = false;
  private gone = false;
  private drainTimer: Timer | undefined;
  private saveTimer: Timer | undefined;
  private changedSinceTimer = false;

  constructor(
    readonly socket: WebSocket,
    readonly attachment: Attachment,
    private readonly sockets: Sockets,
    state?: SocketState,
  ) {
    this.terms = attachment.terms;
    this.trafficVisit = { ...this.terms.visit, origin: { address: null } };
    this.syncs = state?.syncs ?? 0;
    for (const [number, saved] of state?.channels ?? []) this.open(number, saved);
    if (!state && this.terms.mode !== "mux") this.open(0);
  }

  /** Its commands should wait, for the client to read, for a commit or for its next turn. */
  get busy(): boolean {
    const { commits } = this.sockets;
    return this.backlog + this.heldBytes > REPLY_WINDOW || commits.full || commits.turnIsOver;
  }

  get lagging(): boolean {
    this.touch();
    return this.backlog > PUSH_BACKLOG;
  }

  receive(message: string | ArrayBuffer): void {
    if (typeof message === "string") this.receiveText(message);
    else if (this.terms.mode === "mux") this.receiveMux(new Uint8Array(message));
    else this.feed(0, bytesOf(message));
  }

  feed(number: number, bytes: Bytes): void {
    const channel = this.channels.get(number);
    for (let at = 0; at < bytes.length && channel && !channel.closing && !this.gone; at += PIECE_BYTES) {
      this.sockets.commits.run(() => {
        channel.connection.receive(bytes.slice(at, at + PIECE_BYTES));
        channel.countInput();
      });
    }
  }

  encode(reply: Reply, protocol: Protocol): Bytes {
    const { mode } = this.terms;
    return mode === "resp" || mode === "mux" ? encodeReply(reply, protocol) : fromText(answerLines(reply));
  }

  /** Counts output that a channel is about to hold. False if there is no room for it. */
  hold(bytes: number): boolean {
    this.touch();
    if (!this.sockets.holdings.addOutput(bytes, this.backlog + this.heldBytes)) return false;
    this.heldBytes += bytes;
    return true;
  }

  /** Asks for a `release` after the next commit. */
  touch(): void {
    if (this.touched || this.gone) return;
    this.touched = true;
    this.backlog = this.socket.bufferedAmount;
    this.sockets.touched.push(this);
  }

  fail(reply: ErrorReply): void {
    for (const channel of this.channels.values()) channel.fail(reply);
  }

  /** Sends what the channels hold. Only after a commit. */
  release(): void {
    this.touched = false;
    this.heldBytes = 0;
    let paused = false;
    for (const channel of this.channels.values()) {
      const output = channel.take();
      const wentByTrunk = this.sockets.trunks.answer(this, output);
      if (output !== "" && !wentByTrunk) this.send(channel.number, MUX.data, output);
      if (channel.closing) this.closeChannel(channel);
      else paused ||= channel.paused;
    }
    if (this.gone) return;
    if (this.wantsTicket) this.sendTicket();
    if (paused) this.resumeOrWait();
    else if (this.ending) this.sockets.drop(this, CLOSE_CODE.normal, "");
    else if (this.syncs > 0) this.answerSyncs();
  }

  resume(): void {
    this.touch();
    for (const channel of this.channels.values()) channel.resume();
  }

  /** Makes the state of its connections safe from hibernation. Only after a commit. */
  save(): void {
    if (this.gone) return;
    let inputBytes = 0;
    for (const channel of this.channels.values()) {
      channel.countInput();
      inputBytes += channel.connection.heldBytes;
    }
    if (this.saveTimer !== undefined) {
      this.changedSinceTimer = true;
    } else if (this.attachment.inRows || inputBytes > ATTACHMENT_ROOM || !this.attachment.saveSmall(this.state())) {
      this.attachment.markUnsaved();
      this.saveWhenQuiet();
    }
  }

  /** Forgets its connections. The socket is the caller's to close. */
  discard(): void {
    this.gone = true;
    for (const timer of [this.drainTimer, this.saveTimer]) if (timer !== undefined) clearTimeout(timer);
    for (const channel of this.channels.values()) channel.discard();
    this.channels.clear();
    this.sockets.trunks.answer(this, "");
    this.sockets.trunks.withdraw(this);
    this.attachment.clear();
  }

  private receiveText(text: string): void {
    if (this.terms.mode === "mux") {
      this.sockets.drop(this, CLOSE_CODE.protocol, "the multiplexing subprotocol takes only binary messages and ping");
    } else if (text === CONTROL.sync || text === CONTROL.end || text === CONTROL.endIfBlocked) {
      if (text === CONTROL.sync) this.syncs++;
      else if (text === CONTROL.end) this.ending = true;
      else this.endingIfBlocked = this.syncs > 0;
      this.sockets.commits.run(() => this.touch());
    } else if (text === CONTROL.ticket) {
      this.wantsTicket = true;
      this.sockets.commits.run(() => this.touch());
    } else {
      this.feed(0, fromText(text));
    }
  }

  private receiveMux(message: Uint8Array): void {
    const [number = MUX.channels, kind] = message;
    if (number >= MUX.channels || kind === undefined || kind > MUX.close) {
      this.sockets.drop(this, CLOSE_CODE.protocol, "a message must start with a channel (0 to 15) and a kind (0 to 2)");
    } else if (kind === MUX.data) {
      this.feed(number, bytesOf(message.subarray(MUX.headerBytes)));
    } else {
      this.sockets.commits.run(() => {
        this.channels.get(number)?.discard();
        this.channels.delete(number);
        if (kind === MUX.open) this.openOnRequest(number);
        this.sockets.unsaved.add(this);
      });
    }
  }

  private openOnRequest(number: number): void {
    this.send(number, MUX.open);
    // A socket's first channel has its place already.
    if (this.channels.size === 0 || this.sockets.hasRoom()) {
      if (!this.gone) this.open(number);
    } else {
      this.send(number, MUX.data, encodeReply(error("ERR max number of clients reached"), 2));
      this.send(number, MUX.close);
    }
  }

  private open(number: number, saved?: Bytes): void {
    this.channels.set(number, new Channel(this, number, this.sockets, saved));
  }

  private send(number: number, kind: number, bytes: Bytes = ""): void {
    this.sockets.trunks.withdraw(this);
    try {
      const { maxFrame, mode } = this.terms;
      sendFrames(this.socket, bytes, maxFrame, mode === "mux" ? muxHeader(number, kind) : "");
    } catch {
      this.sockets.drop(this, CLOSE_CODE.normal, "");
    }
  }

  private sendTicket(): void {
    this.wantsTicket = false;
    if (this.socket.readyState !== WebSocket.OPEN) return;
    this.socket.send(`${CONTROL.ticket} ${this.sockets.trunks.issue(this)}`);
  }

  private closeChannel(channel: Channel): void {
    const { number, complaint } = channel;
    if (this.terms.mode !== "mux") {
      this.sockets.drop(this, complaint ? CLOSE_CODE.policy : CLOSE_CODE.normal, complaint);
      return;
    }
    channel.discard();
    this.channels.delete(number);
    this.send(number, MUX.close);
    this.sockets.unsaved.add(this);
  }

  private answerSyncs(): void {
    const channel = this.channels.get(0);
    if (channel?.idle) {
      const { protocol, db, engaged } = channel.connection;
      const nopass = this.sockets.defaultUserIsOpen();
      const answer = CONTROL.synced + JSON.stringify({ protocol, db, engaged, nopass } satisfies Synced);
      for (; this.syncs > 0 && this.socket.readyState === WebSocket.OPEN; this.syncs--) this.socket.send(answer);
      this.endingIfBlocked = false;
    } else if (this.endingIfBlocked) {
      this.sockets.drop(this, CLOSE_CODE.policy, ENDED_BLOCKED);
      return;
    }
    this.sockets.unsaved.add(this);
  }

  /** The runtime has no event for a socket that has drained, so this polls. */
  private resumeOrWait(delay = 1, stalledFor = 0): void {
    if (this.drainTimer !== undefined) return;
    const backlog = this.socket.bufferedAmount;
    if (backlog <= REPLY_WINDOW / 2 && !this.sockets.commits.turnIsOver) {
      this.sockets.drained.add(this);
    } else if (stalledFor > STALL_LIMIT) {
      this.sockets.drop(this, CLOSE_CODE.policy, "it did not read its replies");
    } else {
      this.drainTimer = setTimeout(() => {
        this.drainTimer = undefined;
        const moved = this.socket.bufferedAmount < backlog;
        this.sockets.commits.run(() =>
          this.resumeOrWait(moved ? 1 : Math.min(delay * 2, LONGEST_POLL), moved ? 0 : stalledFor + delay),
        );
        this.sockets.settleAlarm();
      }, delay);
    }
  }

  private state(): SocketState {
    const channels = new Map<number, Bytes>();
    for (const [number, channel] of this.channels) channels.set(number, channel.save());
    return { channels, syncs: this.syncs };
  }

  private saveWhenQuiet(): void {
    this.changedSinceTimer = false;
    this.saveTimer = setTimeout(() => {
      const quiet = !this.changedSinceTimer && !this.sockets.commits.pending && this.drainTimer === undefined;
      if (!quiet) return this.saveWhenQuiet();
      this.saveTimer = undefined;
      const state = this.state();
      try {
        if (!this.attachment.saveSmall(state)) this.attachment.saveLarge(state, this.sockets.ids());
      } catch {
        this.sockets.drop(this, CLOSE_CODE.policy, "storage failed");
      }
    }, QUIET_BEFORE_ROWS);
  }
}
