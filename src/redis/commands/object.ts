import { toInt64 } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import { CommandError } from "../errors.ts";
import { keyAt } from "../key-specs.ts";
import type { Reply } from "../reply.ts";
import type { Call } from "../server/call.ts";
import type { ServerCommand } from "../server/table.ts";
import { type Entry, frequency, idleSeconds } from "../store/entry.ts";

/** Redis allocates a string up to this length in one piece with its header, and calls that `embstr`. */
const LONGEST_EMBEDDED = 44;

function encodingOf({ value = "" }: Entry): Bytes {
  if (typeof value !== "string") return value.encoding;
  return toInt64(value) !== null ? "int" : value.length <= LONGEST_EMBEDDED ? "embstr" : "raw";
}

const SWITCHING_NOTE =
  "Please note that when switching between policies at runtime LRU and LFU data will take some time to adjust.";
const usesFrequency = (call: Call): boolean => call.setting("maxmemory-policy").endsWith("lfu");

function objectCommand(name: string, summary: string, describe: (entry: Entry, call: Call) => Reply): ServerCommand {
  return {
    name: `object|${name}`,
    arity: 3,
    flags: "readonly",
    acl: "keyspace",
    keys: [keyAt(2, "RO")],
    syntax: "key",
    summary,
    run(call, [, , key]) {
      const entry = call.db.inspect(key);
      return entry.value === undefined ? null : describe(entry, call);
    },
  };
}

export const objectCommands: ServerCommand[] = [
  objectCommand("encoding", "The name of the encoding that Redis would use for a value.", encodingOf),
  objectCommand("refcount", "Always 1, since values are not shared.", () => 1),
  objectCommand("idletime", "The seconds since a key was last used.", ({ used }, call) => {
    if (!usesFrequency(call)) return idleSeconds(used, call.now);
    throw new CommandError(`ERR An LFU maxmemory policy is selected, idle time not tracked. ${SWITCHING_NOTE}`);
  }),
  objectCommand("freq", "How often a key is used, on a logarithmic scale.", ({ used }, call) => {
    if (usesFrequency(call)) return frequency(used, call.now);
    throw new CommandError(
      `ERR An LFU maxmemory policy is not selected, access frequency not tracked. ${SWITCHING_NOTE}`,
    );
  }),
];
