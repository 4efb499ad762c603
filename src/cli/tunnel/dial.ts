import type { IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import WebSocket from "ws";
import { z } from "zod";
import { FRAME_BYTES } from "../../model/resp-socket.ts";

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

/** Ends a socket whose other end has gone silent. */
function watch(socket: WebSocket): void {
  let unanswered = 0;
  const heard = (): void => {
    unanswered = 0;
  };
  const pings = setInterval(() => (unanswered++ < MISSED_PINGS ? socket.ping() : socket.terminate()), PING_MS).unref();
  socket.on("pong", heard).on("message", heard);
  socket.once("close", () => clearInterval(pings));
}

/** Opens a WebSocket to a keyspace. Rejects with a `Refusal`, or with an error that says why Roost cannot be reached. */
export function dial(
  base: string,
  { device, token }: Credentials,
  { headers, protocol }: { headers?: Record<string, string>; protocol?: string } = {},
): Promise<WebSocket> {
  // Neither can be a Roost credential, and neither would survive the trip in a path or a header.
  if (!/^[\w][\w.:-]*$/.test(device) || !/^[\x20-\x7e\x80-\xff]{1,1024}$/.test(token)) {
    return Promise.reject(new Refusal(401, "the token is not valid"));
  }
  const url = `${base.replace(/\/+$/, "")}/v1/devices/${device}/resp?max_frame=${FRAME_BYTES.most}`;
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(url, protocol ?? [], {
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
    socket.once("open", () => {
      watch(socket);
      resolve(socket);
    });
  });
}
