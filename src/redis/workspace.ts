import { CommandError } from "./errors.ts";
import { MAX_WORKING_BYTES } from "./limits.ts";
import { needRoom } from "./room.ts";
import type { Collection } from "./store/collection.ts";
import { contentsOf } from "./store/entry.ts";

/** The iterators over a collection, and at most the page that they are on. */
const CURSOR_BYTES = 1000;
const OPEN_PAGE_BYTES = 8000;

/** Counts what a command gathers before it can answer or change anything, and stops it when that is too much. */
export class Workspace {
  private bytes = 0;

  constructor(private readonly advice: string) {}

  hold(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > MAX_WORKING_BYTES) {
      throw new CommandError(`ERR the command needs more than its limit of 32 MiB of memory; ${this.advice}`);
    }
    needRoom(this.bytes);
  }

  /** Counts a collection that is read side by side with others, since the cache can no longer let go of it. */
  open<C extends Collection>(collection: C | undefined): C | undefined {
    const contents = contentsOf(collection);
    if (contents) this.hold(contents.weight + CURSOR_BYTES + Math.min(contents.bytes, OPEN_PAGE_BYTES));
    return collection;
  }
}
