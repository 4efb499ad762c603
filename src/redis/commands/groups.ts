import type { ServerCommand } from "../server/table.ts";
import { aclCommands } from "./acl.ts";
import { bitmapCommands } from "./bitmaps.ts";
import { clientCommands } from "./client.ts";
import { commandCommands } from "./command.ts";
import { configCommands } from "./config.ts";
import { connectionCommands } from "./connection.ts";
import { databaseCommands } from "./databases.ts";
import { diagnosticCommands } from "./diagnostics.ts";
import { dumpCommands } from "./dump.ts";
import { expiryCommands } from "./expiry.ts";
import { geoCommands } from "./geo.ts";
import { hashCommands } from "./hashes.ts";
import { hyperLogLogCommands } from "./hyperloglog.ts";
import { infoCommand } from "./info.ts";
import { keyCommands } from "./keys.ts";
import { lcsCommand } from "./lcs.ts";
import { listPopCommands } from "./list-pops.ts";
import { listCommands } from "./lists.ts";
import { objectCommands } from "./object.ts";
import { persistenceCommands, refusedCommands } from "./platform.ts";
import { pubsubCommands } from "./pubsub.ts";
import { scriptingCommands } from "./scripting.ts";
import { setCommands } from "./sets.ts";
import { sortCommands } from "./sort.ts";
import { sortedSetCommands } from "./sorted-sets.ts";
import { streamCommands } from "./streams.ts";
import { stringCommands } from "./strings.ts";
import { trackingCommands } from "./tracking.ts";
import { transactionCommands } from "./transactions.ts";

/** Every built-in command, under the group names that COMMAND DOCS uses. */
export const commandGroups: Record<string, readonly ServerCommand[]> = {
  string: [...stringCommands, lcsCommand],
  list: [...listCommands, ...listPopCommands],
  hash: hashCommands,
  set: setCommands,
  "sorted-set": sortedSetCommands,
  stream: streamCommands,
  geo: geoCommands,
  bitmap: bitmapCommands,
  hyperloglog: hyperLogLogCommands,
  generic: [...keyCommands, ...objectCommands, ...expiryCommands, ...dumpCommands, ...sortCommands],
  pubsub: pubsubCommands,
  transactions: transactionCommands,
  scripting: scriptingCommands,
  connection: [...connectionCommands, ...clientCommands, ...trackingCommands],
  server: [
    ...databaseCommands,
    infoCommand,
    ...configCommands,
    ...aclCommands,
    ...commandCommands,
    ...diagnosticCommands,
    ...persistenceCommands,
    ...refusedCommands,
  ],
};
