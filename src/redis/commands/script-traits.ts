// What the commands for scripts and those for functions have in common.
import type { Args } from "../command.ts";
import { CommandError } from "../errors.ts";
import { countedKeys } from "../key-specs.ts";
import type { Reply } from "../reply.ts";

export const WRITING_SCRIPT = {
  arity: -3,
  flags: "noscript stale skip_monitor may_replicate no_mandatory_keys",
  acl: "scripting",
  keys: [countedKeys(2, "RW access update")],
};

export const READING_SCRIPT = {
  ...WRITING_SCRIPT,
  flags: "readonly noscript stale skip_monitor no_mandatory_keys",
  keys: [countedKeys(2, "RO access")],
};

/** No other command runs while a script does, so there never is one to kill. */
export const nothingToKill = {
  arity: 2,
  flags: "noscript allow_busy",
  acl: "scripting",
  syntax: "",
  summary: "Answers NOTBUSY: a script that runs too long is stopped without being asked.",
  run(): Reply {
    throw new CommandError("NOTBUSY No scripts in execution right now.");
  },
};

export function checkFlushMode(args: Args, message: string): void {
  if (args.length > 3 || (args.length === 3 && !/^a?sync$/i.test(args[2]))) throw new CommandError(message);
}
