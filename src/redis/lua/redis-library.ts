import type { Bytes } from "../bytes.ts";
import { untilZero } from "../c-conversions.ts";
import type { ScriptSession } from "../command.ts";
import { CommandError } from "../errors.ts";
import { MAX_COMMAND_BYTES } from "../limits.ts";
import { error, formatDouble, isError, type Reply } from "../reply.ts";
import { REDIS_VERSION, REDIS_VERSION_NUM } from "../version.ts";
import { pushError, pushReply, raiseError } from "./conversion.ts";
import { FUEL } from "./limits.ts";
import { ScriptStopped } from "./machine.ts";
import { sha1 } from "./sha1.ts";
import type { HostFunction, Lua } from "./stack.ts";
import { intArgument } from "./wide-integers.ts";

/** What the `redis` table reaches while one script runs. */
export interface Surroundings {
  /** Absent while a library is loaded. */
  readonly session?: ScriptSession;
  log(level: number, message: Bytes): void;
  /** Stops a script whose time is up. */
  checkTime?(): void;
}

/** The fields of `redis` that a library sees while it is loaded. */
export const CONSTANTS = {
  REDIS_VERSION,
  REDIS_VERSION_NUM,
  LOG_DEBUG: 0,
  LOG_VERBOSE: 1,
  LOG_NOTICE: 2,
  LOG_WARNING: 3,
};

export const REPLICATION_CONSTANTS = { REPL_NONE: 0, REPL_AOF: 1, REPL_SLAVE: 2, REPL_REPLICA: 2, REPL_ALL: 3 };

/** What only EVAL has: the debugger's hooks, which do nothing outside a debugging session, and an old switch. */
export const EVAL_FUNCTIONS: Record<string, HostFunction> = {
  breakpoint: (lua) => answer(lua, false),
  debug: () => 0,
  replicate_commands: (lua) => answer(lua, true),
};

export function answer(lua: Lua, value: Bytes | number | boolean): number {
  lua.push(value);
  return 1;
}

/** The stack as a command's words, or the error that Redis gives for it. */
function commandOf(lua: Lua): Bytes[] | Bytes {
  const words: Bytes[] = [];
  let bytes = 0;
  for (let index = 1, top = lua.top; index <= top; index++) {
    const word = lua.type(index) === "number" ? formatDouble(lua.number(index)) : lua.string(index);
    if (word === null) return "ERR Lua redis lib command arguments must be strings or integers";
    bytes += word.length;
    if (bytes > MAX_COMMAND_BYTES) return "ERR command exceeds maximum allowed size (8 MiB)";
    words.push(word);
  }
  lua.machine.burn(FUEL.command + words.length * FUEL.value);
  return words.length > 0 ? words : "ERR Please specify at least one argument for this redis lib call";
}

/** The text of the only argument of `error_reply` or `status_reply`. Without one it pushes an error instead. */
function replyText(lua: Lua, push: (text: Bytes) => void): number {
  if (lua.top === 1 && lua.type(1) === "string") push(lua.string(1) ?? "");
  else pushError(lua, "ERR wrong number or type of arguments");
  return 1;
}

export function redisFunctions(current: () => Surroundings): Record<string, HostFunction> & { log: HostFunction } {
  const sessionOf = (lua: Lua): ScriptSession =>
    current().session ?? raiseError(lua, "redis.call/pcall can only be called inside a script invocation");

  const call = (lua: Lua, raises: boolean): number => {
    const session = sessionOf(lua);
    const words = commandOf(lua);
    lua.top = 0;
    current().checkTime?.();
    const reply: Reply = typeof words === "string" ? error(words) : session.call(words);
    if (typeof words === "string") pushError(lua, words);
    else pushReply(lua, reply, session.protocol);
    return raises && isError(reply) ? lua.raise() : 1;
  };

  return {
    call: (lua) => call(lua, true),
    pcall: (lua) => call(lua, false),
    error_reply: (lua) => replyText(lua, (text) => pushError(lua, untilZero(text).replace(/^-/, ""))),
    status_reply: (lua) => replyText(lua, (ok) => lua.pushTable({ ok })),
    sha1hex(lua) {
      if (lua.top !== 1) raiseError(lua, "wrong number of arguments");
      const bytes = lua.string(1) ?? "";
      lua.machine.burn(FUEL.command + 4 * bytes.length);
      return answer(lua, sha1(bytes));
    },
    setresp(lua) {
      if (lua.top !== 1) raiseError(lua, "redis.setresp() requires one argument.");
      const version = Math.trunc(lua.number(1));
      if (version !== 2 && version !== 3) return raiseError(lua, "RESP version must be 2 or 3.");
      sessionOf(lua).protocol = version;
      return 0;
    },
    // There are no replicas, and every write is stored whatever the script asks for.
    set_repl(lua) {
      if (lua.top !== 1) raiseError(lua, "redis.set_repl() requires two arguments.");
      const flags = Math.trunc(lua.number(1));
      if (flags >= 0 && flags <= REPLICATION_CONSTANTS.REPL_ALL) return 0;
      return raiseError(lua, "Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
    },
    log(lua) {
      if (lua.top < 2) raiseError(lua, "redis.log() requires two arguments or more.");
      if (!lua.isNumeric(1)) raiseError(lua, "First argument must be a number (log level).");
      const level = intArgument(lua, 1);
      if (level < CONSTANTS.LOG_DEBUG || level > CONSTANTS.LOG_WARNING) raiseError(lua, "Invalid debug level.");
      let message = "";
      for (let index = 2; index <= lua.top && message.length < LONGEST_LOG_LINE; index++) {
        const part = lua.string(index);
        if (part !== null) message += index > 2 ? ` ${part}` : part;
      }
      current().log(level, message.slice(0, LONGEST_LOG_LINE));
      return 0;
    },
    acl_check_cmd(lua) {
      const words = commandOf(lua);
      if (typeof words === "string") return raiseError(lua, words.slice("ERR ".length));
      try {
        return answer(lua, sessionOf(lua).permits(words));
      } catch (thrown) {
        if (!(thrown instanceof CommandError) || thrown instanceof ScriptStopped) throw thrown;
        return raiseError(lua, thrown.message.slice("ERR ".length));
      }
    },
  };
}

/** Redis cuts its log lines at the same length. */
const LONGEST_LOG_LINE = 1024;
