import type { Bytes } from "../bytes.ts";
import type { Args, Command, Context } from "../command.ts";
import { CommandError } from "../errors.ts";
import type { Source } from "../lua/interpreter.ts";
import { scriptArguments, scriptingOf, surroundingsOf, withInterpreter } from "../lua/scripting.ts";
import { sha1 } from "../lua/sha1.ts";
import { scriptFlags, withoutShebang } from "../lua/shebang.ts";
import { OK, type Reply } from "../reply.ts";
import { functionCommands } from "./functions.ts";
import { checkFlushMode, nothingToKill, READING_SCRIPT, WRITING_SCRIPT } from "./script-traits.ts";

const noScript = (): CommandError => new CommandError("NOSCRIPT No matching script. Please use EVAL.");

const sourceOf = (sha: string, body: Bytes): Source => ({ sha, code: () => withoutShebang(body) });

/** Compiles a script and keeps it for EVALSHA. */
function load(context: Context, body: Bytes, byScriptLoad: boolean): string {
  const sha = sha1(body);
  scriptFlags(body);
  withInterpreter(context, (interpreter) => interpreter.compile(sourceOf(sha, body)));
  const { scripts } = scriptingOf(context);
  if (context.connection.grant === "read") scripts.remember(sha, body);
  else scripts.store(sha, body, byScriptLoad);
  return sha;
}

function evaluate(context: Context, args: Args, given: "script" | "digest", readOnly: boolean): Reply {
  if (given === "digest" && args[1].length !== 40) throw noScript();
  const values = scriptArguments(args);
  const sha = given === "script" ? load(context, args[1], false) : args[1].toLowerCase();
  const body = given === "script" ? args[1] : scriptingOf(context).scripts.get(sha);
  if (body === undefined) throw noScript();
  const surroundings = surroundingsOf(context, scriptFlags(body), readOnly);
  return withInterpreter(context, (interpreter) => {
    interpreter.compile(sourceOf(sha, body));
    return interpreter.evaluate(sha, values, surroundings);
  });
}

export const scriptingCommands: Command[] = [
  {
    name: "eval",
    ...WRITING_SCRIPT,
    syntax: "script numkeys [key ...] [arg ...]",
    summary: "Runs a Lua script.",
    run: (context, args) => evaluate(context, args, "script", false),
  },
  {
    name: "eval_ro",
    ...READING_SCRIPT,
    syntax: "script numkeys [key ...] [arg ...]",
    summary: "Runs a Lua script that may not write.",
    run: (context, args) => evaluate(context, args, "script", true),
  },
  {
    name: "evalsha",
    ...WRITING_SCRIPT,
    syntax: "sha1 numkeys [key ...] [arg ...]",
    summary: "Runs a known script by its digest.",
    run: (context, args) => evaluate(context, args, "digest", false),
  },
  {
    name: "evalsha_ro",
    ...READING_SCRIPT,
    syntax: "sha1 numkeys [key ...] [arg ...]",
    summary: "Runs a known script by its digest, and lets it write nothing.",
    run: (context, args) => evaluate(context, args, "digest", true),
  },
  {
    name: "script|load",
    arity: 3,
    flags: "noscript stale",
    acl: "scripting",
    syntax: "script",
    summary: "Stores a script and gives its digest.",
    run: (context, [, , body]) => load(context, body, true),
  },
  {
    name: "script|exists",
    arity: -3,
    flags: "noscript",
    acl: "scripting",
    syntax: "sha1 [sha1 ...]",
    summary: "Tells which of the scripts are known.",
    run(context, [, , ...digests]) {
      const { scripts } = scriptingOf(context);
      return digests.map((sha) => Number(sha.length === 40 && scripts.get(sha.toLowerCase()) !== undefined));
    },
  },
  {
    name: "script|flush",
    arity: -2,
    flags: "noscript changes",
    acl: "scripting",
    syntax: "[ASYNC | SYNC]",
    summary: "Forgets all scripts.",
    run(context, args) {
      checkFlushMode(args, "ERR SCRIPT FLUSH only support SYNC|ASYNC option");
      const scripting = scriptingOf(context);
      scripting.scripts.flush();
      scripting.resetInterpreter();
      return OK;
    },
  },
  { name: "script|kill", ...nothingToKill },
  {
    name: "script|debug",
    arity: 3,
    flags: "noscript",
    acl: "scripting",
    syntax: "NO",
    summary: "Leaves the script debugger off.",
    run(_, [, , mode]) {
      if (/^no$/i.test(mode)) return OK;
      if (!/^(yes|sync)$/i.test(mode)) throw new CommandError("ERR Use SCRIPT DEBUG YES/SYNC/NO");
      throw new CommandError("ERR the script debugger is not available: a script cannot be paused here; use redis.log");
    },
  },
  ...functionCommands,
];
