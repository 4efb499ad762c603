import { MIB } from "../../model/limits.ts";
import { decodeRecords, encodeRecord, newTicket, RECORD_BYTES } from "../../model/trunk.ts";
import type { Bytes } from "../../redis/bytes.ts";
import type { Attachment } from "./attachment.ts";
import type { Commits } from "./commits.ts";
import { bytesOf, CLOSE_CODE, hangUp, sendFrames } from "./frames.ts";
import type { Link } from "./link.ts";

export const MOST_TRUNKS = 16;
/** A record for each connection that a device may have, and then some. */
const MOST_RECORDS = 512;
/** The sender has gathered these already, so waiting for more before the commit would only cost a timer. */
const FULL_BATCH = 3;
const MOST_UNSENT = 4 * MIB;
const MALFORMED = `a message must be binary, and hold up to ${MOST_RECORDS} whole records`;

interface Trunk {
  socket: WebSocket;
  attachment: Attachment;
  answers: Bytes;
}

/**
 * The trunks of a device, and the tickets by which they reach its sockets. Tickets are kept only in memory: a record
 * whose ticket is not known does not run, and its sender falls back on the connection's own socket.
 */
export class Trunks {
  private readonly open = new Map<WebSocket, Trunk>();
  private readonly holders = new Map<string, Link>();
  private readonly tickets = new Map<Link, string>();
  /** The links whose record has run and not been answered. */
  private readonly unanswered = new Map<Link, { trunk: Trunk; ticket: string }>();

  constructor(private readonly commits: Commits) {}

  get count(): number {
    return this.open.size;
  }

  add(socket: WebSocket, attachment: Attachment): void {
    this.open.set(socket, { socket, attachment, answers: "" });
  }

  issue(link: Link): string {
    const ticket = newTicket();
    this.withdraw(link);
    this.holders.set(ticket, link);
    this.tickets.set(link, ticket);
    return ticket;
  }

  /** Call this when a link sends on its own socket, so that no later answer on a trunk can overtake that. */
  withdraw(link: Link): void {
    const ticket = this.tickets.get(link);
    if (ticket === undefined) return;
    this.tickets.delete(link);
    this.holders.delete(ticket);
  }

  /** Runs a trunk's message, and gives one of the links that it reached. They all have the same token. */
  receive(socket: WebSocket, message: string | ArrayBuffer, now: number): Link | undefined {
    const trunk = this.open.get(socket);
    if (!trunk) return undefined;
    const records = typeof message === "string" ? undefined : decodeRecords(bytesOf(message));
    if (!records || records.length > MOST_RECORDS) {
      this.drop(socket, CLOSE_CODE.protocol, MALFORMED);
      return undefined;
    }
    const { tokenId } = trunk.attachment.terms.visit;
    let reached: Link | undefined;
    this.commits.run(() => {
      for (const [ticket, bytes] of records) {
        const link = this.holders.get(ticket);
        if (bytes === null || link?.terms.visit.tokenId !== tokenId || this.unanswered.has(link)) {
          trunk.answers += encodeRecord(ticket, null);
          continue;
        }
        this.unanswered.set(link, { trunk, ticket });
        reached = link;
        link.attachment.heard(now);
        link.touch();
        link.feed(0, bytes);
      }
      if (records.length >= FULL_BATCH) this.commits.hurry();
    });
    return reached;
  }

  /** Answers the link's record, if one waits. True if the answer has taken the output with it. */
  answer(link: Link, output: Bytes): boolean {
    const record = this.unanswered.get(link);
    if (!record) return false;
    const fits = output.length <= RECORD_BYTES;
    this.unanswered.delete(link);
    record.trunk.answers += encodeRecord(record.ticket, fits ? output : "");
    return fits;
  }

  /** Sends the answers. Only after a commit. */
  release(): void {
    for (const trunk of this.open.values()) {
      const { socket, answers } = trunk;
      if (answers === "") continue;
      trunk.answers = "";
      try {
        if (socket.bufferedAmount > MOST_UNSENT) this.drop(socket, CLOSE_CODE.policy, "it did not read its replies");
        else sendFrames(socket, answers, answers.length);
      } catch {
        this.drop(socket, CLOSE_CODE.normal, "");
      }
    }
  }

  drop(socket: WebSocket, code: number, reason: string): void {
    const trunk = this.open.get(socket);
    if (!trunk) return;
    this.open.delete(socket);
    trunk.attachment.clear();
    hangUp(socket, code, reason);
  }

  revoke(tokenId: string, reason: string): void {
    for (const { socket, attachment } of this.open.values()) {
      if (attachment.terms.visit.tokenId === tokenId) this.drop(socket, CLOSE_CODE.policy, reason);
    }
  }
}
