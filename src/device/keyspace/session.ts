import type { Role, Visit } from "../../model/access.ts";
import type { Connection, ConnectOptions, Grant, Server, Sink } from "../../redis/host.ts";
import { isError, type Protocol, type Reply } from "../../redis/reply.ts";

const GRANTS: Record<Role, Grant> = { admin: "admin", device: "write", write: "write", read: "read", fleet: "read" };

export function isStorageFailure(reply: Reply): boolean {
  return isError(reply) && reply.text.startsWith("IOERR");
}

/** The device's end of one Redis connection, by whichever way it came in. */
export abstract class Session implements Sink {
  /** It has used ROOST.ONCE, so after a storage failure it must run nothing more. */
  numbered = false;

  constructor(readonly visit: Visit) {}

  abstract reply(reply: Reply, protocol: Protocol): void;
  abstract push(reply: Reply, protocol: Protocol): void;
  abstract close(): void;

  protected connectTo(server: Server, { internal, brief }: Pick<ConnectOptions, "internal" | "brief">): Connection {
    const host = this.visit.origin.address ?? "0.0.0.0";
    const address = host.includes(":") ? `[${host}]:0` : `${host}:0`;
    return server.connect({ grant: GRANTS[this.visit.role], sink: this, address, internal, brief });
  }
}
