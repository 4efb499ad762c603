import { INT64_MAX, Options, parseInRange, parseInteger } from "../arguments.ts";
import { CommandError, syntaxError } from "../errors.ts";
import { keyAt } from "../key-specs.ts";
import { map, OK, sequence, verbatim } from "../reply.ts";
import { type ServerCommand, subcommandSyntaxError } from "../server/table.ts";
import { REDIS_VERSION } from "../version.ts";
import { usage } from "./info.ts";

const slowlog = { arity: 2, flags: "admin loading stale", syntax: "" };
const memory = { arity: 2, flags: "", syntax: "" };
const latency = { arity: 2, flags: "admin noscript loading stale", syntax: "" };

export const diagnosticCommands: ServerCommand[] = [
  {
    name: "time",
    arity: 1,
    flags: "loading stale fast",
    syntax: "",
    summary: "The Unix time, as seconds and microseconds.",
    run: ({ now }) => [String(Math.floor(now / 1000)), String((now % 1000) * 1000)],
  },
  {
    name: "monitor",
    arity: 1,
    flags: "admin noscript loading stale direct",
    syntax: "",
    summary: "Shows every command that is run, without passwords.",
    run({ engine, connection, canWait }) {
      if (!canWait) throw new CommandError("ERR MONITOR isn't allowed for DENY BLOCKING client");
      if (engine.activity.monitors.has(connection)) return sequence([]);
      engine.activity.monitors.add(connection);
      connection.touch();
      return OK;
    },
  },
  {
    name: "lolwut",
    arity: -1,
    flags: "readonly fast",
    syntax: "",
    summary: "The version, without the art.",
    run: () => verbatim(`Redis ver. ${REDIS_VERSION}\n`),
  },
  {
    ...slowlog,
    name: "slowlog|get",
    arity: -2,
    syntax: "[count]",
    summary: "The newest slow commands.",
    run({ engine }, args) {
      if (args.length > 3) throw subcommandSyntaxError(args);
      const count = parseInRange(args.at(2) ?? "10", -1, INT64_MAX, "ERR count should be greater than or equal to -1");
      return engine.activity.slow
        .slice(0, count < 0 ? undefined : count)
        .map((entry) => [entry.id, entry.time, entry.microseconds, entry.args, entry.address, entry.name]);
    },
  },
  {
    ...slowlog,
    name: "slowlog|len",
    summary: "The length of the slow log.",
    run: ({ engine }) => engine.activity.slow.length,
  },
  {
    ...slowlog,
    name: "slowlog|reset",
    flags: `${slowlog.flags} changes`,
    summary: "Empties the slow log.",
    run({ engine }) {
      engine.activity.slow = [];
      return OK;
    },
  },
  {
    name: "memory|usage",
    arity: -3,
    flags: "readonly",
    keys: [keyAt(2, "RO")],
    syntax: "key [SAMPLES count]",
    summary: "The bytes that a key counts toward maxmemory.",
    run({ db }, args) {
      for (const options = new Options(args, 3); options.remaining > 0; ) {
        if (options.keyword() !== "SAMPLES" || parseInteger(options.value()) < 0) throw syntaxError();
      }
      return db.entry(args[2]).size || null;
    },
  },
  {
    ...memory,
    name: "memory|stats",
    summary: "The number of keys and their size.",
    run({ engine }) {
      const { keys, bytes } = usage(engine);
      const perKey = Math.floor(bytes / (keys || 1));
      return map(["total.allocated", bytes, "keys.count", keys, "keys.bytes-per-key", perKey, "dataset.bytes", bytes]);
    },
  },
  {
    ...memory,
    name: "memory|doctor",
    summary: "How much of maxmemory is in use.",
    run: ({ engine }) =>
      verbatim(`The keyspace takes ${usage(engine).bytes} of its ${engine.settings.maxmemory} bytes.\n`),
  },
  {
    ...memory,
    name: "memory|malloc-stats",
    summary: "Says that there are no allocator statistics.",
    run: () => verbatim("Stats not supported for the current allocator"),
  },
  { ...memory, name: "memory|purge", summary: "Answers OK: the platform collects garbage.", run: () => OK },
  { ...latency, name: "latency|latest", summary: "Always empty: latency is not sampled.", run: () => [] },
  { ...latency, name: "latency|history", arity: 3, syntax: "event", summary: "Always empty.", run: () => [] },
  {
    ...latency,
    name: "latency|histogram",
    arity: -2,
    syntax: "[command ...]",
    summary: "Always empty.",
    run: () => map([]),
  },
  { ...latency, name: "latency|reset", arity: -2, syntax: "[event ...]", summary: "Always 0.", run: () => 0 },
  {
    ...latency,
    name: "latency|graph",
    arity: 3,
    syntax: "event",
    summary: "Says that there are no samples.",
    run(_, [, , event]) {
      throw new CommandError(`ERR No samples available for event '${event}'`);
    },
  },
  {
    ...latency,
    name: "latency|doctor",
    summary: "Says that latency is not sampled.",
    run: () => verbatim("Latency is not sampled here. Measure it from the client, with redis-cli --latency.\n"),
  },
];
