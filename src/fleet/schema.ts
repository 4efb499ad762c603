import { DOCUMENTS_TABLE } from "../storage/document.ts";
import type { Migration } from "../storage/schema.ts";
import { TOKENS_TABLE } from "../storage/tokens.ts";
import { Directory } from "./directory.ts";

export const FLEET_MIGRATIONS: Migration[] = [
  [
    DOCUMENTS_TABLE,
    TOKENS_TABLE,
    // No index: a routine report must cost one row.
    `CREATE TABLE devices (
      key TEXT PRIMARY KEY, incarnation INTEGER NOT NULL, version INTEGER NOT NULL, event_seq INTEGER NOT NULL,
      view TEXT NOT NULL
    ) WITHOUT ROWID`,
    `CREATE TABLE listings (
      list TEXT NOT NULL, key TEXT NOT NULL, search TEXT NOT NULL, PRIMARY KEY (list, key)
    ) WITHOUT ROWID`,
    "CREATE TABLE removed_devices (key TEXT PRIMARY KEY, incarnation INTEGER NOT NULL) WITHOUT ROWID",
  ],
  (database) => {
    database.run("CREATE TABLE directory (id INTEGER PRIMARY KEY, entries TEXT NOT NULL)");
    database.run("ALTER TABLE listings DROP COLUMN search");
    const directory = new Directory(database);
    for (let key = ""; ; ) {
      const query = "SELECT key, view FROM devices WHERE key > ? ORDER BY key LIMIT 1";
      const next = database.first<{ key: string; view: string }>(query, key);
      if (!next) break;
      key = next.key;
      directory.update(key, undefined, JSON.parse(next.view));
    }
  },
];
