import { z } from "zod";
import { instant, limit, next, position, timestamp, warnings } from "./fields.ts";
import { LIMITS, YEAR_SECONDS } from "./limits.ts";

const text = z.string();
const number = z.number();

/** The fields that Roost knows by name. The parser reads each by the type given here. */
export const namedFieldsSchema = z
  .object({
    status: text.describe("`success`, or anything else for trouble"),
    ip: text.describe("The address on its LAN"),
    rssi: number,
    uptime: number.min(0).max(1e10).describe("Seconds since boot"),
    free_heap: number.min(0),
    version: text,
    chip: text,
    reset_reason: text,
    boot_id: text.describe("Any value that is new at each boot"),
    next: number.positive().max(YEAR_SECONDS).describe("Announces a sleep of this many seconds"),
    config_version: number.int().min(0),
    firmware_failed: text.describe("The version that the device refused or rolled back"),
    latitude: number.min(-90).max(90),
    longitude: number.min(-180).max(180),
    last_update: number.min(0).max(1e11),
    next_update: number,
    time_synced: z.boolean(),
    ntp_attempts: number,
    ntp_last_sync: number,
    persistent_logging: z.boolean(),
  })
  .partial();
export type NamedFields = z.infer<typeof namedFieldsSchema>;

const services = z.record(text, text).describe('Each service\'s name, with "ok" or its trouble');

export const heartbeatBodySchema = namedFieldsSchema
  .extend({ services: services.optional(), log: z.array(z.looseObject({})).optional() })
  .loose()
  .describe("Any other number is kept as a metric, and any other short text as an attribute");

export const lastHeartbeatSchema = namedFieldsSchema
  .extend({ time: timestamp, services, metrics: z.record(text, number), attributes: z.record(text, text) })
  .meta({ id: "Heartbeat" });
export type LastHeartbeat = z.infer<typeof lastHeartbeatSchema>;

/** An entry of the `log` in the DuckDNS client's status document. */
export interface DocumentEntry {
  /** Null while the device's clock was not set. */
  time: number | null;
  localTime: number | null;
  status: string;
  type: string;
  message: string;
}

/** One heartbeat, as parsed. */
export interface Heartbeat {
  fields: NamedFields;
  services?: Record<string, string>;
  metrics: Record<string, number>;
  attributes: Record<string, string>;
  log: DocumentEntry[];
  /** The fields that were left out, each with the reason. */
  dropped: { name: string; reason: string }[];
  /** Some of its text was read as Latin-1. */
  guessed?: boolean;
}

export function emptyHeartbeat(): Heartbeat {
  return { fields: {}, metrics: {}, attributes: {}, log: [], dropped: [] };
}

function overlay<Value>(
  old: Record<string, Value> | undefined,
  fresh: Record<string, Value>,
  gone: Set<string>,
  most: number,
): Record<string, Value> {
  const kept = Object.entries(old ?? {}).filter(([name]) => !gone.has(name) && !Object.hasOwn(fresh, name));
  return Object.fromEntries([...Object.entries(fresh), ...kept].slice(0, most));
}

/** Each field keeps its last reported value, apart from those that speak of one moment and those that failed. */
export function mergeHeartbeat(last: LastHeartbeat | null, beat: Heartbeat, time: string): LastHeartbeat {
  const gone = new Set(beat.dropped.map(({ name }) => name));
  // A sensor that reads "n/a" must not keep its last number, nor that text once it reads again.
  const replacedBy = (others: object): Set<string> => new Set([...gone, ...Object.keys(others)]);
  const kept: NamedFields = Object.fromEntries(Object.entries(last ?? {}).filter(([name]) => !gone.has(name)));
  const { status: _status, next: _next, firmware_failed: _failed, ...lasting } = kept;
  return {
    ...lasting,
    ...beat.fields,
    time,
    services: beat.services ?? last?.services ?? {},
    metrics: overlay(last?.metrics, beat.metrics, replacedBy(beat.attributes), LIMITS.metrics),
    attributes: overlay(last?.attributes, beat.attributes, replacedBy(beat.metrics), LIMITS.attributes),
  };
}

/** The numbers of a heartbeat that go into its history. */
export function numbersOf({ fields: { rssi, uptime, free_heap }, metrics }: Heartbeat): Record<string, number> {
  const named = Object.entries({ rssi, uptime, free_heap }).filter(
    (pair): pair is [string, number] => pair[1] !== undefined,
  );
  return { ...Object.fromEntries(named), ...metrics };
}

export const heartbeatReplySchema = z.object({
  unix_ms: number,
  public_ip: text.nullable(),
  period: number,
  config_version: number,
  commands: z.array(z.object({ id: number, name: text, args: z.unknown() })),
  firmware: z.object({ name: text, version: text, size: number, md5: text, sha256: text, url: text }).nullable(),
  warnings,
});
export type HeartbeatReply = z.infer<typeof heartbeatReplySchema>;

export const historyQuery = z.object({
  metric: text.max(LIMITS.shortText).optional().describe("Without it, each point has all of its numbers in `values`"),
  since: instant.optional(),
  limit: limit(LIMITS.history, LIMITS.history),
  cursor: position.optional(),
});
export type HistoryQuery = z.infer<typeof historyQuery>;

export const historySchema = z.object({
  metric: text.nullable(),
  metrics: z.array(text).describe("The names met on this page"),
  points: z.array(z.object({ time: timestamp, value: number.optional(), values: z.record(text, number).optional() })),
  next,
});
export type History = z.infer<typeof historySchema>;

export const statusDocumentSchema = z.object({
  status: text,
  state: text,
  last_update: number,
  last_update_iso: timestamp.nullable(),
  next_update: number,
  ip: text.nullable(),
  public_ip: text.nullable(),
  rssi: number.nullable(),
  uptime: number.nullable(),
  free_heap: number.nullable(),
  time_synced: z.boolean(),
  ntp_attempts: number,
  ntp_last_sync: number,
  persistent_logging: z.boolean(),
  log: z.array(
    z.object({ time: number, local_time: number, status: text, type: text, timestamp_valid: z.boolean(), error: text }),
  ),
});
export type StatusDocument = z.infer<typeof statusDocumentSchema>;
