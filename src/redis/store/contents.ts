import type { Bytes } from "../bytes.ts";
import { Cache, isTooLargeToKeep } from "./cache.ts";
import type { Contents } from "./collection.ts";
import { decodeNode, encodeNode, Leaf, type Link, type Node, weigh } from "./node.ts";
import { pack, unpack } from "./packing.ts";
import type { Tables } from "./tables.ts";
import { PagedTree, type Pages } from "./tree.ts";

/** What the contents of all collections share. */
export interface PageStore {
  readonly tables: Tables;
  newOwner(): number;
  /** An owner whose pages the next commit deletes. */
  newParkingOwner(): number;
  /** The contents hold this much more heap in pages that are not written yet. */
  pagesChanged(contents: StoredContents, bytes: number): void;
  /** A safe moment to write pages ahead of the commit. */
  relieve(): void;
}

/** A node, or the same packed to save memory, or null for a page to delete. */
type ChangedPage = Node | Bytes | null;
/** A page that waits for the commit in a row of another owner. */
const PARKED = "parked";

const weightOf = (page: ChangedPage | undefined): number =>
  typeof page === "string" ? page.length : (page?.weight ?? 0);

/**
 * A collection that is too large for the cache has only one in this many of the leaves that it reads kept. Leaves that
 * are read often soon get in, and the others push nothing out and are cheap for the garbage collector.
 */
const KEPT_ONE_IN = 8;

/** A collection's roots and fields, which go in its key's row, and its pages, which are rows of their own. */
export class StoredContents implements Contents, Pages {
  /** The key's row is out of date. */
  isChanged = false;
  private trees: PagedTree[] = [];
  private fields: Bytes[] = [];
  private nextPage = 0;
  /** Page numbers are never used twice, so no committed row leads to a page from this number on. */
  private firstFreshPage = 0;
  private clean: Cache<number, Node> | undefined;
  private dirty: Map<number, ChangedPage> | undefined;
  /** The last leaf that was read and not kept, since a command may well come back to it. */
  private passing: { page: number; leaf: Leaf } | undefined;
  private passed = 0;
  private parkingOwner = 0;

  /** `owner` numbers the rows of the pages. It is 0 until one is written. */
  constructor(
    private readonly store: PageStore,
    public owner = 0,
    encoded?: Bytes,
  ) {
    if (encoded === undefined) return;
    const [nextPage, fields = ";", ...roots] = unpack(encoded);
    this.nextPage = Number(nextPage);
    this.firstFreshPage = this.nextPage;
    this.fields = unpack(fields);
    this.trees = roots.map((root) => new PagedTree(this, decodeNode(root)));
  }

  tree(index: number): PagedTree {
    let tree = this.trees[index];
    while (tree === undefined) {
      this.trees.push(new PagedTree(this));
      tree = this.trees[index];
    }
    return tree;
  }

  field(index: number): Bytes {
    return this.fields[index] ?? "";
  }

  setField(index: number, value: Bytes): void {
    if (this.field(index) === value) return;
    while (this.fields.length < index) this.fields.push("");
    this.fields[index] = value;
    this.isChanged = true;
  }

  /** The size of all items, paged or not. */
  get bytes(): number {
    let bytes = 0;
    for (const tree of this.trees) bytes += tree.root.bytes;
    return bytes;
  }

  /** The heap that the roots take. */
  get weight(): number {
    let weight = 300;
    for (const tree of this.trees) weight += weigh(tree.root);
    return weight;
  }

  encode(): Bytes {
    return pack([String(this.nextPage), pack(this.fields), ...this.trees.map((tree) => encodeNode(tree.root))]);
  }

  load(link: Link): Node {
    const changed = this.dirty?.get(link.page);
    if (changed && typeof changed !== "string") return changed;
    const held = this.passing?.page === link.page ? this.passing.leaf : this.clean?.get(link.page);
    if (held) return held;
    const encoded = changed ? this.packed(link.page, changed) : this.store.tables.readPage(this.owner, link.page);
    const node = decodeNode(encoded, link);
    if (node instanceof Leaf && node.packed && isTooLargeToKeep(this.bytes) && ++this.passed % KEPT_ONE_IN !== 0) {
      this.passing = { page: link.page, leaf: node };
    } else {
      this.keep(link.page, node);
    }
    return node;
  }

  add(node: Node): number {
    this.save(this.nextPage, node);
    return this.nextPage++;
  }

  save(page: number, node: ChangedPage): void {
    this.dirty ??= new Map();
    const held = this.dirty.get(page);
    const before = weightOf(held);
    if (held !== node) this.clean?.delete(page);
    if (this.passing?.page === page) this.passing = undefined;
    if (node && typeof node !== "string") node.weight = weigh(node);
    this.dirty.set(page, node);
    this.store.pagesChanged(this, weightOf(node) - before);
  }

  free(page: number): void {
    this.save(page, null);
  }

  changed(): void {
    this.isChanged = true;
    this.store.relieve();
  }

  writePages(): void {
    for (const [page, node] of this.dirty ?? []) this.writePage(page, node);
    this.firstFreshPage = this.nextPage;
    this.parkingOwner = 0;
  }

  /** Frees memory ahead of the commit. Fresh pages can be written now, as a failure leaves them unreachable. */
  spill(): void {
    for (const [page, node] of this.dirty ?? []) {
      if (page >= this.firstFreshPage) this.writePage(page, node);
      else if (node && typeof node !== "string") this.save(page, encodeNode(node));
    }
  }

  /** Frees the memory of what `spill` has left, without touching a page that a committed row leads to. */
  park(): void {
    for (const [page, node] of this.dirty ?? []) {
      if (node === null || node === PARKED) continue;
      this.parkingOwner ||= this.store.newParkingOwner();
      this.store.tables.writePage(this.parkingOwner, page, this.packed(page, node));
      this.save(page, PARKED);
    }
  }

  /** Forgets the changed pages of a collection that is being deleted. */
  abandon(): void {
    for (const node of this.dirty?.values() ?? []) this.store.pagesChanged(this, -weightOf(node));
    this.dirty = undefined;
  }

  /** Stored pages are copied inside the database, without being read. */
  copyTo(copy: StoredContents): void {
    copy.fields = [...this.fields];
    copy.trees = this.trees.map((tree) => new PagedTree(copy, decodeNode(encodeNode(tree.root))));
    copy.nextPage = this.nextPage;
    if (this.owner !== 0) {
      copy.owner = this.store.newOwner();
      this.store.pagesChanged(copy, 0);
      this.store.tables.copyPages(this.owner, copy.owner);
    }
    for (const [page, node] of this.dirty ?? []) {
      copy.save(page, node && this.packed(page, node));
      if (node === PARKED) copy.spill();
    }
    copy.changed();
  }

  private packed(page: number, node: Node | Bytes): Bytes {
    if (node === PARKED) return this.store.tables.readPage(this.parkingOwner, page);
    return typeof node === "string" ? node : encodeNode(node);
  }

  private writePage(page: number, node: ChangedPage): void {
    this.dirty?.delete(page);
    this.store.pagesChanged(this, -weightOf(node));
    if (node) {
      this.owner ||= this.store.newOwner();
      if (node instanceof Leaf) node.pack();
      this.store.tables.writePage(this.owner, page, this.packed(page, node));
      if (typeof node !== "string") this.keep(page, node);
    } else if (this.owner !== 0) {
      this.store.tables.deletePage(this.owner, page);
    }
  }

  private keep(page: number, node: Node): void {
    this.clean ??= new Cache();
    this.clean.put(page, node, weigh(node));
  }
}
