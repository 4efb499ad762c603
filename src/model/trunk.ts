import { KIB } from "./limits.ts";

/**
 * A trunk is a WebSocket that carries the commands and replies of several other sockets together, since a message
 * costs the runtime far more than a command. `docs/connecting.md` describes it.
 */
export const TRUNK_PROTOCOL = "roost.trunk.v1";

/** More than this goes by the connection's own socket. */
export const RECORD_BYTES = 16 * KIB;

/** The bytes have one character each. Null answers a ticket that is not valid. */
export type TrunkRecord = [ticket: string, bytes: string | null];

const HEADER = /([0-9a-f]{12}) (-|\d{1,5})\n/y;

export function newTicket(): string {
  return crypto.randomUUID().slice(-12);
}

export function encodeRecord(...[ticket, bytes]: TrunkRecord): string {
  return bytes === null ? `${ticket} -\n` : `${ticket} ${bytes.length}\n${bytes}`;
}

/** Nothing for a message that is malformed. */
export function decodeRecords(message: string): TrunkRecord[] | undefined {
  const records: TrunkRecord[] = [];
  for (let at = 0; at < message.length; ) {
    HEADER.lastIndex = at;
    const [, ticket, length] = HEADER.exec(message) ?? [];
    const start = HEADER.lastIndex;
    at = length === "-" ? start : start + Number(length);
    if (ticket === undefined || at > message.length || at - start > RECORD_BYTES) return undefined;
    records.push([ticket, length === "-" ? null : message.slice(start, at)]);
  }
  return records;
}
