import { formatDuration } from "../../model/wording.ts";

const clock = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const day = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export function formatClock(time: number | string): string {
  return clock.format(new Date(time));
}

export function formatDay(time: number | string): string {
  return day.format(new Date(time));
}

export function formatMoment(time: number | string): string {
  return `${formatDay(time)}, ${formatClock(time)}`;
}

export function formatAgo(time: string, now: number): string {
  const seconds = (now - Date.parse(time)) / 1000;
  return seconds < 2 ? "just now" : `${formatDuration(seconds)} ago`;
}

/** A time that someone has set. Unlike one that has passed, it is not rounded: "90 s", "5 min", "36 h". */
export function formatPeriod(seconds: number): string {
  if (seconds === 0 || seconds % 60 !== 0) return `${seconds} s`;
  if (seconds % 3600 !== 0) return `${seconds / 60} min`;
  return seconds % 86_400 === 0 ? formatDuration(seconds) : `${seconds / 3600} h`;
}

/** "4:05" or "23:59:58". */
export function formatCountdown(seconds: number): string {
  const whole = Math.max(0, Math.ceil(seconds));
  if (whole >= 2 * 86_400) return formatDuration(whole);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (value: number): string => `${value}`.padStart(2, "0");
  return `${hours > 0 ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole % 60)}`;
}
