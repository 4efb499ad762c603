import type { Bytes } from "../bytes.ts";
import { COST, spend } from "../work.ts";
import type { Item, Tree } from "./collection.ts";
import { Branch, Leaf, type Link, type Node, PAGE_BYTES } from "./node.ts";

/** Where a tree keeps every node but its root. */
export interface Pages {
  load(link: Link): Node;
  /** Stores a new node and gives its page number. */
  add(node: Node): number;
  save(page: number, node: Node): void;
  free(page: number): void;
  /** Called after each change, when the tree is whole again. */
  changed(): void;
}

/** The share of an overfull node that stays on the left. Growth at one end leaves nearly full pages behind it. */
const SPLIT = { front: 0.1, middle: 0.5, back: 0.9 };

/** A B+tree whose links carry the number and size of the items under them. */
export class PagedTree implements Tree {
  constructor(
    private readonly pages: Pages,
    public root: Node = new Leaf(),
  ) {}

  get length(): number {
    return this.root.count;
  }

  get(key: Bytes): Bytes | undefined {
    spend(COST.descent);
    let node = this.root;
    while (node instanceof Branch) node = this.pages.load(node.link(node.route(key)));
    return node.valueIfKey(node.lowerBound(key), key);
  }

  rank(key: Bytes): number {
    spend(COST.descent);
    let rank = 0;
    let node = this.root;
    while (node instanceof Branch) {
      const index = node.route(key);
      for (let i = 0; i < index; i++) rank += node.link(i).count;
      node = this.pages.load(node.link(index));
    }
    return rank + node.lowerBound(key);
  }

  search(key: Bytes): number {
    for (let rank = 0; rank < this.length; ) {
      const [leaf] = this.leafAt(rank);
      spend(COST.element * leaf.count);
      const index = leaf.indexOf(key);
      if (index >= 0) return rank + index;
      rank += leaf.count;
    }
    return -1;
  }

  at(rank: number): Item | undefined {
    if (!(rank >= 0 && rank < this.length)) return undefined;
    const [leaf, index] = this.leafAt(rank);
    return itemAt(leaf, index);
  }

  *items(from = 0, to = this.length, reversed = false): IterableIterator<Item> {
    const start = Math.max(from, 0);
    const end = Math.min(to, this.length);
    const step = reversed ? -1 : 1;
    for (let rank = reversed ? end - 1 : start; rank >= start && rank < end; ) {
      const [leaf, first] = this.leafAt(rank);
      for (let i = first; i >= 0 && i < leaf.count && rank >= start && rank < end; i += step, rank += step) {
        spend(COST.element);
        yield itemAt(leaf, i);
      }
    }
  }

  set(key: Bytes, value: Bytes): Bytes | undefined {
    let previous: Bytes | undefined;
    this.edit(key, (leaf, index) => {
      previous = leaf.valueIfKey(index, key);
      if (previous === value) return false;
      if (previous === undefined) leaf.insert(index, key, value);
      else leaf.replace(index, value);
      return true;
    });
    return previous;
  }

  delete(key: Bytes): Bytes | undefined {
    let previous: Bytes | undefined;
    this.edit(key, (leaf, index) => {
      previous = leaf.valueIfKey(index, key);
      if (previous === undefined) return false;
      leaf.remove(index, index + 1);
      return true;
    });
    return previous;
  }

  insertAt(rank: number, key: Bytes, value: Bytes): void {
    this.edit(rank, (leaf, index) => {
      leaf.insert(index, key, value);
      return true;
    });
  }

  replaceAt(rank: number, value: Bytes): void {
    this.edit(rank, (leaf, index) => {
      leaf.replace(index, value);
      return true;
    });
  }

  removeRange(from: number, to: number): void {
    const start = Math.max(from, 0);
    const end = Math.min(to, this.length);
    if (start >= end) return;
    spend(COST.edit);
    this.removeUnder(this.root, start, end);
    this.settleRoot(SPLIT.middle);
  }

  private leafAt(rank: number): [Leaf, number] {
    spend(COST.descent);
    let node = this.root;
    let within = rank;
    while (node instanceof Branch) {
      const [index, rest] = node.locate(within);
      within = rest;
      node = this.pages.load(node.link(index));
    }
    return [node, within];
  }

  /** Lets `change` work on the leaf that holds a key or a rank, then mends the path to it if it says it did. */
  private edit(target: Bytes | number, change: (leaf: Leaf, index: number) => boolean): void {
    spend(COST.edit);
    const path: [Branch, number][] = [];
    let node = this.root;
    let rank = typeof target === "number" ? target : 0;
    while (node instanceof Branch) {
      let index: number;
      if (typeof target === "string") index = node.route(target);
      else [index, rank] = node.locate(rank);
      path.push([node, index]);
      node = this.pages.load(node.link(index));
    }
    const index = typeof target === "string" ? node.lowerBound(target) : rank;
    const { bytes } = node;
    if (!change(node, index)) return;
    const shrunk = node.bytes < bytes;
    let split = SPLIT.middle;
    if (index === 0 && path.every(([, i]) => i === 0)) split = SPLIT.front;
    else if (index === node.count - 1 && path.every(([branch, i]) => i === branch.width - 1)) split = SPLIT.back;

    let child: Node = node;
    let rewritten = true;
    for (let step = path.pop(); step !== undefined; step = path.pop()) {
      rewritten = this.mend(step[0], step[1], child, rewritten, shrunk, split);
      child = step[0];
    }
    this.settleRoot(split);
  }

  /** Removes a range of ranks under a node, and tells whether the node's own page must be rewritten. */
  private removeUnder(node: Node, from: number, to: number): boolean {
    if (node instanceof Leaf) {
      node.remove(from, to);
      return true;
    }
    let rewritten = false;
    // From the back, so that the ranks still to go stay what they were when neighbours merge.
    for (let end = to; end > from; ) {
      const [index, last] = node.locate(end - 1);
      const link = node.link(index);
      const taken = Math.min(end - from, last + 1);
      end -= taken;
      if (taken === link.count) {
        this.freeUnder(link, node.height - 1);
        unlink(node, index);
        rewritten = true;
      } else {
        const child = this.pages.load(link);
        const childRewritten = this.removeUnder(child, last + 1 - taken, last + 1);
        rewritten = this.mend(node, index, child, childRewritten, true, SPLIT.middle) || rewritten;
      }
    }
    return rewritten;
  }

  private freeUnder(link: Link, height: number): void {
    const node = height > 0 ? this.pages.load(link) : null;
    if (node instanceof Branch) for (const child of node.links) this.freeUnder(child, height - 1);
    this.pages.free(link.page);
  }

  /** Brings a branch up to date with a changed child, and tells whether the branch's own page must be rewritten. */
  private mend(
    parent: Branch,
    index: number,
    child: Node,
    rewritten: boolean,
    shrunk: boolean,
    split: number,
  ): boolean {
    const link = parent.link(index);
    let parentRewritten = false;
    if (parent.sync(link, child) && parent.slack !== index) {
      parent.slack = index;
      parentRewritten = true;
    }
    if (!rewritten) return parentRewritten;
    if (child.width === 0) {
      this.pages.free(link.page);
      unlink(parent, index);
      return true;
    }
    this.pages.save(link.page, child);
    if (child.overfull) {
      this.split(parent, index, child, split);
      return true;
    }
    const sparse = shrunk && child.ownBytes < PAGE_BYTES / 4;
    return (sparse && (this.merge(parent, index - 1) || this.merge(parent, index))) || parentRewritten;
  }

  private split(parent: Branch, index: number, node: Node, share: number): void {
    // A branch keeps two links a side, or long keys could make the tree as deep as it is long.
    const least = node instanceof Branch ? 2 : 1;
    const wanted = node.ownBytes * share;
    let cut = 0;
    for (let bytes = 0; cut < node.width - least && (cut < least || bytes < wanted); cut++) bytes += node.sizeAt(cut);
    const [key, right] = node.splitAt(cut);
    if (right instanceof Branch && share === SPLIT.back) right.slack = right.width - 1;
    Object.assign(parent.link(index), { count: node.count, bytes: node.bytes });
    parent.links.splice(index + 1, 0, { key, page: this.pages.add(right), count: right.count, bytes: right.bytes });
    parent.recount();
    parent.slack = share === SPLIT.back ? index + 1 : index;
    if (right.overfull) this.split(parent, index + 1, right, SPLIT.middle);
    if (node.overfull) this.split(parent, index, node, SPLIT.middle);
  }

  /** Joins the children at `index` and after it, if there are two and they leave room to grow. */
  private merge(parent: Branch, index: number): boolean {
    const first = parent.links[index];
    const second = parent.links[index + 1];
    const room = PAGE_BYTES * 0.75;
    if (!first || !second || (parent.height === 1 && first.bytes + second.bytes > room)) return false;
    const left = this.pages.load(first);
    const right = this.pages.load(second);
    if (left.ownBytes + right.ownBytes > room) return false;
    let joined: Node;
    if (left instanceof Leaf && right instanceof Leaf) {
      joined = left.joinedWith(right);
    } else if (left instanceof Branch && right instanceof Branch) {
      right.link(0).key = second.key;
      joined = new Branch(left.height, left.links.concat(right.links));
    } else {
      throw new Error("a stored collection is damaged");
    }
    this.pages.save(first.page, joined);
    this.pages.free(second.page);
    parent.sync(first, joined);
    unlink(parent, index + 1);
    return true;
  }

  /** The root lives in the key's row, so it moves to a page when it is large and comes back when it is small. */
  private settleRoot(split: number): void {
    for (let { root } = this; ; root = this.root) {
      if (root instanceof Leaf ? root.bytes > PAGE_BYTES : root.overfull) {
        const link = { key: "", page: this.pages.add(root), count: root.count, bytes: root.bytes };
        this.root = new Branch(root.height + 1, [link]);
        if (root.overfull) this.split(this.root, 0, root, split);
      } else if (root instanceof Branch && root.width === 0) {
        this.root = new Leaf();
      } else if (root instanceof Branch && root.width === 1 && (root.height > 1 || root.bytes <= PAGE_BYTES)) {
        this.root = this.pages.load(root.link(0));
        this.pages.free(root.link(0).page);
      } else {
        break;
      }
    }
    this.pages.changed();
  }
}

function itemAt(leaf: Leaf, index: number): Item {
  return { key: leaf.key(index), value: leaf.value(index) };
}

function unlink(branch: Branch, index: number): void {
  branch.links.splice(index, 1);
  branch.slack = Math.max(Math.min(index, branch.width - 1), 0);
  branch.recount();
}
