import type { Counts, DeviceView, StatusPage, StatusQuery } from "../model/device.ts";
import type { DeviceEvent, Report } from "../model/events.ts";
import { pageOf } from "../model/fields.ts";
import { Hook } from "../model/hook.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";
import { Directory } from "./directory.ts";

/** Whom a caller may see. */
export type Audience = "all" | "public";

export type PageQuery = Omit<StatusQuery, "fresh">;

type Listed = { key: string; view: string };
type Stored = { incarnation: number; version: number; event_seq: number; view: string };

const NOBODY: Counts = { total: 0, new: 0, online: 0, late: 0, offline: 0, paused: 0 };

const tagList = (tag: string): string => `tag:${tag.toLowerCase()}`;

/** The lists that a device is on. They are read in order, so a page of one costs its length. */
function listsOf(device: DeviceView | undefined): string[] {
  if (!device) return [];
  const tags = device.tags.map(tagList);
  return ["all", `all:${device.state}`, ...(device.public ? ["public", `public:${device.state}`] : []), ...tags];
}

function counted(counts: Counts, device: DeviceView | undefined, step: 1 | -1): Counts {
  return device ? { ...counts, total: counts.total + step, [device.state]: counts[device.state] + step } : counts;
}

/** The last report of every device. */
export class Status {
  /** Called within the transaction that takes a report, with the events that are new, each exactly once. */
  readonly reported = new Hook<[device: DeviceView, events: DeviceEvent[], before: DeviceView | undefined]>();
  readonly removed = new Hook<[device: DeviceView]>();
  private readonly counts: Document<Record<Audience, Counts>>;
  private readonly directory: Directory;

  constructor(private readonly database: Database) {
    this.counts = new Document(database, "counts");
    this.directory = new Directory(database);
  }

  find(id: string): DeviceView | undefined {
    const stored = this.stored(id.toLowerCase());
    return stored && JSON.parse(stored.view);
  }

  report({ incarnation, version, device, events }: Report): void {
    const key = device.id.toLowerCase();
    const stored = this.stored(key);
    const before: DeviceView | undefined = stored && JSON.parse(stored.view);
    const same = stored?.incarnation === incarnation ? stored : undefined;
    if (incarnation < (stored?.incarnation ?? this.removedAt(key) + 1)) return;
    if (same && before && (version < same.version || (version === same.version && device.as_of < before.as_of))) return;

    const fresh = events.filter(({ seq }) => seq > (same?.event_seq ?? 0));
    const eventSeq = fresh.at(-1)?.seq ?? same?.event_seq ?? 0;
    this.database.transaction(() => {
      const insert = "INSERT OR REPLACE INTO devices VALUES (?, ?, ?, ?, ?)";
      this.database.run(insert, key, incarnation, version, eventSeq, JSON.stringify(device));
      this.relist(key, before, device);
      this.reported.call(device, fresh, before);
    });
  }

  /** Remembers the removal, so that a report still on its way cannot bring the device back. */
  remove(id: string, incarnation: number): void {
    const key = id.toLowerCase();
    const before = this.find(id);
    this.database.transaction(() => {
      this.database.run("INSERT OR REPLACE INTO removed_devices VALUES (?, ?)", key, incarnation);
      this.database.run("DELETE FROM devices WHERE key = ?", key);
      this.relist(key, before, undefined);
      if (before) this.removed.call(before);
    });
  }

  page(audience: Audience, query: PageQuery): StatusPage {
    const page = this.storedPage(audience, query);
    return { ...page, devices: page.devices.map((view) => JSON.parse(view)) };
  }

  /** A page whose devices are still JSON. */
  storedPage(audience: Audience, query: PageQuery): StatusPage<string> {
    const { items, next } = pageOf(this.listed(audience, query), query.limit, ({ key }) => key);
    return { counts: this.counts.get()?.[audience] ?? NOBODY, devices: items.map(({ view }) => view), next };
  }

  /** One more device than the limit. A filter that has a list of its own reads that, and any other the directory. */
  private listed(audience: Audience, { state, tag, q, limit, cursor = "" }: PageQuery): Listed[] {
    const byState = state ? `${audience}:${state}` : audience;
    const after = cursor.toLowerCase();
    if (q || (tag !== undefined && byState !== "all")) {
      const keys = this.directory.find({ state, tag, q, onlyPublic: audience === "public" }, after, limit + 1);
      return this.database.all<Listed>(
        "SELECT key, view FROM devices WHERE key IN (SELECT value FROM json_each(?)) ORDER BY key",
        JSON.stringify(keys),
      );
    }
    return this.database.all<Listed>(
      `SELECT key, view FROM listings CROSS JOIN devices USING (key)
       WHERE list = ? AND listings.key > ? ORDER BY listings.key LIMIT ?`,
      tag === undefined ? byState : tagList(tag),
      after,
      limit + 1,
    );
  }

  private stored(key: string): Stored | undefined {
    return this.database.first<Stored>("SELECT incarnation, version, event_seq, view FROM devices WHERE key = ?", key);
  }

  private removedAt(key: string): number {
    const query = "SELECT incarnation FROM removed_devices WHERE key = ?";
    return this.database.first<{ incarnation: number }>(query, key)?.incarnation ?? -1;
  }

  private relist(key: string, before: DeviceView | undefined, after: DeviceView | undefined): void {
    const [old, fresh] = [listsOf(before), listsOf(after)];
    for (const list of old.filter((name) => !fresh.includes(name))) {
      this.database.run("DELETE FROM listings WHERE list = ? AND key = ?", list, key);
    }
    for (const list of fresh.filter((name) => !old.includes(name))) {
      this.database.run("INSERT OR REPLACE INTO listings VALUES (?, ?)", list, key);
    }
    this.directory.update(key, before, after);
    if (before?.state === after?.state && before?.public === after?.public) return;
    const counts = this.counts.get() ?? { all: NOBODY, public: NOBODY };
    const shown = (device: DeviceView | undefined): DeviceView | undefined => (device?.public ? device : undefined);
    this.counts.set({
      all: counted(counted(counts.all, before, -1), after, 1),
      public: counted(counted(counts.public, shown(before), -1), shown(after), 1),
    });
  }
}
