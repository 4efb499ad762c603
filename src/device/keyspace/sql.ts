import type { Sql, SqlValue } from "../../redis/sql.ts";
import { COST, spend } from "../../redis/work.ts";
import type { Core } from "../core.ts";

/** Counting or copying a whole table cannot be done in parts, so no size of it may use up a command's allowance. */
const MOST_FOR_A_STATEMENT = 500_000;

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
      const forRows = COST.rowScanned * rowsRead + COST.rowRead * rows.length + COST.rowWritten * rowsWritten;
      spend(Math.min(COST.statement + forRows + COST.step * bytes, MOST_FOR_A_STATEMENT));
      return rows;
    },
    transaction: (work) => database.transaction(work),
    size: () => sql.databaseSize,
  };
}
