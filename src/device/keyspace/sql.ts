import type { Sql, SqlValue } from "../../redis/sql.ts";
import { COST, spend } from "../../redis/work.ts";
import type { Core } from "../core.ts";

function bytesIn(values: readonly SqlValue[]): number {
  let bytes = 0;
  for (const value of values) {
    if (typeof value === "string") bytes += value.length;
    else if (typeof value === "object") bytes += value?.byteLength ?? 0;
  }
  return bytes;
}

/** The engine's port onto the object's database. It takes rows as arrays, and counts them with all the others. */
export function sqlOf({ state, database }: Core): Sql {
  const { sql } = state.storage;
  return {
    query(statement, values = []) {
      if (database.retired) throw new Error("the keyspace was erased or replaced");
      const cursor = sql.exec(statement, ...values);
      const rows: SqlValue[][] = Array.from(cursor.raw());
      const { rowsRead, rowsWritten } = cursor;
      database.rowsRead += rowsRead;
      database.rowsWritten += rowsWritten;
      let bytes = bytesIn(values);
      for (const row of rows) bytes += bytesIn(row);
      spend(COST.statement + COST.rowRead * rowsRead + COST.rowWritten * rowsWritten + COST.step * bytes);
      return rows;
    },
    transaction: (work) => database.transaction(work),
    size: () => sql.databaseSize,
  };
}
