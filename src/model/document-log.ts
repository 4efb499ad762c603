import { type Boot, bootedAt } from "./boot.ts";
import type { DocumentEntry } from "./heartbeat.ts";
import { LIMITS } from "./limits.ts";
import { type LogLine, levelOf } from "./logs.ts";
import { MILLIS_WRAP, MINUTE, SECOND, timeOfMillis } from "./time.ts";
import { sha256 } from "./tokens.ts";

// The status document repeats its last entries each time, and they have no ids. An entry is known by its text and
// `millis()`, which is not quite enough: firmware corrects its time once the clock is set, a persistent log carries
// it over a reboot, and a new boot can write the very same line at the very same `millis()`.

/** An entry that is stored already. */
export interface Seen {
  key: string;
  time: number;
  /** Its time came from the device's clock. */
  clocked: boolean;
  boot: number;
}

function keyOf({ localTime, status, type, message }: DocumentEntry): string {
  return sha256(JSON.stringify([localTime, status, type, message])).slice(0, 16);
}

/** Where the entries of the running boot begin: `millis()` only rises within a boot, and none is in the future. */
function currentFrom(entries: DocumentEntry[], keys: string[], start: number | null, now: number): number {
  let later = Number.POSITIVE_INFINITY;
  for (let at = entries.length - 1; at >= 0; at--) {
    const millis = entries[at]?.localTime ?? null;
    if (millis === null) continue;
    const time = start === null ? millis : timeOfMillis(millis, start, now);
    if (time === undefined || time > later || keys[at] === keys[at + 1]) return at + 1;
    later = time;
  }
  return 0;
}

function estimate({ localTime }: DocumentEntry, current: boolean, boot: Boot, now: number): number {
  const start = bootedAt(boot);
  if (localTime === null || start === null) return now;
  if (current) return timeOfMillis(localTime, start, now) ?? now;
  return (boot.previousAt === null ? undefined : timeOfMillis(localTime, boot.previousAt, start)) ?? start;
}

/** Some firmware lists the newest entry first. */
function oldestFirst(entries: DocumentEntry[]): DocumentEntry[] {
  const step = (from: DocumentEntry, to: DocumentEntry): number => {
    if (from.time !== null && to.time !== null) return to.time - from.time;
    const millis = (to.localTime ?? 0) - (from.localTime ?? 0);
    return Math.abs(millis) > MILLIS_WRAP / 2 ? -millis : millis;
  };
  const steps = entries.slice(1).map((entry, at) => step(entries[at] ?? entry, entry));
  const clocked = entries.filter(({ time }) => time !== null).length;
  // One step back without a clock is a reboot, not an order.
  const falling = steps.every((size) => size < 0) && (steps.length > 1 || clocked > 1);
  return falling ? entries.toReversed() : entries;
}

/** Picks the entries that are new, with their true times, and gives what to remember for the next document. */
export function newEntries(
  posted: DocumentEntry[],
  seen: Seen[],
  { boot, persistent, now }: { boot: Boot; persistent: boolean; now: number },
): { lines: LogLine[]; seen: Seen[] } {
  const entries = oldestFirst(posted);
  const keys = entries.map(keyOf);
  const firstCurrent = currentFrom(entries, keys, bootedAt(boot), now);
  // A log that outlived the reboot still holds the last entry that was seen.
  const carriedOver = persistent && keys.includes(seen.at(-1)?.key ?? "");
  const unmatched = new Set(seen);
  const matched: Seen[] = [];
  const lines: LogLine[] = [];

  for (const [at, entry] of entries.entries()) {
    const current = at >= firstCurrent;
    const key = keys[at] ?? "";
    const alike = [...unmatched].filter((old) => {
      if (old.key !== key) return false;
      if (entry.time === null) return !current || old.boot === boot.count || carriedOver;
      const apart = Math.abs(entry.time - old.time);
      return old.clocked ? apart <= 2 * SECOND : apart <= 2 * MINUTE || old.boot === boot.count;
    });
    const old = alike.find((candidate) => (candidate.boot === boot.count) === current) ?? alike[0];
    if (old) {
      unmatched.delete(old);
      matched.push(old);
      continue;
    }
    const time = entry.time ?? estimate(entry, current, boot, now);
    matched.push({ key, time, clocked: entry.time !== null, boot: current ? boot.count : boot.count - 1 });
    const { status, type, message, localTime } = entry;
    lines.push({ level: levelOf(status) ?? "error", type, message, status, time, localTime: localTime ?? undefined });
  }
  return { lines, seen: [...unmatched, ...matched].slice(-LIMITS.documentEntries) };
}
