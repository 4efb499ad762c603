import type { Bytes } from "./bytes.ts";
import { MAX_NAME_BYTES, MAX_REPLY_BYTES, MAX_VALUE_BYTES } from "./limits.ts";
import { needRoom } from "./room.ts";

/** Thrown by a command to answer with an error. The message starts with its code, as in `ERR syntax error`. */
export class CommandError extends Error {}

/** Storage refused a read or a write. Clients see it as `IOERR`. */
export class StorageError extends Error {
  constructor(cause: unknown, what = "storage failed") {
    super(`IOERR ${what}: ${cause instanceof Error ? cause.message : String(cause)}`, { cause });
  }
}

export const syntaxError = (): CommandError => new CommandError("ERR syntax error");

export const wrongType = (): CommandError =>
  new CommandError("WRONGTYPE Operation against a key holding the wrong kind of value");

export const wrongArity = (command: string): CommandError =>
  new CommandError(`ERR wrong number of arguments for '${command}' command`);

export const noSuchKey = (): CommandError => new CommandError("ERR no such key");

export const replyTooLarge = (): CommandError =>
  new CommandError("ERR reply exceeds the limit of 16 MiB; read it in parts, with SCAN or a range");

/** Call before building a string or an element of this length. */
export function checkValueLength(length: number): void {
  if (length > MAX_VALUE_BYTES) throw new CommandError("ERR string exceeds maximum allowed size (1 MiB)");
}

/** Call on each field, member or channel before changing anything. The dispatcher checks keys. */
export function checkName(name: Bytes): void {
  if (name.length > MAX_NAME_BYTES) {
    throw new CommandError("ERR key, field, member or channel exceeds maximum allowed size (64 KiB)");
  }
}

/** The RESP framing around a short element. */
const FRAMING_BYTES = 6;

/** Stops a reply that is being collected as soon as it passes the limit. */
export class ReplyBudget {
  private left = MAX_REPLY_BYTES;

  /** Refuses at once when even this many empty elements would not fit. */
  constructor(elements = 0) {
    if (elements * FRAMING_BYTES > MAX_REPLY_BYTES) throw replyTooLarge();
  }

  /** Counts an element and hands it back. */
  take(bytes: Bytes): Bytes {
    this.left -= bytes.length + FRAMING_BYTES;
    if (this.left < 0) throw replyTooLarge();
    needRoom(MAX_REPLY_BYTES - this.left);
    return bytes;
  }
}
