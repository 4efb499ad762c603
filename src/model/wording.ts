import type { Counts } from "./device.ts";
import type { State } from "./presence.ts";

// Wording that the dashboard shares with the public status page or the CLI.

export const STATE_NAMES: Record<State, string> = {
  online: "Online",
  late: "Late",
  offline: "Offline",
  new: "New",
  paused: "Paused",
};

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  // The first toLocaleString in an isolate takes most of the CPU time that the free plan gives a request.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}

/** In its largest unit, and a smaller one where that adds something: "45 s", "12 min", "3 h 20 min", "9 days". */
export function formatDuration(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  const [minutes, hours] = [Math.floor(whole / 60), Math.floor(whole / 3600)];
  if (whole < 60) return `${whole} s`;
  if (minutes < 60) return `${minutes} min`;
  if (hours >= 48) return counted(Math.floor(hours / 24), "day");
  return hours < 10 && minutes % 60 > 0 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB"];
  const step = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** step).toFixed(1))} ${units[step]}`;
}

/** The one thing to know about a fleet: its worst state. */
export function summaryOf(counts: Counts): { headline: string; tone: State } {
  const are = (count: number): string => counted(count, "device is", "devices are");
  for (const tone of ["offline", "late"] as const) {
    if (counts[tone] > 0) return { headline: `${are(counts[tone])} ${tone}`, tone };
  }
  if (counts.online > 1 && counts.online === counts.total) {
    return { headline: `All ${are(counts.total)} online`, tone: "online" };
  }
  if (counts.online > 0) return { headline: `${are(counts.online)} online`, tone: "online" };
  if (counts.new > 0) return { headline: "Waiting for a first heartbeat", tone: "new" };
  return { headline: counts.paused > 0 ? `${are(counts.paused)} paused` : "Welcome to Roost", tone: "paused" };
}
