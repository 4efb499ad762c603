import { InvalidArgumentError } from "commander";

/** Makes a parser for an option that takes a whole number. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^\d+$/.test(text) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export const parsePort = wholeNumber(0, 65535);

const SECONDS_IN: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** Reads "90", "90s", "5m", "2h" or "1d" as seconds. */
export function parseSeconds(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([smhd]?)$/.exec(text.trim().toLowerCase()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError("Give seconds, or a time such as 5m, 2h or 1d.");
  return Math.round(Number(amount) * (SECONDS_IN[unit ?? ""] ?? 1));
}

/** Reads "2h" as two hours ago. Anything else is a point in time, for the API to read. */
export function parseSince(text: string): string {
  if (!/^[\d.]+\s*[smhd]$/i.test(text.trim())) return text;
  return new Date(Math.max(0, Date.now() - parseSeconds(text) * 1000)).toISOString();
}

/** Collects an option that may be repeated, or hold a list with commas. */
export function collectList(text: string, earlier: string[] = []): string[] {
  const items = text.split(",").map((item) => item.trim());
  return [...earlier, ...items.filter((item) => item !== "")];
}
