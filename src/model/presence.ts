import { SECOND } from "./time.ts";

export const STATES = ["new", "online", "late", "offline", "paused"] as const;
export type State = (typeof STATES)[number];

export interface Schedule {
  period: number;
  grace: number;
  paused: boolean;
}

export interface Signs {
  lastSeen: number | null;
  /** A sleep that the last heartbeat announced. */
  sleep: { from: number; until: number } | null;
}

/** When the next sign of life is expected. */
export function expectedAt({ lastSeen, sleep }: Signs, { period }: Schedule): number | null {
  if (lastSeen === null) return null;
  const usual = lastSeen + period * SECOND;
  if (!sleep) return usual;
  // A last log line or QUIT on the way to sleep must not undo the announcement.
  return lastSeen > sleep.from ? Math.max(usual, sleep.until) : sleep.until;
}

/** When a device that stays silent becomes late and offline. */
export function deadlines(signs: Signs, schedule: Schedule): { late: number; offline: number } | null {
  const expected = expectedAt(signs, schedule);
  if (expected === null || schedule.paused) return null;
  // A sketch that waits one period and then connects arrives seconds after it. Without leeway it would go late and
  // come back every time, at nine times the rows.
  const leeway = Math.min(10 * SECOND, (Math.min(schedule.period, schedule.grace) * SECOND) / 20);
  return { late: expected + leeway, offline: expected + schedule.grace * SECOND };
}

export function stateAt(now: number, signs: Signs, schedule: Schedule): State {
  if (schedule.paused) return "paused";
  const due = deadlines(signs, schedule);
  if (!due) return "new";
  if (now >= due.offline) return "offline";
  return now >= due.late ? "late" : "online";
}
