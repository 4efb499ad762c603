import type { Redis } from "ioredis";
import { hashOf } from "../../../src/redis/bytes.ts";
import type { Benchmark } from "../run.ts";
import { startRoost } from "../servers.ts";
import { cpu, microseconds, ratio, table, whole } from "../table.ts";
import { clientOf, redisBenchmark } from "../tools/redis-benchmark.ts";

const SIZES = [100_000, 1_000_000];
const BATCH = 20_000;
/** All the turns of a command together may change a collection's length by this share of the smaller size. */
const DRIFT = 0.2;
const MEMBER = "m:__rand_int__";

const member = (i: number) => `m:${`${i}`.padStart(12, "0")}`;

/** The names of a collection's members, in the order in which it stores them. That is the quickest way to fill it. */
function membersOf(size: number): string[] {
  const ranked = Float64Array.from({ length: size }, (_, i) => hashOf(member(i)) * size + i).sort();
  return Array.from(ranked, (rank) => member(rank % size));
}

const APPEND = "for i = 1, ARGV[1] do redis.call('XADD', KEYS[1], '*', 'lux', '420') end";

interface Kind {
  /** The command that adds some members, the first of which has the number `first`. */
  fill(members: string[], first: number): (string | number)[];
  length: string;
  /** Finds an element, if the names that redis-benchmark makes up are those that were added. */
  probe?: string;
  commands: string[];
}

const KINDS: Kind[] = [
  {
    fill: (members) => ["RPUSH", "key", ...members],
    length: "LLEN",
    // The reads come first, since the servers' long warm-up would change the lengths too much.
    commands: ["LRANGE key 0 9", "LRANGE key -10 -1", `LPUSH key ${MEMBER}`, "RPOP key"],
  },
  {
    fill: (members) => ["HSET", "key", ...members.flatMap((name) => [name, 420])],
    length: "HLEN",
    probe: "HGET",
    commands: [`HGET key ${MEMBER}`],
  },
  {
    fill: (members) => ["SADD", "key", ...members],
    length: "SCARD",
    probe: "SISMEMBER",
    commands: [`SISMEMBER key ${MEMBER}`],
  },
  {
    fill: (members, first) => ["ZADD", "key", ...members.flatMap((name, i) => [first + i, name])],
    length: "ZCARD",
    probe: "ZSCORE",
    commands: [`ZSCORE key ${MEMBER}`, `ZRANK key ${MEMBER}`, "ZRANGE key -10 -1", `ZADD key __rand_int__ ${MEMBER}`],
  },
  { fill: ({ length }) => ["EVAL", APPEND, 1, "key", length], length: "XLEN", commands: ["XADD key * lux 420"] },
];

async function fill(client: Redis, { fill, length, probe }: Kind, members: string[]): Promise<void> {
  const size = members.length;
  await client.flushall();
  for (let from = 0; from < size; from += BATCH) {
    const [name, ...args] = fill(members.slice(from, from + BATCH), from);
    await client.call(`${name}`, args);
  }
  if ((await client.call(length, "key")) !== size) throw new Error(`${length} is not ${size} after filling.`);
  if (probe && !(await client.call(probe, "key", member(size - 1)))) throw new Error(`${probe} finds nothing.`);
}

export const collections: Benchmark = {
  name: "collections",
  title: `microseconds a command on ${whole(SIZES[1])} elements, beside ${whole(SIZES[0])}`,
  needs: ["redis-benchmark"],
  async measure(run) {
    // A server each, since the keyspaces of one server share a cache.
    const servers = [await startRoost(run), await startRoost(run)];
    const clients = servers.map((server) => clientOf(run, server));
    const members = SIZES.map(membersOf);
    const row = table(23, "command", ...SIZES.map(whole), "larger over smaller", "target", "CPU µs each");
    for (const kind of KINDS) {
      await Promise.all(clients.map((client, i) => fill(client, kind, members[i])));
      for (const line of kind.commands) {
        const most = /^(LPUSH|RPOP|XADD)/.test(line) ? (SIZES[0] * DRIFT) / (run.rounds + 2) : undefined;
        const [small, large] = await run.race(
          servers.map((server, i) => redisBenchmark(server, { command: line.split(" "), range: SIZES[i], most })),
          run.seconds / 2,
        );
        const name = line.replace(" key", "").replace(/ \S*__rand_int__| \*.*/g, "");
        row(name, microseconds(small), microseconds(large), ...ratio(small, large, { most: 1.5 }), cpu(small, large));
      }
    }
  },
};
