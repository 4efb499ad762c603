const TIME_UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
  ["s", 1],
] as const;

/** A duration in its two largest units, which are those that flags take: "45s", "5m", "1h 30m". */
export function formatDuration(seconds: number): string {
  let rest = Math.max(0, Math.round(seconds));
  const amounts = TIME_UNITS.map(([unit, size]) => {
    const amount = Math.floor(rest / size);
    rest -= amount * size;
    return amount > 0 ? `${amount}${unit}` : "";
  });
  const first = amounts.findIndex((amount) => amount !== "");
  return first < 0 ? "0s" : `${amounts[first]} ${amounts[first + 1] ?? ""}`.trim();
}

/** How long it has been since an ISO 8601 time. */
export function formatSince(time: string, now = Date.now()): string {
  return formatDuration((now - Date.parse(time)) / 1000);
}

export function formatAgo(time: string | null | undefined, now = Date.now()): string {
  return time ? `${formatSince(time, now)} ago` : "never";
}
