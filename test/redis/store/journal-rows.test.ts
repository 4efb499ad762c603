import { expect, test } from "vitest";
import { Journal } from "../../../src/redis/store/journal.ts";

test.each([1, 300, 20_000])("commits of %i bytes stay in few rows, in order, and are seldom rewritten", (size) => {
  let rows = [];
  let written = 0;
  const tables = {
    readJournal: () => rows,
    deleteJournalFrom(from) {
      rows = rows.filter(([id]) => id < from);
    },
    writeJournal(id, row) {
      rows.push([id, row]);
      written += row.length;
    },
  };
  const journal = new Journal(tables);
  const row = { type: "string", expires: null, size, used: 0, owner: 0, value: "v".repeat(size) };
  const keys = [];
  let mostRows = 0;
  while (journal.hasRoomFor(size) && keys.length < 20_000) {
    keys.push(`key:${keys.length}`);
    journal.add({ space: 0, key: keys.at(-1), row, tableSize: 0, tableExpires: false });
    journal.write(0);
    mostRows = Math.max(mostRows, rows.length);
  }
  expect(mostRows).toBeLessThan(30);
  expect(written / rows.reduce((sum, [, text]) => sum + text.length, 0)).toBeLessThan(7);
  expect(Array.from(new Journal(tables).replay(), ({ key }) => key)).toEqual(keys);
});
