import { z } from "zod";
import type { DeviceView } from "./device.ts";
import { instant, limit, next, position, timestamp } from "./fields.ts";
import { STATES, type State } from "./presence.ts";

/** The events that are no change of state. */
export const INCIDENTS = ["rebooted", "ip_changed", "ddns_failed", "ddns_recovered", "firmware_failed"] as const;
export const EVENT_TYPES = [...STATES, ...INCIDENTS] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export const eventSchema = z
  .object({
    seq: z.number().int(),
    time: timestamp,
    type: z.enum(EVENT_TYPES).describe("The state that the device came into, or what else happened"),
    message: z.string(),
    from: z.string().optional().describe("The state or address before"),
    to: z.string().optional(),
  })
  .meta({ id: "Event" });
export type DeviceEvent = z.infer<typeof eventSchema>;

export const eventQuery = z.object({
  since: instant.optional().describe("Where the list and the uptime begin; else at the oldest event kept"),
  limit: limit(100),
  cursor: position.optional(),
});
export type EventQuery = z.infer<typeof eventQuery>;

const spanSchema = z.object({ state: z.enum(STATES), from: timestamp, to: timestamp });
export type Span = z.infer<typeof spanSchema>;

export const eventPageSchema = z.object({
  events: z.array(eventSchema).describe("Newest first"),
  uptime_percent: z.number().nullable().describe("Online or late, out of the time that it was watched"),
  spans: z.array(spanSchema).describe("The states over time, oldest first"),
  next,
});
export type EventPage = z.infer<typeof eventPageSchema>;

/** Turns state changes, oldest first, into the stretches between two times. */
export function spansOf(changes: { state: State; time: string }[], from: string, to: string): Span[] {
  return changes
    .map(({ state, time }, at) => ({ state, from: time > from ? time : from, to: changes[at + 1]?.time ?? to }))
    .filter((span) => span.from <= span.to);
}

export function uptimePercent(spans: Span[]): number | null {
  const watched = spans.filter(({ state }) => state !== "new" && state !== "paused");
  const length = (some: Span[]): number =>
    some.reduce((sum, { from, to }) => sum + Date.parse(to) - Date.parse(from), 0);
  if (watched.length === 0) return null;
  const down = length(watched.filter(({ state }) => state === "offline"));
  return down === 0 ? 100 : Math.floor(100_000 * (1 - down / length(watched))) / 1000;
}

/** What a Device object tells the Fleet object. Reports can be lost, repeated or reordered. */
export interface Report {
  /** Rises when the id is taken by a new or restored device. */
  incarnation: number;
  /** Rises with each change that the fleet must hear of. */
  version: number;
  device: DeviceView;
  /** The events that the fleet has not confirmed, oldest first. */
  events: DeviceEvent[];
}
