import type { VNode } from "preact";
import type { EventPage, Span } from "../../model/events.ts";
import { counted, formatDuration, STATE_NAMES } from "../../model/wording.ts";
import { formatMoment } from "../format/dates.ts";
import { Ago } from "../ui/time.tsx";
import { slicesOf } from "./slices.ts";

const SLICES = 72;

export function uptimeText({ uptime_percent, spans }: EventPage): string {
  if (uptime_percent === null) return "Counted from the first heartbeat, and not while paused";
  const outages = spans.filter(({ state }) => state === "offline");
  const down = outages.reduce((sum, { from, to }) => sum + Date.parse(to) - Date.parse(from), 0);
  const detail =
    outages.length > 0 ? `${counted(outages.length, "outage")}, ${formatDuration(down / 1000)} in all` : "no outage";
  return `${Math.floor(uptime_percent * 100) / 100}% · ${detail}`;
}

/** The last state has lasted `until` the device was last read. */
export function UptimeBar({ spans, until }: { spans: Span[]; until: string }): VNode | null {
  const [first] = spans;
  if (!first) return null;
  const lasting = spans.slice(-1).map((span) => ({ ...span, to: until > span.to ? until : span.to }));
  const slices = slicesOf([...spans.slice(0, -1), ...lasting], SLICES);
  const down = slices.filter(({ state }) => state === "offline").length;
  return (
    <div>
      <div class="uptime" role="img" aria-label={`Offline during ${down} of ${slices.length} slices of time`}>
        {slices.map(({ from, state }, at) => (
          <span key={at} data-tone={state} title={`${formatMoment(from)}: ${STATE_NAMES[state]}`} />
        ))}
      </div>
      <p class="ends muted small">
        <Ago time={first.from} />
        <span>now</span>
      </p>
    </div>
  );
}
