import { type ConditionsOperations, conditionsOperations } from "./conditions/index.ts";
import { Core, type Footing } from "./core.ts";
import { type DdnsOperations, ddnsOperations } from "./ddns/index.ts";
import { Keyspace, type KeyspaceOperations } from "./keyspace/index.ts";
import { type CoreOperations, coreOperations } from "./operations.ts";
import { type RemoteOperations, remoteOperations } from "./remote/index.ts";
import { defineReportCommands } from "./report-commands.ts";

export type PartOperations = CoreOperations &
  KeyspaceOperations &
  DdnsOperations &
  RemoteOperations &
  ConditionsOperations;

export interface Parts {
  core: Core;
  keyspace: Keyspace;
  operations: PartOperations;
}

/** Runs each time the object wakes, so a part reads no row until it needs one. */
export function assemble(footing: Footing): Parts {
  const core = new Core(footing);
  const keyspace = new Keyspace(core);
  defineReportCommands(core, keyspace);
  const operations = {
    ...coreOperations(core),
    ...keyspace.operations,
    ...ddnsOperations(core),
    ...remoteOperations(core, keyspace),
    ...conditionsOperations(core, keyspace),
  };
  return { core, keyspace, operations };
}
