/** Step n takes the tables from version n to n + 1. A step that has shipped never changes. */
export const MIGRATIONS: readonly (readonly string[])[] = [
  [
    "CREATE TABLE redis_state (id INTEGER PRIMARY KEY, version INTEGER NOT NULL, state TEXT NOT NULL)",
    // Not WITHOUT ROWID: there, a row of over 1,000 bytes takes a whole overflow page.
    `CREATE TABLE redis_keys (
      id INTEGER PRIMARY KEY, key BLOB NOT NULL, type TEXT NOT NULL, expires INTEGER, size INTEGER NOT NULL,
      used INTEGER NOT NULL, owner INTEGER NOT NULL, value BLOB NOT NULL
    )`,
    "CREATE INDEX redis_expiries ON redis_keys (expires) WHERE expires IS NOT NULL",
    "CREATE TABLE redis_pages (id INTEGER PRIMARY KEY, node BLOB NOT NULL)",
    `CREATE TABLE redis_records (
      kind TEXT NOT NULL, name BLOB NOT NULL, value BLOB NOT NULL, PRIMARY KEY (kind, name)
    ) WITHOUT ROWID`,
    "CREATE TABLE redis_journal (id INTEGER PRIMARY KEY, changes BLOB NOT NULL)",
  ],
  // Leaves may be columns from here on. Earlier releases cannot read those, and the version makes them refuse.
  [],
];
