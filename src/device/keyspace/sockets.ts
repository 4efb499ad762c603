import type { Visit } from "../../model/access.ts";
import { RoostError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import type { SocketMode } from "../../model/resp-socket.ts";
import { MINUTE } from "../../model/time.ts";
import type { Server } from "../../redis/host.ts";
import type { ErrorReply } from "../../redis/reply.ts";
import { encodeReply } from "../../redis/resp/encoder.ts";
import type { Core } from "../core.ts";
import { Attachment } from "./attachment.ts";
import { Channel } from "./channel.ts";
import { Commits, type Holder } from "./commits.ts";
import { CLOSE_CODE, hangUp } from "./frames.ts";
import { Holdings } from "./holdings.ts";
import type { LifeSigns } from "./life-signs.ts";
import { Link } from "./link.ts";
import { MOST_TRUNKS, Trunks } from "./trunks.ts";

/** A socket that used to ping and has been silent this long gives way when the device has no connection left. */
const ABANDONED_AFTER = 10 * MINUTE;

/** All the WebSockets of a device, and the limits that they share. */
export class Sockets implements Holder {
  readonly commits: Commits;
  readonly holdings: Holdings;
  readonly trunks: Trunks;
  /** The links with something to do after the next commit: send, save their state, or run their paused commands. */
  touched: Link[] = [];
  readonly unsaved = new Set<Link>();
  readonly drained = new Set<Link>();
  private readonly links = new Map<WebSocket, Link>();

  constructor(
    readonly server: Server,
    private readonly core: Core,
    private readonly signs: LifeSigns,
  ) {
    this.commits = new Commits(server, core.database, this);
    this.trunks = new Trunks(this.commits);
    this.holdings = new Holdings(core, () => this.unsentBytes());
  }

  /** Brings back every connection after hibernation, before any of them runs a command. */
  restore(): void {
    this.commits.run(() => {
      for (const socket of this.core.state.getWebSockets()) this.restoreOne(socket);
      for (const link of this.links.values()) this.drained.add(link);
    });
  }

  /** Gives the client's end of a new socket. */
  open(caller: Visit, mode: SocketMode, maxFrame: number): WebSocket {
    // A person who follows the logs with the device's token is not the hardware, and nor is a trunk.
    const visit: Visit = mode === "internal-feed" || mode === "trunk" ? { ...caller, role: "read" } : caller;
    if (mode === "trunk" ? this.trunks.count >= MOST_TRUNKS : !this.hasRoom()) {
      const most = mode === "trunk" ? `${MOST_TRUNKS} trunks` : `${LIMITS.connections} connections`;
      const message = `max number of clients reached: a device takes ${most}. Close one first.`;
      throw new RoostError(429, "too_many_connections", message, 5);
    }
    const { 0: client, 1: socket } = new WebSocketPair();
    this.signs.accept(socket, visit);
    const attachment = Attachment.create(socket, this.core.database, {
      id: crypto.randomUUID(),
      visit,
      maxFrame,
      mode,
    });
    if (mode === "trunk") {
      attachment.saveSmall({ channels: new Map(), syncs: 0 });
      this.trunks.add(socket, attachment);
      return client;
    }
    this.commits.run(() => {
      const link = new Link(socket, attachment, this);
      this.links.set(socket, link);
      link.save();
    });
    return client;
  }

  receive(socket: WebSocket, message: string | ArrayBuffer): void {
    const own = this.links.get(socket);
    const now = this.core.now();
    own?.attachment.heard(now);
    own?.receive(message);
    const link = own ?? this.trunks.receive(socket, message, now);
    // Afterwards, since a heartbeat in the message has stored the sign of life, and this then writes no row.
    if (link) this.signs.heard(link.trafficVisit);
  }

  dropSocket(socket: WebSocket, code: number, reason: string): void {
    const link = this.links.get(socket);
    if (link) this.drop(link, code, reason);
    else this.trunks.drop(socket, code, reason);
  }

  drop(link: Link, code: number, reason: string): void {
    if (!this.links.delete(link.socket)) return;
    link.discard();
    hangUp(link.socket, code, reason);
    this.signs.closing(link.socket, link.attachment);
  }

  revoke(tokenId: string): void {
    const reason = "the token was revoked";
    for (const link of this.links.values()) {
      if (link.terms.visit.tokenId === tokenId) this.drop(link, CLOSE_CODE.policy, reason);
    }
    this.trunks.revoke(tokenId, reason);
  }

  /** Forgets every connection, and whatever is not stored yet. */
  stop(): void {
    this.commits.stop();
    for (const link of this.links.values()) link.discard();
    this.links.clear();
  }

  release(): void {
    for (const { sink } of this.server.unsaved) if (sink instanceof Channel) this.unsaved.add(sink.link);
    for (const link of this.unsaved) link.touch();
    const { touched } = this;
    this.touched = [];
    for (const link of touched) link.release();
    this.trunks.release();
    for (const link of this.unsaved) link.save();
    if (this.unsaved.size > 0) this.unsaved.clear();
    // Last, so that no output of the commands that run now can leave with what has just been committed.
    for (const link of this.drained) {
      this.drained.delete(link);
      this.commits.hurry();
      link.resume();
    }
    // Closing a socket can log a line, which is published.
    if (this.touched.length > 0) this.commits.hurry();
  }

  settleAlarm(): void {
    this.core.scheduler.settle();
  }

  /** Whether any password will do for the default user. */
  defaultUserIsOpen(): boolean {
    return encodeReply(this.server.call(["ACL", "GETUSER", "default"]), 2).includes("\r\nnopass\r\n");
  }

  fail(reply: ErrorReply): void {
    for (const link of this.touched) link.fail(reply);
    this.release();
  }

  ids(): string[] {
    return Array.from(this.links.values(), (link) => link.terms.id);
  }

  hasRoom(): boolean {
    if (this.connections() >= LIMITS.connections) this.dropAbandoned();
    return this.connections() < LIMITS.connections;
  }

  /** Closed sockets count too: they keep their output until the peer is gone. */
  private unsentBytes(): number {
    let bytes = 0;
    for (const socket of this.core.state.getWebSockets()) {
      bytes += socket.bufferedAmount + (this.links.get(socket)?.heldBytes ?? 0);
    }
    return bytes;
  }

  private connections(): number {
    let count = 0;
    for (const link of this.links.values()) count += Math.max(1, link.channels.size);
    return count;
  }

  /** A board that loses power sends no close, and may leave a dead socket behind each time. */
  private dropAbandoned(): void {
    for (const link of this.links.values()) {
      const pinged = this.signs.lastPing(link.socket);
      const silence = this.core.now() - Math.max(pinged, link.attachment.heardAt);
      if (pinged > 0 && silence > ABANDONED_AFTER) this.drop(link, CLOSE_CODE.policy, "it stopped sending ping");
    }
  }

  private restoreOne(socket: WebSocket): void {
    const attachment = Attachment.of(socket, this.core.database);
    if (attachment?.terms.mode === "trunk") {
      this.trunks.add(socket, attachment);
      return;
    }
    try {
      const state = attachment?.load();
      if (attachment && state) this.links.set(socket, new Link(socket, attachment, this, state));
    } catch (cause) {
      console.error("A connection could not be restored:", cause);
    }
    if (this.links.has(socket)) return;
    attachment?.clear();
    hangUp(socket, CLOSE_CODE.restart, "the connection's state was lost; connect again");
  }
}
