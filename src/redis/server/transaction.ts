import type { Bytes } from "../bytes.ts";
import { encodeCommand } from "../resp/encoder.ts";
import { RespReader } from "../resp/reader.ts";
import { nameSize } from "./registry.ts";

/** As arrays, short commands take ten times their size. So beyond this much they are held as they were sent. */
const MOST_LOOSE_BYTES = 4096;

/** The commands that have been queued since MULTI. */
export class Transaction implements Iterable<Bytes[]> {
  length = 0;
  /** What the queue counts toward its limit. */
  bytes = 0;
  /** The earlier commands, in RESP. */
  readonly packed: Bytes[] = [];
  /** The commands after those. */
  readonly loose: Bytes[][] = [];
  private looseBytes = 0;

  /** `doomed`: a command was refused while queueing, so EXEC will be too. */
  constructor(readonly doomed = false) {}

  push(args: Bytes[]): void {
    this.length++;
    this.loose.push(args);
    for (const word of args) this.looseBytes += nameSize(word);
    if (this.looseBytes <= MOST_LOOSE_BYTES) return;
    this.packed.push(this.loose.splice(0).map(encodeCommand).join(""));
    this.looseBytes = 0;
  }

  some(test: (args: Bytes[]) => boolean): boolean {
    for (const args of this) if (test(args)) return true;
    return false;
  }

  *[Symbol.iterator](): Iterator<Bytes[]> {
    for (const run of this.packed) {
      const reader = new RespReader();
      reader.feed(run);
      for (let args = reader.next(); args !== null; args = reader.next()) yield args;
    }
    yield* this.loose;
  }
}
