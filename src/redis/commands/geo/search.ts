import type { Command } from "../../command.ts";
import { ReplyBudget } from "../../errors.ts";
import { cellsCovering, distanceWithin } from "../../geo/area.ts";
import { positionOf, scoresIn } from "../../geo/geohash.ts";
import { collect } from "../../long-reply.ts";
import type { Reply } from "../../reply.ts";
import type { Scored } from "../../values/set-algebra.ts";
import { SortedSet } from "../../values/sorted-set.ts";
import { Workspace } from "../../workspace.ts";
import { storeResult } from "../set-operations.ts";
import { formatDistance, positionReply } from "./coordinates.ts";
import { type Dialect, parseQuery, type Query, sourceKey } from "./query.ts";

interface Match extends Scored {
  readonly rank: number;
  /** In the query's unit. */
  readonly distance: number;
}

function* matches(index: SortedSet, { centre, shape, unit, any, count }: Query): IterableIterator<Match> {
  if (!centre || !shape) return;
  let found = 0;
  for (const cell of cellsCovering(centre, shape)) {
    const [low, high] = scoresIn(cell);
    let next = index.countBelow(low);
    for (const { member, score } of index.entries(next, index.countBelow(high))) {
      const rank = next++;
      const metres = distanceWithin(centre, shape, positionOf(score));
      if (metres === undefined) continue;
      yield { member, score, rank, distance: metres / unit };
      if (any && ++found === count) return;
    }
  }
}

/** How many matches beyond `count` may gather before the worst are dropped. */
const SURPLUS = 50_000;
/** Its two numbers, twice over while they are sorted. */
const MATCH_BYTES = 40;

/** The first `count` matches in the query's order. Until they are known, each is held as two numbers. */
function* selected(index: SortedSet, query: Query): IterableIterator<Match> {
  const { order, count } = query;
  const sign = order === "DESC" ? -1 : 1;
  let ranks: number[] = [];
  let distances: number[] = [];
  const keepBest = (): void => {
    const places = Uint32Array.from(ranks.keys()).sort((a, b) => sign * ((distances[a] ?? 0) - (distances[b] ?? 0)));
    const best = places.subarray(0, count);
    ranks = Array.from(best, (place) => ranks[place] ?? 0);
    distances = Array.from(best, (place) => distances[place] ?? 0);
  };
  const workspace = new Workspace("ask for fewer places with COUNT");
  for (const { rank, distance } of matches(index, query)) {
    if (ranks.length < count) workspace.hold(MATCH_BYTES);
    distances.push(distance);
    if (ranks.push(rank) >= count + SURPLUS) keepBest();
  }
  keepBest();
  for (const [place, rank] of ranks.entries()) yield { ...index.at(rank), rank, distance: distances[place] ?? 0 };
}

function matchReply({ member, score, distance }: Match, { extras }: Query, budget: ReplyBudget): Reply {
  if (extras.size === 0) return budget.take(member);
  const reply: Reply[] = [budget.take(member)];
  if (extras.has("WITHDIST")) reply.push(budget.take(formatDistance(distance)));
  if (extras.has("WITHHASH")) reply.push(BigInt(budget.take(String(Math.trunc(score)))));
  if (extras.has("WITHCOORD")) reply.push(positionReply(positionOf(score), budget));
  return reply;
}

function* scoredByDistance(found: Iterable<Match>): IterableIterator<Scored> {
  for (const { member, distance } of found) yield { member, score: distance };
}

export function search(dialect: Dialect): Command["run"] {
  return ({ db }, args) => {
    const index = db.read(sourceKey(args, dialect), SortedSet);
    const query = parseQuery(args, dialect, index);
    const { destination } = query;
    // A destination has its own order, so there the order matters only for choosing the first `count`.
    const sorts = query.order && (destination === undefined || (query.count < (index?.length ?? 0) && !query.any));
    const found = !index ? [] : sorts ? selected(index, query) : matches(index, query);
    if (destination === undefined) {
      const budget = new ReplyBudget();
      return collect(found, (match) => matchReply(match, query, budget));
    }
    const result = db.create(SortedSet);
    result.addAll(query.storesDistance ? scoredByDistance(found) : found);
    return storeResult(
      db,
      destination,
      result,
      "z",
      dialect.centre === "options" ? "geosearchstore" : "georadiusstore",
    );
  };
}
