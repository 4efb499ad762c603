import type { Args } from "../command.ts";
import { MAX_CONNECTIONS } from "../limits.ts";
import { type Reply, verbatim } from "../reply.ts";
import type { Call } from "../server/call.ts";
import type { Engine } from "../server/engine.ts";
import type { ServerCommand } from "../server/table.ts";
import { REDIS_VERSION } from "../version.ts";

type Fields = Record<string, string | number>;

const sum = <T>(items: Iterable<T>, measure: (item: T) => number): number =>
  [...items].reduce((total, item) => total + measure(item), 0);

function human(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 4);
  return power === 0 ? `${bytes}B` : `${(bytes / 1024 ** power).toFixed(2)}${"BKMGT"[power]}`;
}

/** All databases together. Estimated for a large one that has not been counted since waking. */
export function usage(engine: Engine): { keys: number; bytes: number } {
  const each = engine.store.spaces.map((space) => space.estimate());
  return { keys: sum(each, (it) => it.keys), bytes: sum(each, (it) => it.bytes) };
}

const SECTIONS: Record<string, (engine: Engine) => Fields> = {
  Server: ({ now, startedAt }) => ({
    redis_version: REDIS_VERSION,
    server_name: "roost",
    redis_mode: "standalone",
    arch_bits: 64,
    server_time_usec: now * 1000,
    uptime_in_seconds: Math.floor((now - startedAt) / 1000),
    uptime_in_days: Math.floor((now - startedAt) / 86_400_000),
  }),
  Clients: ({ clients, blocking, tracking }) => ({
    connected_clients: [...clients.values()].filter((client) => !client.isInternal).length,
    maxclients: MAX_CONNECTIONS,
    blocked_clients: blocking.clients.size,
    tracking_clients: tracking.clients.size,
    clients_in_timeout_table: sum(blocking.clients, ({ waiting }) =>
      Number(waiting !== null && "deadline" in waiting && waiting.deadline > 0),
    ),
  }),
  Memory(engine) {
    const { bytes } = usage(engine);
    const { maxmemory } = engine.settings;
    return {
      used_memory: bytes,
      used_memory_human: human(bytes),
      used_memory_dataset: bytes,
      maxmemory,
      maxmemory_human: human(maxmemory),
      maxmemory_policy: engine.settings.get("maxmemory-policy"),
      lazyfree_pending_objects: 0,
    };
  },
  Persistence: ({ now }) => ({
    loading: 0,
    async_loading: 0,
    rdb_changes_since_last_save: 0,
    rdb_bgsave_in_progress: 0,
    rdb_last_save_time: Math.floor(now / 1000),
    rdb_last_bgsave_status: "ok",
    aof_enabled: 1,
    aof_rewrite_in_progress: 0,
    aof_rewrite_scheduled: 0,
    aof_last_bgrewrite_status: "ok",
    aof_last_write_status: "ok",
  }),
  Stats: ({ activity: { counters }, pubsub: { subscribers }, tracking }) => ({
    total_connections_received: counters.connections,
    total_commands_processed: counters.commands,
    expired_keys: counters.expired,
    evicted_keys: counters.evicted,
    keyspace_hits: counters.hits,
    keyspace_misses: counters.misses,
    pubsub_channels: subscribers.channel.size,
    pubsub_patterns: subscribers.pattern.size,
    pubsubshard_channels: subscribers.shard.size,
    tracking_total_keys: tracking.readers.size,
    tracking_total_items: sum(tracking.clients, (client) => client.trackedKeys.size),
    tracking_total_prefixes: new Set([...tracking.clients].flatMap((client) => client.tracking?.prefixes ?? [])).size,
    total_error_replies: sum(counters.byError.values(), (count) => count),
  }),
  Replication: () => ({ role: "master", connected_slaves: 0, master_repl_offset: 0 }),
  Modules: () => ({}),
  Commandstats: ({ activity }) =>
    Object.fromEntries(
      [...activity.counters.byCommand].map(([name, { calls, microseconds, rejected, failed }]) => [
        `cmdstat_${name}`,
        `calls=${calls},usec=${microseconds},usec_per_call=${(microseconds / (calls || 1)).toFixed(2)},` +
          `rejected_calls=${rejected},failed_calls=${failed}`,
      ]),
    ),
  Errorstats: ({ activity }) =>
    Object.fromEntries(
      [...activity.counters.byError].sort().map(([code, count]) => [`errorstat_${code}`, `count=${count}`]),
    ),
  Cluster: () => ({ cluster_enabled: 0 }),
  Keyspace: ({ store }) =>
    Object.fromEntries(
      store.spaces
        .map((space) => space.estimate())
        .flatMap(({ keys, volatile }, db) =>
          keys > 0 ? [[`db${db}`, `keys=${keys},expires=${volatile},avg_ttl=0`]] : [],
        ),
    ),
};

function info({ engine }: Call, [, ...words]: Args): Reply {
  const asked = new Set(words.length < 1 ? ["default"] : words.map((word) => word.toLowerCase()));
  const isAsked = (section: string): boolean =>
    [section.toLowerCase(), "all", "everything", ...(section === "Commandstats" ? [] : ["default"])].some((name) =>
      asked.has(name),
    );
  const sections = Object.entries(SECTIONS)
    .filter(([section]) => isAsked(section))
    .map(([section, fields]) => {
      const lines = Object.entries(fields(engine)).map(([name, value]) => `${name}:${value}\r\n`);
      return `# ${section}\r\n${lines.join("")}`;
    });
  return verbatim(sections.join("\r\n"));
}

export const infoCommand: ServerCommand = {
  name: "info",
  arity: -1,
  flags: "loading stale",
  acl: "dangerous",
  syntax: "[section ...]",
  summary: "Facts and counters about the server.",
  run: info,
};
