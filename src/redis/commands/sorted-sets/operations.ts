import { Options, parseCount, parseDouble, parseInteger } from "../../arguments.ts";
import { type Bytes, detach } from "../../bytes.ts";
import type { Args, Command, Context } from "../../command.ts";
import type { Database } from "../../database.ts";
import { CommandError, ReplyBudget, syntaxError, wrongType } from "../../errors.ts";
import { countedKeys, keyAt } from "../../key-specs.ts";
import type { Reply } from "../../reply.ts";
import { MemberSet } from "../../values/set.ts";
import {
  type Aggregate,
  difference,
  greatest,
  intersection,
  least,
  type Operation,
  type Scored,
  sum,
  union,
} from "../../values/set-algebra.ts";
import { byRank, SortedSet } from "../../values/sorted-set.ts";
import { Workspace } from "../../workspace.ts";
import { countUpTo, storeResult } from "../set-operations.ts";
import { membersReply } from "./replies.ts";

type Keyword = "WEIGHTS" | "AGGREGATE" | "WITHSCORES" | "LIMIT";

const AGGREGATES = new Map<string, Aggregate>([
  ["SUM", sum],
  ["MIN", least],
  ["MAX", greatest],
]);

function readOperand(db: Database, key: Bytes): SortedSet | MemberSet | undefined {
  const value = db.get(key);
  if (value === undefined || value instanceof SortedSet || value instanceof MemberSet) return value;
  throw wrongType();
}

/** Reads the arguments from `numkeys` on. The entries are worked out as they are taken. */
function combine(
  db: Database,
  operation: Operation,
  args: Args,
  start: number,
  allowed: readonly Keyword[],
  workspace = new Workspace("combine fewer keys at a time"),
): { entries: Iterable<Scored>; withScores: boolean; limit: number } {
  const options = new Options(args, start);
  const count = parseInteger(options.value());
  if (count < 1) throw new CommandError(`ERR at least 1 input key is needed for '${args[0].toLowerCase()}' command`);
  if (count > options.remaining) throw syntaxError();
  const inputs = Array.from({ length: count }, () => ({
    operand: workspace.open(readOperand(db, options.value())),
    weight: 1,
  }));
  let aggregate: Aggregate | undefined = sum;
  let withScores = false;
  let limit = 0;
  while (options.remaining > 0) {
    const word = options.keyword();
    const keyword = allowed.find((name) => name === word);
    if (keyword === "WEIGHTS" && options.remaining >= count) {
      for (const input of inputs) input.weight = parseDouble(options.value(), "ERR weight value is not a float");
    } else if (keyword === "AGGREGATE") aggregate = AGGREGATES.get(options.keyword());
    else if (keyword === "WITHSCORES") withScores = true;
    else if (keyword === "LIMIT") limit = parseCount(options.value(), "ERR LIMIT can't be negative");
    else throw syntaxError();
    if (!aggregate) throw syntaxError();
  }
  return { entries: operation(inputs, aggregate), withScores, limit };
}

function zintercard({ db }: Context, args: Args): Reply {
  const { entries, limit } = combine(db, intersection, args, 1, ["LIMIT"]);
  return countUpTo(entries, limit);
}

/** A member's string, its score, and its places in the arrays that sort them. */
const RANKED_BYTES = 48;

/** Sorts a reply's worth of entries. Parallel arrays take a fraction of the memory that as many objects would. */
function* ranked(entries: Iterable<Scored>, workspace: Workspace): IterableIterator<Scored> {
  const budget = new ReplyBudget();
  const members: Bytes[] = [];
  const scores: number[] = [];
  for (const { member, score } of entries) {
    workspace.hold(RANKED_BYTES + member.length);
    members.push(detach(budget.take(member)));
    scores.push(score);
  }
  const at = (i: number): Scored => ({ member: members[i] ?? "", score: scores[i] ?? 0 });
  for (const i of Uint32Array.from(members.keys()).sort((a, b) => byRank(at(a), at(b)))) {
    yield at(i);
    members[i] = "";
  }
}

/** An operation's two commands: the one that answers its result, and the one that stores it. */
function commandsFor(name: string, operation: Operation, result: string): Command[] {
  const weighted = operation !== difference;
  const keywords: Keyword[] = weighted ? ["WEIGHTS", "AGGREGATE"] : [];
  const syntax = `numkeys key [key ...]${weighted ? " [WEIGHTS weight [weight ...]] [AGGREGATE SUM | MIN | MAX]" : ""}`;
  return [
    {
      name,
      arity: -3,
      flags: "readonly",
      acl: "sortedset",
      keys: [countedKeys(1, "RO access")],
      syntax: `${syntax} [WITHSCORES]`,
      summary: `Gives ${result}.`,
      run({ db }, args) {
        const workspace = new Workspace(
          `combine fewer keys, or use ${name.toUpperCase()}STORE and read that in ranges`,
        );
        const { entries, withScores } = combine(db, operation, args, 1, [...keywords, "WITHSCORES"], workspace);
        return membersReply(ranked(entries, workspace), withScores);
      },
    },
    {
      name: `${name}store`,
      arity: -4,
      flags: "write denyoom",
      acl: "sortedset",
      keys: [keyAt(1, "OW update"), countedKeys(2, "RO access")],
      syntax: `destination ${syntax}`,
      summary: `Stores ${result}.`,
      run({ db }, args) {
        const { entries } = combine(db, operation, args, 2, keywords);
        const stored = db.create(SortedSet);
        stored.addAll(entries);
        return storeResult(db, args[1], stored, "z", `${name}store`);
      },
    },
  ];
}

export const operationCommands: Command[] = [
  ...commandsFor("zunion", union, "the members that any of the sorted sets has"),
  ...commandsFor("zinter", intersection, "the members that all the sorted sets have"),
  ...commandsFor("zdiff", difference, "the members that only the first sorted set has"),
  {
    name: "zintercard",
    arity: -3,
    flags: "readonly",
    acl: "sortedset",
    keys: [countedKeys(1, "RO access")],
    syntax: "numkeys key [key ...] [LIMIT limit]",
    summary: "Counts the members that all the sorted sets have.",
    run: zintercard,
  },
];
