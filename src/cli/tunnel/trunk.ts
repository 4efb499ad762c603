import WebSocket from "ws";
import { decodeRecords, encodeRecord, TRUNK_PROTOCOL } from "../../model/trunk.ts";
import { type Credentials, dial } from "./dial.ts";

/** Null if the ticket was refused and nothing ran. Undefined if the trunk was lost, so that nobody can tell. */
export type Answer = Buffer | null | undefined;

/** A trunk that has carried nothing for this long is closed, and one that would not open is tried again. */
const IDLE_MS = 5000;
/** While Roost works on one message, the next gathers records. On a distant Roost it leaves after this long. */
const LONGEST_GATHERING_MS = 3;

/** Carries the commands that a token's clients send at about the same time in one message, and their replies too. */
export class Trunk {
  private socket: WebSocket | undefined;
  private isDialled = false;
  private firstAsker: object | undefined;
  private used = false;
  private records: string[] = [];
  /** Records that were sent and are not answered yet. */
  private underWay = 0;
  private gathering: NodeJS.Timeout | undefined;
  private readonly waiting = new Map<string, (answer: Answer) => void>();
  private readonly idleCheck = setInterval(() => this.closeIfIdle(), IDLE_MS).unref();
  private readonly dial: () => Promise<WebSocket>;
  private onEnd: (() => void) | undefined;

  constructor(dial: () => Promise<WebSocket>, onEnd: () => void) {
    this.dial = dial;
    this.onEnd = onEnd;
  }

  get isOpen(): boolean {
    return this.socket?.readyState === WebSocket.OPEN;
  }

  /** A busy client would like to use it. It opens for the second, since one alone gains nothing. */
  ask(asker: object): void {
    this.firstAsker ??= asker;
    if (this.isDialled || asker === this.firstAsker) return;
    this.isDialled = true;
    // Without a trunk, each client carries on by its own socket.
    this.dial().then(
      (socket) => this.opened(socket),
      () => {},
    );
  }

  /** One at a time for each ticket. */
  send(ticket: string, bytes: Buffer, onAnswer: (answer: Answer) => void): void {
    if (this.records.push(encodeRecord(ticket, bytes.toString("latin1"))) === 1) {
      if (this.underWay === 0) setImmediate(() => this.flush());
      else this.gathering = setTimeout(() => this.flush(), LONGEST_GATHERING_MS);
    }
    this.waiting.set(ticket, onAnswer);
    this.used = true;
  }

  close(): void {
    clearInterval(this.idleCheck);
    this.socket?.close(1000);
    this.onEnd?.();
    this.onEnd = undefined;
  }

  private opened(socket: WebSocket): void {
    this.socket = socket;
    socket.on("message", (message: Buffer) => this.receive(message));
    socket.once("close", () => {
      this.close();
      for (const onAnswer of this.waiting.values()) onAnswer(undefined);
      this.waiting.clear();
    });
    if (!this.onEnd) socket.close(1000);
  }

  private flush(): void {
    clearTimeout(this.gathering);
    if (this.records.length === 0) return;
    this.socket?.send(Buffer.from(this.records.join(""), "latin1"));
    this.underWay += this.records.length;
    this.records = [];
  }

  private receive(message: Buffer): void {
    const records = decodeRecords(message.toString("latin1"));
    if (!records) this.socket?.terminate();
    this.underWay -= records?.length ?? 0;
    if (this.underWay === 0) this.flush();
    for (const [ticket, bytes] of records ?? []) {
      const onAnswer = this.waiting.get(ticket);
      this.waiting.delete(ticket);
      onAnswer?.(bytes === null ? null : Buffer.from(bytes, "latin1"));
    }
  }

  private closeIfIdle(): void {
    if (!this.used && this.waiting.size === 0) this.close();
    this.used = false;
  }
}

/** The trunks of a Redis port: at most one for each token and device. */
export class Trunks {
  private readonly trunks = new Map<string, Trunk>();
  private readonly base: string;

  constructor(base: string) {
    this.base = base;
  }

  of(credentials: Credentials): Trunk {
    const key = `${credentials.device.toLowerCase()} ${credentials.token}`;
    const trunk =
      this.trunks.get(key) ??
      new Trunk(
        () => dial(this.base, credentials, { protocol: TRUNK_PROTOCOL }),
        () => this.trunks.delete(key),
      );
    this.trunks.set(key, trunk);
    return trunk;
  }

  close(): void {
    for (const trunk of this.trunks.values()) trunk.close();
  }
}
