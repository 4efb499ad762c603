import { type Bytes, detach, hashOf } from "../bytes.ts";
import { Collection, type Tree } from "../store/collection.ts";
import { hashedKey, nameOf, type ScanOptions, scanTree } from "../store/scan.ts";
import { inBatches } from "./batches.ts";
import type { Operand, Scored } from "./set-algebra.ts";
import { decodeDouble, encodeDouble, justAfter, SORTABLE_LENGTH } from "./sortable.ts";

// Redis's defaults. Below them it scans a sorted set in one step, by rank, and keeps no negative zero.
const MOST_COMPACT_MEMBERS = 128;
const LONGEST_COMPACT_MEMBER = 64;

/** Both zeros sort as one, so the negative one is marked in the item's value. */
const NEGATIVE_ZERO = "-";
const scoreKey = (score: number): Bytes => encodeDouble(score === 0 ? 0 : score);
const rankKey = (member: Bytes, score: number): Bytes => scoreKey(score) + member;

/** Two trees: from `hashedKey` to score, and score followed by member, whose ranks are the set's ranks. */
export class SortedSet extends Collection implements Operand {
  readonly type = "zset";

  private get scores(): Tree {
    return this.contents.tree(0);
  }

  private get ranking(): Tree {
    return this.contents.tree(1);
  }

  get compact(): boolean {
    return this.contents.field(0) === "";
  }

  get encoding(): string {
    return this.compact ? "listpack" : "skiplist";
  }

  get length(): number {
    return this.scores.length;
  }

  score(member: Bytes): number | undefined {
    const stored = this.scores.get(hashedKey(member));
    return stored === undefined ? undefined : decodeDouble(stored);
  }

  rank(member: Bytes): number | undefined {
    const score = this.score(member);
    return score === undefined ? undefined : this.ranking.rank(rankKey(member, score));
  }

  /** How many members score less than this. */
  countBelow(score: number): number {
    return this.ranking.rank(scoreKey(score));
  }

  /** How many members score this or less. */
  countUpTo(score: number): number {
    return this.ranking.rank(justAfter(scoreKey(score)));
  }

  /** Gives each entry's member the score that `decide` answers, if any. Entries of one member keep their order. */
  update(entries: Iterable<Scored>, decide: (given: number, current: number | undefined) => number | undefined): void {
    for (const batch of batchesOf(entries)) {
      const moves: Move[] = [];
      for (const { member, score: given } of this.inStoredOrder(batch)) {
        const current = this.score(member);
        const score = decide(given, current);
        if (score === undefined) continue;
        if (current === undefined) this.makeRoom(1, member.length);
        else moves.push({ key: rankKey(member, current), value: null });
        moves.push(this.storeScore(member, score));
      }
      this.rerank(moves);
    }
  }

  /** Adds members that are distinct and not yet there. */
  addAll(entries: Iterable<Scored>): void {
    for (const batch of batchesOf(entries)) {
      const longest = batch.reduce((length, { member }) => Math.max(length, member.length), 0);
      this.makeRoom(batch.length, longest);
      this.rerank(batch.sort(byHash).map(({ member, score }) => this.storeScore(member, score)));
    }
  }

  /** Gives how many were there. */
  deleteAll(members: readonly Bytes[]): number {
    const moves: Move[] = [];
    for (const key of members.map(hashedKey).sort()) {
      const stored = this.scores.delete(key);
      if (stored !== undefined) moves.push({ key: rankKey(nameOf(key), decodeDouble(stored)), value: null });
    }
    this.rerank(moves);
    return moves.length;
  }

  /** Removes the ranks from `from` up to but without `to`. */
  remove(from: number, to: number): void {
    if (to - from === this.length) {
      this.scores.removeRange(from, to);
    } else {
      for (const batch of batchesOf(this.entries(from, to))) {
        for (const { member } of batch.sort(byHash)) this.scores.delete(hashedKey(member));
      }
    }
    this.ranking.removeRange(from, to);
  }

  at(rank: number): Scored {
    const [entry] = this.entries(rank, rank + 1);
    if (!entry) throw new RangeError(`A sorted set of ${this.length} has no rank ${rank}`);
    return entry;
  }

  /** By rank. */
  *entries(from = 0, to = this.length, reversed = false): IterableIterator<Scored> {
    for (const { key, value } of this.ranking.items(from, to, reversed)) {
      yield { member: key.slice(SORTABLE_LENGTH), score: value === NEGATIVE_ZERO ? -0 : decodeDouble(key) };
    }
  }

  *byHash(): IterableIterator<Scored> {
    for (const { key, value } of this.scores.items()) yield { member: nameOf(key), score: decodeDouble(value) };
  }

  scan(cursor: number, options: ScanOptions): { next: Bytes; entries: Scored[] } {
    if (this.compact)
      return { next: "0", entries: [...this.entries()].filter(({ member }) => options.matches(member)) };
    const { next, items } = scanTree(this.scores, cursor, options);
    return { next, entries: items.map(({ key, value }) => ({ member: key, score: decodeDouble(value) })) };
  }

  private makeRoom(members: number, longest: number): void {
    if (this.compact && (this.length + members > MOST_COMPACT_MEMBERS || longest > LONGEST_COMPACT_MEMBER)) {
      this.contents.setField(0, "large");
    }
  }

  /** While the set is compact the given order counts: it decides which negative zeros are kept. */
  private *inStoredOrder(batch: Hashed[]): IterableIterator<Scored> {
    let taken = 0;
    for (const entry of batch) {
      if (!this.compact) break;
      taken++;
      yield entry;
    }
    yield* batch.slice(taken).sort(byHash);
  }

  private storeScore(member: Bytes, score: number): Move {
    const kept = this.compact && score === 0 ? 0 : score;
    this.scores.set(hashedKey(member), encodeDouble(kept));
    return { key: rankKey(member, kept), value: Object.is(kept, -0) ? NEGATIVE_ZERO : "" };
  }

  private rerank(moves: Move[]): void {
    for (const { key, value } of moves.sort((a, b) => compareBytes(a.key, b.key))) {
      if (value === null) this.ranking.delete(key);
      else this.ranking.set(key, value);
    }
  }
}

/** A change to the ranking. Null deletes. */
interface Move {
  readonly key: Bytes;
  readonly value: Bytes | null;
}

type Hashed = Scored & { readonly hash: number };

function* hashed(entries: Iterable<Scored>): IterableIterator<Hashed> {
  for (const { member, score } of entries) yield { member: detach(member), score, hash: hashOf(member) };
}

const batchesOf = (entries: Iterable<Scored>): Iterable<Hashed[]> =>
  inBatches(hashed(entries), ({ member }) => member.length);

const byHash = (a: Hashed, b: Hashed): number => a.hash - b.hash;

/** The order of a sorted set: by score, then by member. */
export function byRank(a: Scored, b: Scored): number {
  if (a.score !== b.score) return a.score < b.score ? -1 : 1;
  return compareBytes(a.member, b.member);
}

const compareBytes = (a: Bytes, b: Bytes): number => (a < b ? -1 : Number(a > b));
