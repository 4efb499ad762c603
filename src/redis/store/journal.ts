import { type Bytes, detach } from "../bytes.ts";
import { pack, unpack } from "./packing.ts";
import { type KeyRow, parseExpiry, type Tables } from "./tables.ts";

/** A change to a key's row. It also says what the row in the table counts for, so that replaying reads no rows. */
export interface Change {
  readonly space: number;
  readonly key: Bytes;
  /** Undefined for a deletion. */
  readonly row: KeyRow | undefined;
  readonly tableSize: number;
  readonly tableExpires: boolean;
}

/** The journal is for sustained load: more changed keys in a second than any sensor makes, several to a commit. */
const BUSY_KEYS_PER_SECOND = 1000;
const FEWEST_KEYS = 4;
/** Sooner than an idle object is put to sleep, so that waking finds no journal. */
const FOLD_AFTER_MS = 3000;
/** A larger commit gains nothing from the journal, and might not fit a row. */
const LARGEST_COMMIT_BYTES = 512 * 1024;
const MOST_STORED_BYTES = 4 * 1024 * 1024;
/** The heap that journalled entries may take in the whole isolate. */
const MOST_HELD_BYTES = 8 * 1024 * 1024;
/** Small rows are merged when there are this many, until they reach the sealed size. So there are never 30 in all. */
const MOST_OPEN_ROWS = 12;
const SEALED_BYTES = 256 * 1024;

let journalsInUse: WeakRef<Journal>[] = [];

/**
 * Under load, a commit's key rows are stored together as one row here, and their entries stay in memory. They are
 * folded into the table of keys later: each key once, in the table's order.
 */
export class Journal {
  /** When it should be folded. Null while it is empty. */
  foldAt: number | null = null;
  earliestExpiry = Infinity;
  heldBytes = 0;
  private storedBytes = 0;
  private nextRow = 0;
  /** The last rows, which may still be merged. */
  private open: Bytes[] = [];
  private words: Bytes[] = [];
  private second = 0;
  private keysThisSecond = 0;

  constructor(private readonly tables: Tables) {}

  /** What an earlier run left unfolded, oldest first. */
  *replay(): Generator<Change> {
    for (const [id, stored] of this.tables.readJournal()) {
      this.nextRow = id + 1;
      this.storedBytes += stored.length;
      this.start(0);
      for (const commit of commitsIn(stored)) {
        const words = unpack(commit).map(detach);
        for (let i = 0; i < words.length; i += 3) yield this.noted(decodeChange(words.slice(i, i + 3)));
      }
    }
  }

  /** Counts a commit's keys, and tells whether the load is high enough to use the journal for it. */
  isWorthwhile(keys: number, now: number): boolean {
    if (Math.abs(now - this.second) >= 1000) {
      this.second = now;
      this.keysThisSecond = 0;
    }
    const isBusy = this.foldAt !== null || this.keysThisSecond >= BUSY_KEYS_PER_SECOND;
    this.keysThisSecond += keys;
    return isBusy && keys >= FEWEST_KEYS;
  }

  hasRoomFor(bytes: number): boolean {
    let held = bytes;
    for (const journal of journalsInUse) held += journal.deref()?.heldBytes ?? 0;
    return bytes <= LARGEST_COMMIT_BYTES && this.storedBytes < MOST_STORED_BYTES && held < MOST_HELD_BYTES;
  }

  add(change: Change): void {
    const { space, key, row, tableSize, tableExpires } = this.noted(change);
    const facts = row ? ` ${row.type} ${row.expires ?? ""} ${row.size} ${row.used} ${row.owner}` : "";
    this.words.push(`${space} ${tableSize} ${Number(tableExpires)}${facts}`, key, row?.value ?? "");
  }

  /** Stores what was added as one row. */
  write(now: number): void {
    if (this.words.length === 0) return;
    this.start(now + FOLD_AFTER_MS);
    let row = pack(this.words);
    row = `${row.length}:${row}`;
    this.words = [];
    this.storedBytes += row.length;
    const merged = this.open.splice(this.mergeFrom(row.length));
    if (merged.length > 0) {
      this.nextRow -= merged.length;
      this.tables.deleteJournalFrom(this.nextRow);
      row = merged.join("") + row;
    }
    this.tables.writeJournal(this.nextRow++, row);
    if (row.length < SEALED_BYTES) this.open.push(row);
  }

  /** Its changes are in the table of keys now. */
  clear(): void {
    if (this.foldAt === null) return;
    this.tables.deleteJournalFrom(0);
    journalsInUse = journalsInUse.filter((journal) => (journal.deref() ?? this) !== this);
    Object.assign(this, { foldAt: null, earliestExpiry: Infinity, heldBytes: 0, storedBytes: 0, nextRow: 0, open: [] });
  }

  /** Which open rows go into a new one. A row larger than all after it stays, or it would be rewritten each time. */
  private mergeFrom(newBytes: number): number {
    const sizes = this.open.map(({ length }) => length);
    if (sizes.reduce((sum, size) => sum + size, newBytes) >= SEALED_BYTES) return 0;
    if (sizes.length < MOST_OPEN_ROWS) return sizes.length;
    let bytes = newBytes + (sizes.pop() ?? 0);
    while ((sizes.at(-1) ?? Infinity) <= bytes) bytes += sizes.pop() ?? 0;
    return sizes.length;
  }

  private start(foldAt: number): void {
    if (this.foldAt !== null) return;
    this.foldAt = foldAt;
    journalsInUse = [...journalsInUse.filter((journal) => journal.deref()), new WeakRef(this)];
  }

  private noted(change: Change): Change {
    this.earliestExpiry = Math.min(this.earliestExpiry, Number(change.row?.expires ?? Infinity));
    return change;
  }
}

/** A row holds one commit or more, each as its length, a colon and its packed words. */
function* commitsIn(row: Bytes): Generator<Bytes> {
  for (let at = 0; at < row.length; ) {
    const start = row.indexOf(":", at) + 1;
    at = start + Number(row.slice(at, start - 1));
    yield row.slice(start, at);
  }
}

function decodeChange([facts = "", key = "", value = ""]: Bytes[]): Change {
  const [space, tableSize, tableExpires, type, expires, size, used, owner] = facts.split(" ");
  const row =
    type === undefined
      ? undefined
      : { type, expires: parseExpiry(expires), size: Number(size), used: Number(used), owner: Number(owner), value };
  return { space: Number(space), key, row, tableSize: Number(tableSize), tableExpires: tableExpires === "1" };
}
