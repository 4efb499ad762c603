import WebSocket from "ws";
import { CONTROL, type Synced, syncedSchema } from "../../model/resp-socket.ts";
import { RECORD_BYTES } from "../../model/trunk.ts";
import type { Credentials } from "./dial.ts";
import type { Answer, Trunk, Trunks } from "./trunk.ts";

/** A client is busy once it has sent this many times, each time after a reply and with no long pause. */
const BUSY_AFTER = 16;
const LONGEST_PAUSE_MS = 250;
const LOST = "the link to Roost was lost";

/** One connection to a device's keyspace. It has a WebSocket of its own, and uses a trunk while it is busy. */
export class Upstream {
  readonly credentials: Credentials;
  onData: (bytes: Buffer) => void = () => {};
  onClose: (reason: string) => void = () => {};
  private readonly socket: WebSocket;
  private readonly trunks: Trunks;
  private onSynced: (state: Synced | undefined) => void = () => {};
  private closeReason = LOST;

  private exchanges = 0;
  private sentAt = 0;
  private answered = false;
  /** The trunk that a ticket was asked for, and the ticket. Any other use of the socket ends this. */
  private trunk: Trunk | undefined;
  private ticket: string | undefined;
  private awaitsTicket = false;
  /** While the trunk owes an answer, all that happens on the socket waits here, so that nothing overtakes it. */
  private deferred: (() => void)[] | undefined;

  constructor(socket: WebSocket, credentials: Credentials, trunks: Trunks) {
    this.socket = socket;
    this.credentials = credentials;
    this.trunks = trunks;
    socket.on("message", (message: Buffer, binary) => {
      this.inTurn(() => (binary ? this.receive(message) : this.control(message.toString())));
    });
    socket.once("close", (code, reason) => {
      this.closeReason = code === 1000 ? "" : reason.toString() || LOST;
      this.inTurn(() => this.closed());
    });
  }

  send(bytes: Buffer): void {
    const { trunk, ticket } = this;
    if (this.deferred || !ticket || !trunk?.isOpen || this.socket.isPaused || bytes.length > RECORD_BYTES) {
      this.inTurn(() => this.sendCommands(bytes));
    } else {
      this.deferred = [];
      trunk.send(ticket, bytes, (answer) => this.takeAnswer(answer, bytes));
    }
  }

  /** Resolves once every command sent so far has its reply, or with nothing if the socket closes first. */
  sync(): Promise<Synced | undefined> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.resolve(undefined);
    this.inTurn(() => this.write(CONTROL.sync));
    return new Promise((resolve) => {
      this.onSynced = resolve;
    });
  }

  /** Asks for the last replies and a close. */
  end(): void {
    this.inTurn(() => this.write(CONTROL.end));
  }

  /** Asks for a close, if a blocking command holds up the `sync` that is under way. */
  endIfBlocked(): void {
    this.inTurn(() => this.write(CONTROL.endIfBlocked));
  }

  pause(): void {
    this.socket.pause();
  }

  resume(): void {
    this.socket.resume();
  }

  /** Closes without another word to the listeners. */
  close(): void {
    this.onData = () => {};
    this.onClose = () => {};
    this.socket.resume();
    this.inTurn(() => this.socket.close(1000));
  }

  private inTurn(work: () => void): void {
    if (this.deferred) this.deferred.push(work);
    else work();
  }

  private write(message: Buffer | string): void {
    this.leaveTrunk();
    this.socket.send(message);
  }

  private leaveTrunk(): void {
    this.trunk = undefined;
    this.ticket = undefined;
  }

  private sendCommands(bytes: Buffer): void {
    this.write(bytes);
    const now = Date.now();
    this.exchanges = this.answered && now - this.sentAt < LONGEST_PAUSE_MS ? this.exchanges + 1 : 1;
    this.answered = false;
    this.sentAt = now;
    if (this.exchanges % BUSY_AFTER !== 0 || this.awaitsTicket) return;
    const trunk = this.trunks.of(this.credentials);
    trunk.ask(this);
    if (!trunk.isOpen) return;
    this.write(CONTROL.ticket);
    this.awaitsTicket = true;
    this.trunk = trunk;
  }

  private receive(bytes: Buffer): void {
    if (this.ticket) this.leaveTrunk();
    this.answered = true;
    this.onData(bytes);
  }

  private takeAnswer(answer: Answer, sent: Buffer): void {
    if (answer === undefined) {
      // Both streams may have a gap, so what is deferred stays so.
      this.socket.terminate();
      this.closed();
      return;
    }
    const { deferred = [] } = this;
    this.deferred = undefined;
    if (answer === null) this.sendCommands(sent);
    else if (answer.length > 0) this.onData(answer);
    for (const work of deferred) work();
  }

  private control(message: string): void {
    if (message.startsWith(`${CONTROL.ticket} `)) {
      this.awaitsTicket = false;
      if (this.trunk) this.ticket = message.slice(CONTROL.ticket.length + 1);
    } else if (message.startsWith(CONTROL.synced)) {
      try {
        this.onSynced(syncedSchema.parse(JSON.parse(message.slice(CONTROL.synced.length))));
      } catch {
        this.socket.terminate();
      }
    }
  }

  private closed(): void {
    this.onSynced(undefined);
    this.onClose(this.closeReason);
  }
}
