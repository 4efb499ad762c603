import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { dial } from "./dial.ts";
import { Relay } from "./relay.ts";
import { Trunks } from "./trunk.ts";
import { Upstream } from "./upstream.ts";

export interface RedisPortOptions {
  /** The HTTP address of the Roost. */
  url: string;
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** Clients that never send AUTH get this token's keyspace, or that of `device` if it is the admin token. */
  token?: string;
  device?: string;
  /** Lets the Worker of `roost serve` believe this port about each client's address. */
  relayKey?: string;
  /** Hears why a client was cut off, in words that follow "The Redis port". */
  notice?: (message: string) => void;
}

export interface RedisPort {
  port: number;
  close(): Promise<void>;
}

const KEEP_ALIVE_MS = 60_000;

/** Listens for Redis clients. Rejects with Node's own error (`EADDRINUSE`, for one) if it cannot. */
export async function startRedisPort(options: RedisPortOptions): Promise<RedisPort> {
  const { url, token, device = "self", relayKey, notice = () => {} } = options;
  const preset = token === undefined ? undefined : { device, token };
  const clients = new Set<Socket>();
  const trunks = new Trunks(url);
  const server = createServer(
    { noDelay: true, allowHalfOpen: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    (client) => {
      clients.add(client);
      client.once("close", () => clients.delete(client));
      const address = client.remoteAddress?.replace(/^::ffff:/, "");
      const headers: Record<string, string> = relayKey && address ? { "x-roost-client": `${relayKey} ${address}` } : {};
      new Relay(client, {
        preset,
        notice,
        open: async (credentials) => new Upstream(await dial(url, credentials, { headers }), credentials, trunks),
      });
    },
  );
  await once(server.listen(options.port, options.host), "listening");
  server.on("error", (error) => notice(`could not accept a client: ${error.message}`));
  const address = server.address();
  return {
    port: typeof address === "object" && address ? address.port : options.port,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        for (const client of clients) client.destroy();
        trunks.close();
      }),
  };
}
