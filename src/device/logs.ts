import { bootedAt } from "../model/boot.ts";
import { pageOf } from "../model/fields.ts";
import { Hook } from "../model/hook.ts";
import { LIMITS } from "../model/limits.ts";
import { type LogEntry, type LogLine, type LogPage, type LogQuery, matchesLog } from "../model/logs.ts";
import { cutText } from "../model/text.ts";
import { HOUR, iso, timeOfMillis } from "../model/time.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";
import { Ring } from "../storage/ring.ts";
import type { Vitals } from "./vitals.ts";

/** The two log rings. An error goes into both, under one `seq`. */
export class Logs {
  /** Called for each entry, once it is stored. */
  readonly appended = new Hook<[entry: LogEntry]>();
  private readonly rings: Record<LogQuery["ring"], Ring<LogEntry>>;
  /** The last `seq` before the rings were cleared: followers rely on the numbers never falling. */
  private readonly clearedAt: Document<number>;
  /** Entries that have their numbers and wait for the keyspace's commit. */
  private aside: LogEntry[] = [];

  constructor(
    private readonly database: Database,
    private readonly vitals: Vitals,
    private readonly now: () => number,
  ) {
    this.rings = {
      recent: new Ring(database, "logs_recent", LIMITS.recentLogs),
      errors: new Ring(database, "logs_errors", LIMITS.errorLogs),
    };
    this.clearedAt = new Document(database, "logs_cleared_at");
  }

  get lastSeq(): number {
    return this.rings.recent.newest?.seq ?? this.clearedAt.get() ?? 0;
  }

  /** Stores lines, or puts them behind any that are set aside, and gives the `seq` of the last. */
  append(lines: LogLine[]): number {
    const mustWait = this.aside.length > 0;
    const seq = this.setAside(lines);
    if (!mustWait) this.storeAside();
    return seq;
  }

  /** Numbers lines without storing them yet, and gives the `seq` of the last. */
  setAside(lines: LogLine[]): number {
    const first = this.lastSeq + this.aside.length + 1;
    this.aside.push(...lines.map((line, at) => this.entryOf(line, first + at)));
    return first + lines.length - 1;
  }

  dropAside(): void {
    this.aside = [];
  }

  storeAside(): void {
    const entries = this.aside.splice(0);
    if (entries.length === 0) return;
    this.database.transaction(() => {
      this.rings.recent.append(entries);
      this.rings.errors.append(entries.filter(({ level }) => level === "error"));
      this.database.afterCommit(() => {
        for (const entry of entries) this.appended.call(entry);
      });
    });
  }

  clear(): void {
    this.database.transaction(() => {
      this.clearedAt.set(this.lastSeq);
      for (const ring of Object.values(this.rings)) ring.clear();
    });
  }

  page(query: LogQuery): LogPage {
    const { limit, before = Number.POSITIVE_INFINITY } = query;
    const ring = this.rings[query.ring];
    const after = query.cursor ?? query.after;
    const source =
      after === undefined
        ? ring.before(ring.lastWhere(({ seq }) => seq < before) + 1, Math.min(limit + 1, 100))
        : ring.after(ring.lastWhere(({ seq }) => seq <= after));
    const found: LogEntry[] = [];
    for (const [, entry] of source) {
      if (entry.seq < before && matchesLog(entry, query) && found.push(entry) > limit) break;
    }
    const { items, next } = pageOf(found, limit, ({ seq }) => seq);
    return after === undefined ? { entries: items.reverse(), next: null } : { entries: items, next };
  }

  private entryOf({ level, type, message, time, localTime, status }: LogLine, seq: number): LogEntry {
    return {
      seq,
      time: iso(time ?? this.timeOf(localTime)),
      level,
      type: cutText(type.trim(), LIMITS.fieldName) || "log",
      message: cutText(message.trimEnd(), LIMITS.logLineBytes),
      local_time: localTime,
      status,
    };
  }

  private timeOf(localTime: number | undefined): number {
    const now = this.now();
    if (localTime === undefined) return now;
    const { boot } = this.vitals.current;
    const start = bootedAt(boot);
    const time = start === null ? undefined : timeOfMillis(localTime, start, now);
    // A line that seems much older than the last heartbeat is from a boot that no heartbeat has told of yet.
    return time !== undefined && time > (boot.told?.at ?? now) - HOUR ? time : now;
  }
}
