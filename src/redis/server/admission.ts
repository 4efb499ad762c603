import type { Bytes } from "../bytes.ts";
import type { Args } from "../command.ts";
import { CommandError, checkName, checkValueLength } from "../errors.ts";
import { MAX_COMMAND_WORDS, MAX_NAME_BYTES } from "../limits.ts";
import type { Refusal } from "./activity.ts";
import type { Call } from "./call.ts";
import { describeClient } from "./client-description.ts";
import type { Denial } from "./selector.ts";
import type { Definition } from "./table.ts";

// The checks that a command passes before it runs, wherever it comes from.

const LOGGED_NAME_BYTES = 256;

export const outOfMemory = (): CommandError =>
  new CommandError("OOM command not allowed when used memory > 'maxmemory'.");

export function checkGrant({ connection }: Call, definition: Definition): void {
  if (definition.changes && connection.grant === "read") {
    throw new CommandError(`NOPERM this token is read-only and cannot run the '${definition.name}' command`);
  }
}

export function aclDenial({ connection }: Call, definition: Definition, args: Args): Denial | null {
  if (connection.isExempt) return null;
  const { user } = connection;
  return user ? user.denial(definition, args) : { reason: "command", object: definition.name };
}

/** Throws the error that `explain` words when the user's rules refuse the command, and logs that. */
export function checkRules(call: Call, definition: Definition, args: Args, explain = explainDenial): void {
  const denial = aclDenial(call, definition, args);
  if (denial === null) return;
  logRefusal(call, denial.reason, denial.object, call.connection.username);
  throw new CommandError(explain(denial));
}

function explainDenial({ reason, object }: Denial): Bytes {
  const action =
    reason === "command" ? `run the '${object}' command` : `access one of the ${reason}s used as arguments`;
  return `NOPERM this user has no permissions to ${action}`;
}

export function logRefusal(call: Call, reason: Refusal["reason"], object: Bytes, username: Bytes): void {
  const { engine, connection, now } = call;
  const context = call.inScript ? "lua" : call.inTransaction || connection.transaction ? "multi" : "toplevel";
  const short = (name: Bytes): Bytes => [...name.slice(0, LOGGED_NAME_BYTES)].join("");
  const client = describeClient(connection);
  engine.activity.logRefusal(
    { count: 1, reason, context, object: short(object), username: short(username), time: now, client },
    Number(call.setting("acllog-max-len")),
  );
}

export function checkSizes(definition: Definition, args: Args): void {
  if (args.length > MAX_COMMAND_WORDS) throw new CommandError("ERR a command may have at most 250,000 words; split it");
  let longest = 0;
  for (const word of args) longest = Math.max(longest, word.length);
  if (longest <= MAX_NAME_BYTES) return;
  for (const { key } of definition.keysIn(args)) checkName(key);
  if (!definition.command.largeArguments) checkValueLength(longest);
}
