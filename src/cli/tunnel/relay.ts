import type { Socket } from "node:net";
import { MIB } from "../../model/limits.ts";
import { ENDED_BLOCKED, type Synced } from "../../model/resp-socket.ts";
import { type Credentials, Refusal } from "./dial.ts";
import { type Login, loginError, readLogin } from "./login.ts";
import { Outlet } from "./outlet.ts";
import { CommandScanner } from "./scanner.ts";
import type { Upstream } from "./upstream.ts";
import { encodeCommand } from "./words.ts";

export interface RelayOptions {
  open(credentials: Credentials): Promise<Upstream>;
  /** The keyspace of a client that never sends AUTH. */
  preset?: Credentials;
  notice(message: string): void;
}

/** A Worker cannot stop reading from a socket, so the port waits for it to catch up after this many bytes. */
const COMMAND_WINDOW = 2 * MIB;
/** The end of a client's input comes after all that it sent, so only a port that reads on learns that it has left. */
const READ_AHEAD = 8 * MIB;
const TOO_FAR_AHEAD = "-ERR the input waiting behind a blocked command exceeds the limit of 8 MiB";
/** Generous, because some clients write a whole pipeline before they read its first reply. */
const REPLY_BACKLOG = 32 * MIB;
/** How long a client gets to read its last replies. */
const LINGER_MS = 30_000;

/** Carries one TCP client to the keyspace that its AUTH picks. */
export class Relay {
  private readonly client: Socket;
  private readonly options: RelayOptions;
  private readonly outlet: Outlet;
  private readonly scanner = new CommandScanner();
  private upstream: Upstream | undefined;
  /** The client has sent the keyspace an AUTH of its own, so it may be one of that keyspace's ACL users. */
  private narrowed = false;
  private unconfirmed = 0;
  private waiting = false;
  /** The keyspace owes replies, perhaps to a blocking command, and has not been told to give that up. */
  private mayBeBlocked = false;
  private inputEnded = false;

  constructor(client: Socket, options: RelayOptions) {
    this.client = client;
    this.options = options;
    this.outlet = new Outlet(client);
    client.on("data", (chunk: Buffer) => {
      if (client.writableEnded) return;
      this.scanner.push(chunk);
      if (this.waiting) this.holdInput();
      else this.advance();
    });
    client.on("end", () => {
      this.inputEnded = true;
      if (this.waiting) this.holdInput();
      else this.advance();
    });
    client.on("drain", () => this.upstream?.resume());
    client.on("error", () => client.destroy());
    client.on("close", () => this.leave());
  }

  private advance(): void {
    while (this.client.writable) {
      const piece = this.scanner.next(!this.upstream && !this.options.preset);
      if (!piece) break;
      let work: Promise<void> | undefined;
      if (piece.kind === "bytes") work = this.forward(piece.bytes);
      else if (piece.kind === "command") work = this.run(piece.words, piece.bytes);
      else this.finish(`-ERR Protocol error: ${piece.problem}`);
      if (work) {
        this.waitFor(work);
        return;
      }
    }
    if (!this.inputEnded) return;
    if (this.upstream) this.upstream.end();
    else this.finish();
  }

  private waitFor(work: Promise<void>): void {
    this.waiting = true;
    work.then(
      () => {
        this.waiting = false;
        this.client.resume();
        this.advance();
      },
      (error: Error) => this.client.destroy(error),
    );
  }

  /** Waits for the replies to all that was forwarded, and meanwhile watches for the client to leave. */
  private async sync(): Promise<Synced | undefined> {
    if (!this.upstream) return undefined;
    const synced = this.upstream.sync();
    this.mayBeBlocked = true;
    this.client.resume();
    this.holdInput();
    const state = await synced;
    this.mayBeBlocked = false;
    return state;
  }

  /** A client that has left must take no element, and nor may one that could leave unnoticed. */
  private holdInput(): void {
    if (this.mayBeBlocked) {
      if (!this.inputEnded && this.scanner.heldBytes <= READ_AHEAD) return;
      this.mayBeBlocked = false;
      this.upstream?.endIfBlocked();
    }
    this.client.pause();
  }

  /** Gives a promise when the client must wait before it sends more. */
  private forward(bytes: Buffer): Promise<void> | undefined {
    const { upstream } = this;
    if (!upstream) return this.openPreset().then(() => (this.upstream ? this.forward(bytes) : undefined));
    if (this.unconfirmed > COMMAND_WINDOW) {
      this.unconfirmed = 0;
      return this.sync().then(() => upstream.send(bytes));
    }
    this.unconfirmed += bytes.length;
    upstream.send(bytes);
    return undefined;
  }

  private async run(words: string[], bytes: Buffer): Promise<void> {
    const name = words[0]?.toLowerCase();
    if (name === undefined) return;
    if (name === "post" || name === "host:") {
      this.options.notice("closed a connection that spoke HTTP to the Redis port");
      this.client.destroy();
    } else if (name === "quit") {
      this.finish("+OK");
    } else if (name === "reset") {
      await this.reset(words);
    } else {
      const login = readLogin(words);
      if (typeof login !== "string") await this.logIn(login, bytes);
      else if (this.upstream || this.options.preset) await this.forward(bytes);
      else await this.reply(login);
    }
  }

  private async reset(words: string[]): Promise<void> {
    await this.sync();
    if (words.length > 1) return this.reply("-ERR wrong number of arguments for 'reset' command");
    this.leave();
    return this.reply("+RESET");
  }

  private async logIn({ credentials, hello }: Login, bytes: Buffer): Promise<void> {
    const before = await this.sync();
    // Inside MULTI or a RESP2 subscription AUTH does not take effect, and the keyspace knows what to answer.
    if (before?.engaged) return this.forward(bytes);
    const current = this.upstream?.credentials;
    if (this.narrowed || current?.token !== credentials.token || current.device !== credentials.device) {
      try {
        await this.enter(credentials, before);
      } catch (error) {
        const unknownToRoost = error instanceof Refusal && error.status === 401;
        if (!unknownToRoost || !(await this.keyspaceCanJudge(credentials, before))) {
          return this.reply(loginError(error, credentials));
        }
        this.narrowed = true;
        return this.forward(bytes);
      }
    }
    return hello ? this.forward(encodeCommand(hello)) : this.reply("+OK");
  }

  /**
   * A password that is no token may be that of one of the keyspace's own users. But a default user without a password
   * would accept a mistyped token, and the client would then write to the wrong device.
   */
  private async keyspaceCanJudge({ device }: Credentials, before?: Synced): Promise<boolean> {
    if (!this.upstream) await this.openPreset();
    const state = before ?? (await this.upstream?.sync());
    return state !== undefined && (device !== "self" || !state.nopass);
  }

  private async openPreset(): Promise<void> {
    const { preset } = this.options;
    if (!preset || !this.client.writable) return;
    try {
      await this.enter(preset);
    } catch (error) {
      const reply = loginError(error, preset);
      this.options.notice(`could not open the keyspace of its token: ${reply.slice(1)}`);
      this.finish(reply);
    }
  }

  /** Moves to another keyspace. As in Redis, logging in again keeps the protocol and the database. */
  private async enter(credentials: Credentials, before?: Synced): Promise<void> {
    const upstream = await this.options.open(credentials);
    if (before && (before.protocol !== 2 || before.db !== 0)) {
      upstream.send(encodeCommand(["HELLO", String(before.protocol)]));
      upstream.send(encodeCommand(["SELECT", String(before.db)]));
      if (!(await upstream.sync())) throw new Error("the link to Roost was lost");
    }
    if (!this.client.writable) return upstream.close();
    if (this.upstream) this.leave();
    this.upstream = upstream;
    upstream.onData = (bytes) => {
      this.outlet.write(bytes);
      if (this.client.writableLength > REPLY_BACKLOG) upstream.pause();
    };
    upstream.onClose = (reason) => {
      this.upstream = undefined;
      if (reason === ENDED_BLOCKED) return this.finish(this.inputEnded ? undefined : TOO_FAR_AHEAD);
      if (reason) this.options.notice(`closed a connection: ${reason}`);
      this.finish();
    };
  }

  private leave(): void {
    this.upstream?.close();
    this.upstream = undefined;
    this.narrowed = false;
  }

  /** Resolves when the client has room for more, so that one that never reads cannot pile replies up. */
  private reply(line: string): Promise<void> {
    return new Promise((done) => {
      if (!this.client.writable) return done();
      this.outlet.flush();
      if (this.client.write(`${line.replace(/[\r\n]/g, " ")}\r\n`, () => done())) done();
    });
  }

  private finish(lastLine?: string): void {
    if (!this.client.writable) return;
    this.outlet.flush();
    if (lastLine) void this.reply(lastLine);
    this.leave();
    // Reading on keeps the kernel from resetting the connection, which would discard the last replies.
    this.client.end().resume();
    const linger = setTimeout(() => this.client.destroy(), LINGER_MS).unref();
    this.client.once("close", () => clearTimeout(linger));
  }
}
