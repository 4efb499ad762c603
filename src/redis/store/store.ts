import type { Expiry, Value } from "../database.ts";
import { StorageError } from "../errors.ts";
import { DATABASES, MAX_WORKING_BYTES } from "../limits.ts";
import { needRoom } from "../room.ts";
import type { Sql } from "../sql.ts";
import { collectionTypes } from "../values/types.ts";
import { COST, spend } from "../work.ts";
import type { Collection, CollectionType } from "./collection.ts";
import { type PageStore, StoredContents } from "./contents.ts";
import { contentsOf, type Entry, LongString, ROW_OVERHEAD } from "./entry.ts";
import { Journal } from "./journal.ts";
import { PAGE_BYTES } from "./node.ts";
import { StoredRecords } from "./records.ts";
import { noTotals, Space } from "./space.ts";
import { Tables, type Totals } from "./tables.ts";

/** The one row of `redis_state`. */
interface State {
  /** The space of each database. */
  spaces: number[];
  nextOwner: number;
  /** The totals of those spaces. Kept only near `maxmemory`, since keeping them costs a row for each commit. */
  totals?: Totals[];
}

/** Fresh pages are written ahead of the commit each time this much more is held. */
const SPILL_BYTES = 6 * 1024 * 1024;
/** Past this, the changed pages that were stored before are parked too, which costs two more rows for each. */
const PARK_BYTES = 16 * 1024 * 1024;

const MEASURING_BYTES = 256 * 1024;

/** The keyspace in storage and the changes to it since the last commit. After a failure it must be opened anew. */
export class Store implements PageStore {
  readonly tables: Tables;
  readonly records: StoredRecords;
  readonly journal: Journal;
  /** One for each database. */
  spaces: Space[];
  /** The spaces that may have rows, and the ids that a new space cannot take. Ids stay small, as rows' ids hold them. */
  private committedSpaces: number[];
  private takenSpaces: Set<number>;
  private nextOwner: number;
  private keepsTotals: boolean;
  private stateChanged = false;
  private wantsFold = false;
  private strayPagesCleared = false;

  private readonly changedSpaces = new Set<Space>();
  private readonly changedPages = new Set<StoredContents>();
  private droppedSpaces: number[] = [];
  private droppedOwners: number[] = [];
  private entryBytes = 0;
  private pageBytes = 0;
  private spillAt = SPILL_BYTES;

  /** What the running commands have opened for writing, and the collections they have made but put under no key. */
  private readonly opened: [Space, Entry, weight: number][] = [];
  private readonly loose: (Collection | null)[] = [];

  private earliestExpiry: number | null | undefined;
  /** No less than the bytes in use. */
  private sizeBound: number | undefined;
  private grownSinceMeasured = 0;

  constructor(sql: Sql) {
    this.tables = new Tables(sql);
    this.records = new StoredRecords(this.tables);
    const state: State = this.tables.state
      ? JSON.parse(this.tables.state)
      : { spaces: Array.from({ length: DATABASES }, (_, i) => i), nextOwner: 1 };
    this.spaces = state.spaces.map((id, i) => new Space(id, this, state.totals?.[i]));
    this.committedSpaces = state.spaces;
    this.takenSpaces = new Set(state.spaces);
    this.nextOwner = state.nextOwner;
    this.keepsTotals = state.totals !== undefined;
    this.journal = new Journal(this.tables);
    for (const change of this.journal.replay())
      this.spaces.find(({ id }) => id === change.space)?.replay(this.journal, change);
  }

  get uncommittedBytes(): number {
    return (
      this.entryBytes + this.pageBytes + this.records.uncommittedBytes + Number(this.stateChanged || this.wantsFold)
    );
  }

  space(index: number): Space {
    const space = this.spaces[index];
    if (space === undefined) throw new Error(`there is no database ${index}`);
    return space;
  }

  /** Gives a key a value, or deletes it with none. What it held is released, unless that has `moved` to another key. */
  assign(space: Space, entry: Entry, value: Value | undefined, expires: Expiry, moved = false): void {
    const previous = entry.value;
    const weight = entry.weigh();
    this.pin(space, entry);
    if (typeof value === "string" && value.length > PAGE_BYTES) {
      const long = previous instanceof LongString ? previous : this.create(LongString);
      spend(COST.copiedByte * value.length);
      long.bytes = value;
      entry.value = long;
    } else {
      entry.value = value;
    }
    const made = typeof entry.value === "object" ? this.loose.lastIndexOf(entry.value) : -1;
    if (made >= 0) this.loose[made] = null;
    if (typeof previous === "object" && previous !== entry.value && !moved) this.release(previous);
    entry.expires = expires;
    entry.isChanged = true;
    if (entry.value !== previous) this.entryBytes += Math.max(entry.weigh() - weight, 0);
    this.account(space, entry);
  }

  /** The entry's collection is about to be changed in place. */
  open(space: Space, entry: Entry): void {
    this.pin(space, entry);
    this.opened.push([space, entry, entry.weigh()]);
  }

  create<C extends Collection>(type: CollectionType<C>): C {
    const collection = new type(new StoredContents(this));
    this.loose.push(collection);
    return collection;
  }

  copy(value: Value): Value {
    if (typeof value === "string") return value;
    const copy = this.create(collectionTypes[value.type] ?? LongString);
    const contents = contentsOf(copy);
    if (contents) contentsOf(value)?.copyTo(contents);
    return copy;
  }

  /** Runs a command, then counts what it changed in place and drops what it left empty or under no key. */
  run<T>(command: () => T): T {
    const { opened, loose } = this;
    const openedBefore = opened.length;
    const looseBefore = loose.length;
    try {
      return command();
    } finally {
      if (opened.length > openedBefore) for (const open of opened.splice(openedBefore)) this.settle(...open);
      if (loose.length > looseBefore) for (const made of loose.splice(looseBefore)) if (made) this.release(made);
    }
  }

  private settle(space: Space, entry: Entry, weight: number): void {
    if (typeof entry.value === "object" && entry.value.isEmpty) this.assign(space, entry, undefined, null);
    else this.account(space, entry);
    this.entryBytes += Math.max(entry.weigh() - weight, 0);
  }

  newSpace(): Space {
    let id = 0;
    while (this.takenSpaces.has(id)) id++;
    this.takenSpaces.add(id);
    return new Space(id, this, noTotals());
  }

  /** Rearranges the databases. The spaces that are left out are deleted. */
  arrange(spaces: Space[]): void {
    for (const space of this.spaces) {
      if (spaces.includes(space)) continue;
      // Changed rows go one by one first: one of them may still name pages that have moved to another database.
      for (const entry of space.pinned.values()) this.assign(space, entry, undefined, null);
      if (this.committedSpaces.includes(space.id)) this.droppedSpaces.push(space.id);
      else this.takenSpaces.delete(space.id);
    }
    this.spaces = spaces;
    this.stateChanged = true;
  }

  /** The earliest expiry among the committed keys. */
  nextExpiry(): number | null {
    if (this.earliestExpiry === undefined) this.earliestExpiry = this.tables.expiryBound("min");
    const earliest = Math.min(this.earliestExpiry ?? Infinity, this.journal.earliestExpiry);
    return earliest < Infinity ? earliest : null;
  }

  /** Makes the next commit fold the journal, if there is one, into the table of keys. */
  fold(): void {
    this.wantsFold = this.journal.foldAt !== null;
  }

  /** By how many bytes the keyspace exceeds a limit. Far below it, this is known without counting anything. */
  excess(limit: number): number {
    // Redis is never empty, and programs set `maxmemory 1` to see every write refused.
    if (limit < ROW_OVERHEAD) return ROW_OVERHEAD - limit;
    // Measuring as the file grows has the keys counted while they are being written, and not on some later waking.
    if (this.sizeBound === undefined || this.grownSinceMeasured > MEASURING_BYTES) {
      this.sizeBound = this.tables.size() + this.uncommittedBytes;
      this.grownSinceMeasured = 0;
      if (this.keepsTotals && this.sizeBound < limit / 2) {
        this.keepsTotals = false;
        this.stateChanged = true;
      }
    }
    if (this.sizeBound <= limit) return 0;
    let used = 0;
    for (const space of this.spaces) used += space.totals().bytes;
    this.keepsTotals = true;
    return Math.max(used - limit, 0);
  }

  get isChanged(): boolean {
    if (this.stateChanged || this.wantsFold || this.droppedOwners.length > 0 || this.records.uncommittedBytes > 0)
      return true;
    for (const space of this.changedSpaces) if (space.isChanged) return true;
    return false;
  }

  commit(now: number, alongside?: () => void): void {
    if (this.isChanged) {
      this.tables.create();
      this.tables.transaction(() => {
        this.write(now);
        alongside?.();
      });
      return;
    }
    // Nothing differs from storage, so this only lets go of entries.
    this.writeKeys(this.changedSpaces, "pending");
    if (alongside) this.tables.transaction(alongside);
  }

  newOwner(): number {
    this.tables.create();
    if (!this.strayPagesCleared) this.tables.deletePagesFrom(this.nextOwner);
    this.strayPagesCleared = true;
    this.stateChanged = true;
    return this.nextOwner++;
  }

  newParkingOwner(): number {
    const owner = this.newOwner();
    this.droppedOwners.push(owner);
    return owner;
  }

  pagesChanged(contents: StoredContents, bytes: number): void {
    this.changedPages.add(contents);
    this.pageBytes += bytes;
  }

  relieve(): void {
    if (this.pageBytes < this.spillAt) return;
    for (const contents of this.changedPages) contents.spill();
    if (this.uncommittedBytes > PARK_BYTES) for (const contents of this.changedPages) contents.park();
    this.spillAt = this.pageBytes + SPILL_BYTES;
    this.checkHeld();
  }

  private write(now: number): void {
    for (const contents of this.changedPages) contents.writePages();
    for (const owner of this.droppedOwners) this.tables.deletePages(owner);
    if (this.keepsTotals && this.changedSpaces.size > 0) this.stateChanged = true;
    this.storeKeys(now);
    for (const id of this.droppedSpaces) this.tables.deleteSpace(id);
    if (this.droppedSpaces.length > 0) {
      this.earliestExpiry = undefined;
      this.committedSpaces = this.spaces.map(({ id }) => id);
      this.takenSpaces = new Set(this.committedSpaces);
    }
    if (this.records.uncommittedBytes > 0) this.records.write();
    if (this.stateChanged) this.tables.writeState(JSON.stringify(this.state()));
    this.changedPages.clear();
    this.droppedOwners = [];
    this.droppedSpaces = [];
    this.stateChanged = false;
    this.pageBytes = 0;
    this.spillAt = SPILL_BYTES;
  }

  private storeKeys(now: number): void {
    const { journal, changedSpaces } = this;
    const pending = [...changedSpaces].flatMap((space) => space.pending);
    // Once a key is in the journal, a later change in the table would be undone by replaying.
    const journals = journal.isWorthwhile(pending.length, now) || pending.some((entry) => entry.isJournalled);
    const needsTable = this.wantsFold || this.keepsTotals || this.droppedSpaces.length > 0;
    if (needsTable || (journals && !journal.hasRoomFor(this.entryBytes))) {
      this.writeKeys(new Set([...changedSpaces, ...this.spaces]), "all");
      journal.clear();
      this.wantsFold = false;
    } else if (journals) {
      for (const space of changedSpaces) space.writeTo(journal);
      journal.write(now);
    }
    this.writeKeys(changedSpaces, "pending");
  }

  private writeKeys(spaces: Iterable<Space>, which: "pending" | "all"): void {
    for (const space of spaces) if (space.write(which)) this.earliestExpiry = undefined;
    this.changedSpaces.clear();
    this.entryBytes = 0;
  }

  private state(): State {
    const { spaces, nextOwner } = this;
    const state: State = { spaces: spaces.map((space) => space.id), nextOwner };
    if (this.keepsTotals) state.totals = spaces.map((space) => space.totals());
    return state;
  }

  private pin(space: Space, entry: Entry): void {
    if (entry.isPending) return;
    space.pin(entry);
    this.changedSpaces.add(space);
    this.entryBytes += entry.weight || 1;
    this.checkHeld();
  }

  /** The last resort against running out of memory in the middle of a command: all that is uncommitted is dropped. */
  private checkHeld(): void {
    const held = this.uncommittedBytes;
    needRoom(held);
    if (held <= MAX_WORKING_BYTES) return;
    throw new StorageError(
      "a command, transaction or script may hold at most 32 MiB of changes; split it",
      "nothing was stored",
    );
  }

  private account(space: Space, entry: Entry): void {
    const grown = space.account(entry);
    if (this.sizeBound !== undefined) this.sizeBound += grown;
    this.grownSinceMeasured += Math.abs(grown);
  }

  private release(collection: Collection): void {
    const contents = contentsOf(collection);
    if (contents === undefined) return;
    contents.abandon();
    this.changedPages.delete(contents);
    if (contents.owner !== 0) this.droppedOwners.push(contents.owner);
  }
}
