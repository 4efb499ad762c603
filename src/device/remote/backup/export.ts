import { Buffer } from "node:buffer";
import { SectionWriter } from "../../../model/backup-file.ts";
import { KIB, MIB } from "../../../model/limits.ts";
import { secretsOf } from "../../../model/secrets.ts";
import { streamOf } from "../../../model/streams.ts";
import type { Core } from "../../core.ts";
import { pageQuery, type Snapshot } from "./snapshot.ts";
import { deviceTables, type Table } from "./tables.ts";

/** A database up to this size is read in one go, which needs no snapshot and writes no row. */
const SMALL = 4 * MIB;
const LINE_BYTES = 512 * KIB;
const LINE_ROWS = 4096;
/** What open sockets know is of no use without them. */
const SAVED_EMPTY = /^connection_/;

function sizeOf(value: SqlStorageValue): number {
  return typeof value === "string" ? value.length : value instanceof ArrayBuffer ? value.byteLength : 8;
}

function encode(value: SqlStorageValue): unknown {
  return value instanceof ArrayBuffer ? { base64: Buffer.from(value).toString("base64") } : value;
}

/** A table's rows in pages of bounded size. `renew` is given when they come from a snapshot. */
function* pagesOf({ state, database }: Core, table: Table, renew?: () => void): Generator<SqlStorageValue[][]> {
  const keyAt = table.key.map((name) => table.columns.findIndex((column) => column.name === name));
  let last: SqlStorageValue[] | undefined;
  for (let limit = 64; ; ) {
    renew?.();
    const after = last ? keyAt.map((at) => last?.[at]) : [];
    const cursor = state.storage.sql.exec(pageQuery(table, last ? "key" : "start", !!renew), ...after, limit);
    const page: SqlStorageValue[][] = [];
    let bytes = 0;
    // The cursor is read to its end even when the page is full, since an open one would lock its table.
    for (const row of cursor.raw()) {
      if (bytes >= LINE_BYTES) continue;
      page.push(row);
      for (const value of row) bytes += sizeOf(value);
    }
    database.rowsRead += cursor.rowsRead;
    if (page.length > 0) yield page;
    if (bytes < LINE_BYTES && page.length < limit) return;
    last = page.at(-1);
    limit = bytes < LINE_BYTES ? Math.min(2 * limit, LINE_ROWS) : page.length;
  }
}

function* backupLines(core: Core, tables: Table[], held?: ReturnType<Snapshot["take"]>): Generator<Uint8Array, void> {
  const writer = new SectionWriter();
  try {
    const { id } = core.identity.profile;
    yield writer.begin({ kind: "device", id, token_keys: secretsOf(core.env).tokenKeys }, core.now());
    for (const table of tables) {
      const { name, definition, columns, indexes } = table;
      yield writer.line({ table: name, definition, columns: columns.map((column) => column.name), indexes });
      if (SAVED_EMPTY.test(name)) continue;
      for (const page of pagesOf(core, table, held?.renew))
        yield writer.line({ rows: page.map((row) => row.map(encode)) });
    }
  } finally {
    held?.release();
  }
  yield writer.end();
}

/** All that the device has stored at this moment. */
export function exportDevice(core: Core, snapshot: Snapshot): ReadableStream<Uint8Array> {
  const tables = deviceTables(core.database);
  if (core.database.usage().bytes <= SMALL) return streamOf([...backupLines(core, tables)].values());
  return streamOf(backupLines(core, tables, snapshot.take(tables)));
}
