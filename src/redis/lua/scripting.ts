import { parseInteger } from "../arguments.ts";
import type { Args, Context } from "../command.ts";
import type { Records } from "../database.ts";
import { CommandError } from "../errors.ts";
import { Stopwatch } from "../work.ts";
import { type Arguments, Interpreter, Refusal, type Tenant } from "./interpreter.ts";
import { Libraries } from "./libraries.ts";
import { MAX_LOG_LINES, MAX_SCRIPT_MILLISECONDS } from "./limits.ts";
import { ranTooLong } from "./machine.ts";
import { CONSTANTS, type Surroundings } from "./redis-library.ts";
import { ScriptCache } from "./script-cache.ts";
import type { ScriptFlag } from "./shebang.ts";

/** What one keyspace keeps for its scripts and functions. */
class Scripting {
  readonly scripts: ScriptCache;
  readonly libraries: Libraries;
  /** Readers are a tenant of their own, or they could change a writer's cjson settings or a library's variables. */
  tenants: Record<"reader" | "writer", Tenant> = { reader: Symbol(), writer: Symbol() };

  constructor(records: Records) {
    this.scripts = new ScriptCache(records);
    this.libraries = new Libraries(records);
  }

  resetInterpreter(): void {
    this.tenants = { reader: Symbol(), writer: Symbol() };
  }
}

const keyspaces = new WeakMap<Records, Scripting>();

export function scriptingOf({ records }: Context): Scripting {
  const scripting = keyspaces.get(records) ?? new Scripting(records);
  keyspaces.set(records, scripting);
  return scripting;
}

export function withInterpreter<T>(context: Context, work: (interpreter: Interpreter) => T): T {
  if (!context.host.lua) throw new CommandError("ERR scripts are not available: this server has no Lua interpreter");
  const { reader, writer } = scriptingOf(context).tenants;
  return Interpreter.use(context.host.lua, context.connection.grant === "read" ? reader : writer, work);
}

/** The keys and other arguments of EVAL or FCALL. */
export function scriptArguments(args: Args, notANumber?: string): Arguments {
  const count = parseInteger(args[2], notANumber);
  if (count > args.length - 3) throw new CommandError("ERR Number of keys can't be greater than number of args");
  if (count < 0) throw new CommandError("ERR Number of keys can't be negative");
  return { keys: args.slice(3, 3 + count), values: args.slice(3 + count) };
}

/** `redis.log` for one command. A line costs a row, so a script gets a few, at Redis's default level or above. */
export function logOf({ host, connection }: Context): Surroundings["log"] {
  let lines = 0;
  return (level, message) => {
    if (connection.grant === "read" || level < CONSTANTS.LOG_NOTICE || ++lines > MAX_LOG_LINES) return;
    host.scriptLogged?.(level, message);
  };
}

/** Checks that a script with these flags may start, and gives it its connection. */
export function surroundingsOf(context: Context, flags: readonly ScriptFlag[] | null, readOnly: boolean): Surroundings {
  const writes = flags !== null && !flags.includes("no-writes");
  if (writes && context.outOfMemory && !flags.includes("allow-oom")) {
    throw new Refusal("OOM command not allowed when used memory > 'maxmemory'.");
  }
  if (writes && readOnly) throw new Refusal("ERR Can not execute a script with write flag using *_ro command.");
  const session = context.script({ readOnly: readOnly || (flags !== null && !writes), allowOom: flags !== null });
  const stopwatch = new Stopwatch().start(context.host.now());
  return {
    session,
    log: logOf(context),
    checkTime() {
      if (stopwatch.milliseconds(context.host.now()) > MAX_SCRIPT_MILLISECONDS) throw ranTooLong();
    },
  };
}
