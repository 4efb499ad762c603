import type { Counts, DeviceView } from "../../model/device.ts";
import type { NotifierView } from "../../model/notifiers.ts";
import { STATES } from "../../model/presence.ts";
import { SECOND } from "../../model/time.ts";
import type { Status } from "../status.ts";

// https://prometheus.io/docs/instrumenting/exposition_formats/

type Labels = Record<string, string>;
type Sample = [value: number | boolean | undefined, labels?: Labels];

interface Metric<Subject> {
  name: string;
  help: string;
  samples(subject: Subject): Sample[];
}

/** A stretch of devices, as one text for each metric that was asked for. */
interface MetricsPage {
  texts: string[];
  next: string | null;
}

const DEVICES_A_PAGE = 1000;
const DEVICES_A_READ = 100;

const DEVICE_METRICS: Metric<DeviceView>[] = [
  {
    name: "roost_device_info",
    help: "Always 1. The labels describe the device.",
    samples: ({ name, tags, state, heartbeat }) => [
      [1, { name, state, tags: tags.join(","), version: heartbeat?.version ?? "", chip: heartbeat?.chip ?? "" }],
    ],
  },
  {
    name: "roost_device_up",
    help: "1 while online or late, 0 while offline. Absent for a new or paused device.",
    samples: ({ state }) => (state === "new" || state === "paused" ? [] : [[state !== "offline"]]),
  },
  {
    name: "roost_device_last_seen_timestamp_seconds",
    help: "The device's last sign of life.",
    samples: ({ last_seen }) => (last_seen === null ? [] : [[Date.parse(last_seen) / SECOND]]),
  },
  { name: "roost_device_rssi_dbm", help: "Wi-Fi signal strength.", samples: ({ heartbeat }) => [[heartbeat?.rssi]] },
  { name: "roost_device_uptime_seconds", help: "Time since boot.", samples: ({ heartbeat }) => [[heartbeat?.uptime]] },
  { name: "roost_device_free_heap_bytes", help: "Free heap.", samples: ({ heartbeat }) => [[heartbeat?.free_heap]] },
  {
    name: "roost_device_ddns_up",
    help: "1 while DuckDNS updates work, 0 while they fail.",
    samples: ({ diagnostics: { ddns } }) => (ddns === undefined ? [] : [[ddns === "ok"]]),
  },
  {
    name: "roost_device_service_up",
    help: "1 for each service that the device reports as ok, 0 for one in trouble.",
    samples: ({ heartbeat }) =>
      Object.entries(heartbeat?.services ?? {}).map(([service, health]) => [/^ok$/i.test(health), { service }]),
  },
  {
    name: "roost_device_metric",
    help: "The other numbers in the device's heartbeats.",
    samples: ({ heartbeat }) => Object.entries(heartbeat?.metrics ?? {}).map(([metric, value]) => [value, { metric }]),
  },
];

const FLEET_METRICS: Metric<{ counts: Counts; notifiers: NotifierView[] }>[] = [
  {
    name: "roost_devices",
    help: "The number of devices in each state.",
    samples: ({ counts }) => STATES.map((state) => [counts[state], { state }]),
  },
  {
    name: "roost_notifier_up",
    help: "0 if the last attempt to deliver an alert failed, otherwise 1.",
    samples: ({ notifiers }) =>
      notifiers.map(({ id, kind, last_error }) => [last_error === null, { notifier: id, kind }]),
  },
  {
    name: "roost_notifier_pending_alerts",
    help: "Alerts that wait in the outbox.",
    samples: ({ notifiers }) => notifiers.map(({ id, kind, pending }) => [pending, { notifier: id, kind }]),
  },
];

function headingOf({ name, help }: Metric<never>): string {
  return `# HELP ${name} ${help}\n# TYPE ${name} gauge\n`;
}

function labelText([name, value]: [string, string]): string {
  return `${name}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

function linesOf<Subject>({ name, samples }: Metric<Subject>, subject: Subject, shared: Labels = {}): string {
  return samples(subject)
    .filter(([value]) => value !== undefined)
    .map(([value, labels]) => `${name}{${Object.entries({ ...shared, ...labels }).map(labelText)}} ${Number(value)}\n`)
    .join("");
}

function devicesPage(status: Status, metrics: Metric<DeviceView>[], tag?: string, start?: string): MetricsPage {
  const columns = metrics.map((metric) => ({ metric, parts: start === undefined ? [headingOf(metric)] : [] }));
  let cursor = start;
  for (let read = 0; read < DEVICES_A_PAGE; read += DEVICES_A_READ) {
    const { devices, next } = status.page("all", { tag, cursor, limit: DEVICES_A_READ });
    for (const { metric, parts } of columns) {
      parts.push(devices.map((device) => linesOf(metric, device, { device: device.id })).join(""));
    }
    cursor = next ?? undefined;
    if (next === null) break;
  }
  return { texts: columns.map(({ parts }) => parts.join("")), next: cursor ?? null };
}

/**
 * The format keeps each metric's lines together, so a large fleet is read once for each metric rather than held in
 * memory. The first page carries all metrics, which lets a fleet of up to one page be read just once.
 */
export function* metricsText(status: Status, notifiers: NotifierView[], tag?: string): Generator<Uint8Array, void> {
  const encoder = new TextEncoder();
  const { counts } = status.page("all", { limit: 1 });
  const first = devicesPage(status, DEVICE_METRICS, tag);
  yield encoder.encode(
    FLEET_METRICS.map((metric) => headingOf(metric) + linesOf(metric, { counts, notifiers })).join(""),
  );
  for (const [index, metric] of DEVICE_METRICS.entries()) {
    yield encoder.encode(first.texts[index]);
    for (let cursor = first.next; cursor !== null; ) {
      const { texts, next } = devicesPage(status, [metric], tag, cursor);
      if (texts[0]) yield encoder.encode(texts[0]);
      cursor = next;
    }
  }
}
