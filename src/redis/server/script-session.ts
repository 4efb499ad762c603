import type { Bytes } from "../bytes.ts";
import type { ScriptOptions, ScriptSession } from "../command.ts";
import { CommandError } from "../errors.ts";
import { error, type Protocol, type Reply } from "../reply.ts";
import { COST, spend } from "../work.ts";
import { aclDenial, checkGrant, checkRules, checkSizes, outOfMemory } from "./admission.ts";
import type { Call } from "./call.ts";
import { execute } from "./dispatch.ts";

const DENIALS = {
  command: "can't run this command or subcommand",
  key: "can't access at least one of the keys mentioned in the command arguments",
  channel: "can't publish to the channel mentioned in the command",
};

export function openScript(call: Call, { readOnly, allowOom }: ScriptOptions): ScriptSession {
  const { table } = call.engine;
  const mayWrite = !readOnly && call.connection.grant !== "read";
  // Once a script has written, stopping it for memory would leave its work half done.
  let refusesGrowth = mayWrite && call.outOfMemory && !allowOom;

  function run(args: Bytes[]): Reply {
    spend(COST.command);
    for (const word of args) spend(COST.element + COST.copiedByte * word.length);
    const definition = table.find(args);
    if (!definition) throw new CommandError("ERR Unknown Redis command called from script");
    if (!definition.accepts(args)) throw new CommandError("ERR Wrong number of args calling Redis command from script");
    if (definition.flags.has("noscript")) throw new CommandError("ERR This Redis command is not allowed from script");
    checkRules(call, definition, args, ({ reason }) => `ERR The user executing the script ${DENIALS[reason]}`);
    checkGrant(call, definition);
    if (readOnly && (definition.writes || definition.flags.has("may_replicate"))) {
      throw new CommandError("ERR Write commands are not allowed from read-only scripts.");
    }
    if (refusesGrowth && definition.needsMemory) throw outOfMemory();
    checkSizes(definition, args);
    if (definition.writes) refusesGrowth = false;
    return execute(call, definition, args);
  }

  return {
    get protocol(): Protocol {
      return call.protocol;
    },
    set protocol(protocol: Protocol) {
      call.protocol = protocol;
    },
    call(args) {
      try {
        return run(args);
      } catch (failure) {
        if (failure instanceof CommandError) return error(failure.message);
        throw failure;
      }
    },
    permits(args) {
      const definition = table.find(args);
      if (!definition) throw new CommandError("ERR Invalid command passed to redis.acl_check_cmd()");
      if (!definition.accepts(args)) throw new CommandError("ERR Wrong number of args for redis.acl_check_cmd()");
      return !(definition.changes && call.connection.grant === "read") && aclDenial(call, definition, args) === null;
    },
  };
}
