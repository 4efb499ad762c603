import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Database } from "../../src/storage/database.ts";
import { DOCUMENTS_TABLE, Document } from "../../src/storage/document.ts";
import { Ring, ringTable } from "../../src/storage/ring.ts";
import { migrate } from "../../src/storage/schema.ts";

function withDatabase(work) {
  return runInDurableObject(env.DEVICE.getByName(crypto.randomUUID()), (_, state) => work(new Database(state.storage)));
}

test("a ring that is opened afresh agrees with the end of a list", () =>
  withDatabase(async (database) => {
    database.run(ringTable("ring"));
    const batches = fc.array(fc.nat(30), { maxLength: 8 });
    const property = fc.property(fc.integer({ min: 1, max: 12 }), batches, fc.nat(80), (capacity, sizes, from) => {
      const open = () => new Ring(database, "ring", capacity);
      open().clear();
      const list = [];
      for (const size of sizes) {
        const batch = Array.from({ length: size }, (_, at) => list.length + at + 1);
        open().append(batch);
        list.push(...batch);
      }
      const kept = list.slice(-capacity).map((value) => [value, value]);
      expect([open().end, open().newest]).toEqual([list.length, list.at(-1)]);
      expect([...open().after(from)]).toEqual(kept.filter(([at]) => at > from));
      expect([...open().before(from, 3)]).toEqual(kept.filter(([at]) => at < from).reverse());
      expect([...open().after(open().lastWhere((value) => value <= from))]).toEqual(kept.filter(([at]) => at > from));
    });
    await fc.assert(property, { seed: 2016, numRuns: 300 });
  }));

test("a failed transaction leaves memory and storage as they were, and its effects never run", () =>
  withDatabase((database) => {
    database.run(DOCUMENTS_TABLE);
    const document = new Document(database, "d");
    const effects = [];
    database.transaction(() => {
      document.set("outer");
      database.afterCommit(() => effects.push("outer"));
      const inner = () =>
        database.transaction(() => {
          document.set("inner");
          database.afterCommit(() => effects.push("inner"));
          throw new Error("undone");
        });
      expect(inner).toThrow("undone");
      expect(effects).toEqual([]);
    });
    expect([document.get(), new Document(database, "d").get(), effects]).toEqual(["outer", "outer", ["outer"]]);
  }));

test("migrations run once and in order, as a whole, and newer data is refused", () =>
  withDatabase((database) => {
    const first = ["CREATE TABLE t (a)", "INSERT INTO t VALUES (1)"];
    const second = ["UPDATE t SET a = a * 10"];
    migrate(database, "part", [first]);
    expect(() => migrate(database, "part", [first, second, ["not SQL"]])).toThrow("Storage failed");
    migrate(database, "part", [first, second]);
    migrate(database, "part", [first, second]);
    expect(database.all("SELECT a FROM t")).toEqual([{ a: 10 }]);
    expect(() => migrate(database, "part", [first])).toThrow("newer release");
  }));
