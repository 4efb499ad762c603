import { invalid, tooLarge } from "../model/errors.ts";
import { LIMITS } from "../model/limits.ts";
import { LOG_CHANNEL, type LogLine, levelOf } from "../model/logs.ts";
import { parseHeartbeat } from "../model/parse-heartbeat.ts";
import { clockTime, millisOf } from "../model/parse-logs.ts";
import type { Core } from "./core.ts";
import type { Keyspace } from "./keyspace/index.ts";

function logLineOf([levelWord, type = "", message = "", ...rest]: string[]): LogLine {
  const level = levelOf(levelWord);
  if (!level) throw invalid("the level must be debug, info, warn or error");
  const [millis, at, time] = rest.length === 2 ? [undefined, ...rest] : rest;
  const localTime = millisOf(millis);
  if (millis !== undefined && localTime === undefined) throw invalid("local_time must be milliseconds since boot");
  if (rest.length > 3 || (at !== undefined && at.toUpperCase() !== "AT")) throw invalid("syntax error");
  return { level, type, message, localTime, time: clockTime(time) };
}

/** Heartbeats and logs over a Redis connection. They are not throttled: a device back online replays its queue. */
export function defineReportCommands(core: Core, keyspace: Keyspace): void {
  core.logs.appended.add((entry) => keyspace.publish(LOG_CHANNEL, JSON.stringify(entry)));

  keyspace.define({
    name: "roost.heartbeat",
    arity: -1,
    changes: true,
    syntax: "[json]",
    summary: "Gives a sign of life, and answers the heartbeat reply as JSON",
    run: ([body = "", ...extra], visit, guessed) => {
      if (extra.length > 0) throw invalid("a heartbeat is one argument: put its JSON in quotes");
      if (body.length > LIMITS.requestBytes) throw tooLarge("a heartbeat is limited to 64 KiB");
      return JSON.stringify(core.heartbeats.take(visit, { guessed, ...parseHeartbeat(body) }));
    },
  });

  keyspace.define({
    name: "roost.log",
    arity: -4,
    changes: true,
    syntax: "level type message [local_time] [AT unix_ms]",
    summary: "Adds a line to the log ring, and answers its sequence number",
    run(args) {
      const { logs } = core;
      const seq = logs.setAside([logLineOf(args)]);
      // Stored now, it would outlast a commit that fails, and ROOST.ONCE would let its repeat through.
      keyspace.alongside(
        () => logs.storeAside(),
        () => logs.dropAside(),
      );
      return seq;
    },
  });
}
