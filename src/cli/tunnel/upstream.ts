import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import WebSocket from "ws";
import { z } from "zod";
import { CONTROL, FRAME_BYTES, type Synced, syncedSchema } from "../../model/resp-socket.ts";

export interface Credentials {
  /** A device id, or `self` for the token's own device. */
  device: string;
  token: string;
}

/** Roost answered the upgrade with an HTTP error. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** workerd can leave the TCP connection open long after both ends have sent their close. */
const SOCKET_OPTIONS = { perMessageDeflate: false, handshakeTimeout: 15_000, closeTimeout: 1000 };
/** Proxies drop a WebSocket that is silent for a minute or two. Protocol pings neither wake the device nor count for it. */
const PING_MS = 30_000;
const MISSED_PINGS = 3;

const errorBody = z.object({ error: z.string() });

async function refusalFrom(response: IncomingMessage): Promise<Refusal> {
  const status = response.statusCode ?? 0;
  try {
    return new Refusal(status, errorBody.parse(JSON.parse(await text(response))).error);
  } catch {
    const hint = response.headers.location ? `it redirects to ${response.headers.location}` : "is it a Roost?";
    return new Refusal(status, `the server answered HTTP ${status} and not a WebSocket; ${hint}`);
  }
}

/** One WebSocket to a device's keyspace. */
export class Upstream {
  readonly credentials: Credentials;
  onData: (bytes: Buffer) => void = () => {};
  onClose: (reason: string) => void = () => {};
  private readonly socket: WebSocket;
  private onSynced: (state: Synced | undefined) => void = () => {};
  private unanswered = 0;

  /** Rejects with a `Refusal`, or with an error that says why Roost cannot be reached. */
  static open(base: string, credentials: Credentials, headers: Record<string, string> = {}): Promise<Upstream> {
    const { device, token } = credentials;
    // Neither can be a Roost credential, and neither would survive the trip in a path or a header.
    if (!/^[\w][\w.:-]*$/.test(device) || !/^[\x20-\x7e\x80-\xff]{1,1024}$/.test(token)) {
      return Promise.reject(new Refusal(401, "the token is not valid"));
    }
    const url = `${base.replace(/\/+$/, "")}/v1/devices/${device}/resp?max_frame=${FRAME_BYTES.most}`;
    return new Promise((resolve, reject) => {
      const socket = new WebSocket(url, {
        headers: { ...headers, authorization: `Bearer ${token}` },
        ...SOCKET_OPTIONS,
      });
      socket.on("error", (error: NodeJS.ErrnoException) =>
        reject(new Error(`cannot reach Roost at ${new URL(base).origin}: ${error.message || error.code}`)),
      );
      socket.once("unexpected-response", async (_, response) => {
        reject(await refusalFrom(response));
        socket.terminate();
      });
      socket.once("open", () => resolve(new Upstream(socket, credentials)));
    });
  }

  private constructor(socket: WebSocket, credentials: Credentials) {
    this.socket = socket;
    this.credentials = credentials;
    const pings = setInterval(() => this.ping(), PING_MS).unref();
    socket.on("pong", () => {
      this.unanswered = 0;
    });
    socket.on("message", (message: Buffer, binary) => {
      this.unanswered = 0;
      if (binary) this.onData(message);
      else this.control(message.toString());
    });
    socket.once("close", (code, reason) => {
      clearInterval(pings);
      this.onSynced(undefined);
      this.onClose(code === 1000 ? "" : reason.toString() || "the link to Roost was lost");
    });
  }

  send(bytes: Buffer): void {
    this.socket.send(bytes);
  }

  /** Resolves once every command sent so far has its reply, or with nothing if the socket closes first. */
  sync(): Promise<Synced | undefined> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.resolve(undefined);
    this.socket.send(CONTROL.sync);
    return new Promise((resolve) => {
      this.onSynced = resolve;
    });
  }

  /** Asks for the last replies and a close. */
  end(): void {
    this.socket.send(CONTROL.end);
  }

  /** Asks for a close, if a blocking command holds up the `sync` that is under way. */
  endIfBlocked(): void {
    this.socket.send(CONTROL.endIfBlocked);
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
    this.socket.close(1000);
  }

  private control(message: string): void {
    if (!message.startsWith(CONTROL.synced)) return;
    try {
      this.onSynced(syncedSchema.parse(JSON.parse(message.slice(CONTROL.synced.length))));
    } catch {
      this.socket.terminate();
    }
  }

  private ping(): void {
    if (this.unanswered++ < MISSED_PINGS) this.socket.ping();
    else this.socket.terminate();
  }
}
