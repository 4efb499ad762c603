import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { FLEET_MIGRATIONS } from "../../src/fleet/schema.ts";
import { Status } from "../../src/fleet/status.ts";
import { Database } from "../../src/storage/database.ts";
import { migrate } from "../../src/storage/schema.ts";
import { Random } from "../support/redis/random.ts";

function withStatus(work) {
  return runInDurableObject(env.FLEET.getByName(crypto.randomUUID()), (_, state) => {
    const database = new Database(state.storage);
    migrate(database, "fleet", FLEET_MIGRATIONS);
    work(new Status(database), database);
  });
}

function report(id, state, version, { incarnation = 1, events = [], as_of = "2026" } = {}) {
  const device = { id, name: id, state, tags: ["t"], public: false, as_of };
  return { incarnation, version, device, events: events.map((seq) => ({ seq })) };
}

test("reordered and repeated reports end in the newest state, with each event heard once", () =>
  withStatus((status) => {
    const heard = [];
    status.reported.add((_, events) => heard.push(...events.map(({ seq }) => seq)));
    const [first, second, third] = [
      report("a", "online", 1, { events: [1] }),
      report("a", "late", 2, { events: [1, 2] }),
      report("a", "offline", 3, { events: [1, 2, 3] }),
    ];
    for (const each of [first, third, second, third, report("a", "new", 3, { as_of: "2025" })]) status.report(each);
    expect(heard).toEqual([1, 2, 3]);
    expect(status.page("all", { limit: 10 })).toMatchObject({
      counts: { total: 1, offline: 1, online: 0 },
      devices: [{ state: "offline" }],
    });
  }));

test("a report that arrives after the removal does not bring a device back, but a new device may take its id", () =>
  withStatus((status) => {
    status.report(report("a", "online", 5));
    status.remove("A", 1);
    status.report(report("a", "late", 6));
    expect(status.page("all", { limit: 10 }).counts.total).toBe(0);
    status.report(report("a", "new", 1, { incarnation: 2 }));
    status.report(report("a", "offline", 7));
    expect(status.find("a").state).toBe("new");
  }));

test("a page reads as many rows with 10,000 devices as with 1,000, whatever its filters", () =>
  withStatus((status, database) => {
    const idOf = (i) => `d${String(i).padStart(5, "0")}`;
    const rowsOf = (reader, [audience, filter, length]) => {
      const before = database.rowsRead;
      expect(reader.page(audience, { limit: 100, ...filter }).devices).toHaveLength(length);
      return database.rowsRead - before;
    };
    let added = 0;
    const rowsWith = (size) => {
      for (; added < size; added++) status.report(report(idOf(added), added % 5 ? "online" : "late", 1));
      const pages = [
        ...[{}, { state: "late" }, { tag: "t" }, { cursor: "d00500" }, { q: "d0" }].map((each) => ["all", each, 100]),
        ["all", { q: idOf(size - 1) }, 1],
        ["all", { tag: "t", state: "offline" }, 0],
        ["all", { q: "d", state: "paused" }, 0],
        ["public", { q: "d" }, 0],
      ];
      const awake = pages.map((page) => rowsOf(status, page));
      return { awake, woken: pages.map((page) => rowsOf(new Status(database), page)) };
    };
    const [small, large] = [rowsWith(1000), rowsWith(10_000)];
    expect(large.awake).toEqual(small.awake);
    expect(Math.max(...small.awake)).toBeLessThan(320);
    expect(Math.max(...large.woken.map((rows, i) => rows - small.woken[i]))).toBeLessThan(5);
  }));

test("a routine report writes one row", () =>
  withStatus((status, database) => {
    status.report(report("a", "online", 1));
    const before = database.rowsWritten;
    status.report(report("a", "online", 2));
    expect(database.rowsWritten - before).toBe(1);
  }));

test("every filter lists what a plain search of the devices finds, as they come, change and go", () =>
  withStatus((status, database) => {
    const random = new Random(1);
    // Capitals and line feeds are what the directory marks its entries with.
    const word = () =>
      random.pick("K", "k", "E", "TbarnE", "barn", "Barn door", "P", "U", "\n", "\0", "Ü", "ΑΣ", "🐔", "%");
    const someId = () => `${random.pick("K", "barn-", "z")}${random.int(0, 500)}`;
    const someState = () => random.pick("new", "online", "late", "offline", "paused");
    const devices = new Map();
    const blocks = () => database.first("SELECT count(*) AS count FROM directory").count;

    function check() {
      const maybe = (value) => (random.chance(0.5) ? value : undefined);
      const audience = random.pick("all", "public");
      const query = {
        state: maybe(someState()),
        tag: maybe(word()),
        q: maybe(random.pick(word(), word() + word(), someId())),
      };
      const [cursor, limit] = [maybe(someId()), random.pick(1, 20, 1000)];
      const expected = [...devices.keys()].sort().filter((key) => {
        const { id, name, state, tags, public: isPublic } = devices.get(key);
        return (
          key > (cursor ?? "").toLowerCase() &&
          (isPublic || audience === "all") &&
          (query.state ?? state) === state &&
          (!query.tag || tags.some((tag) => tag.toLowerCase() === query.tag.toLowerCase())) &&
          `${id}\n${name}`.toLowerCase().includes((query.q ?? "").toLowerCase())
        );
      });
      const page = random.pick(status, new Status(database)).page(audience, { ...query, cursor, limit });
      expect(page.devices.map(({ id }) => id.toLowerCase())).toEqual(expected.slice(0, limit));
      expect(page.next).toBe(expected.length > limit ? expected[limit - 1] : null);
    }

    for (let step = 1; step <= 2500; step++) {
      const id = someId();
      const name = (word() + word()).padEnd(random.pick(0, 128), "-") + word();
      const device = { id, name, state: someState(), tags: [word(), "t".repeat(64)], public: random.chance(0.5) };
      const change = { incarnation: step, version: 1, device, events: [] };
      if (random.chance(0.05)) {
        const fail = () => {
          status.report(change);
          throw new Error("undone");
        };
        expect(() => database.transaction(fail)).toThrow("undone");
      } else if (random.chance(0.1)) {
        status.remove(id, step);
        devices.delete(id.toLowerCase());
      } else {
        status.report(change);
        devices.set(id.toLowerCase(), device);
      }
      if (step % 8 === 0) check();
    }
    expect(blocks()).toBeGreaterThan(2);
    for (const key of devices.keys()) {
      status.remove(key, 9999);
      devices.delete(key);
      if (devices.size % 50 === 0) check();
    }
    expect(blocks()).toBe(1);
  }));

test("devices that were stored before there was a directory can be searched", () =>
  runInDurableObject(env.FLEET.getByName(crypto.randomUUID()), (_, state) => {
    const database = new Database(state.storage);
    migrate(database, "fleet", FLEET_MIGRATIONS.slice(0, 1));
    for (const id of ["Attic", "barn", "cattle"]) {
      const key = id.toLowerCase();
      database.run("INSERT INTO devices VALUES (?, 1, 1, 0, ?)", key, JSON.stringify(report(id, "late", 1).device));
      database.run("INSERT INTO listings VALUES ('all', ?, ?)", key, `${key}\n${key}`);
    }
    migrate(database, "fleet", FLEET_MIGRATIONS);
    const ids = (filter) => new Status(database).page("all", { limit: 10, ...filter }).devices.map(({ id }) => id);
    expect(ids({})).toEqual(["Attic", "barn", "cattle"]);
    expect(ids({ q: "att", tag: "t", state: "late" })).toEqual(["Attic", "cattle"]);
  }));
