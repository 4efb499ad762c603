import type { Command } from "commander";
import { usageSchema } from "../../model/device.ts";
import { eventPageSchema } from "../../model/events.ts";
import { historySchema } from "../../model/heartbeat.ts";
import { formatBytes } from "../../model/wording.ts";
import { parseSince, wholeNumber } from "../arguments.ts";
import { devicePath } from "./api.ts";
import { formatAgo } from "./format.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

const SINCE_HELP = "an ISO 8601 time, or a span back from now such as 2h";

/** The commands that read what Roost has recorded about a device. */
export function registerDeviceRecords(group: Command): void {
  adminCommand(group, "events <id>", "list state changes, reboots and address changes, newest first")
    .option("--since <time>", SINCE_HELP, parseSince)
    .option("-n, --limit <count>", "how many to show", wholeNumber(1), 50)
    .action(events);
  adminCommand(group, "history <id> [metric]", "list the numbers of past heartbeats")
    .option("--since <time>", SINCE_HELP, parseSince)
    .action(history);
  adminCommand(group, "usage <id>", "show the requests, rows and bytes that a device costs").action(usage);
}

async function events(id: string, flags: AdminFlags & { since?: string; limit: number }): Promise<void> {
  const { api, out } = connect(flags);
  const query = { since: flags.since, limit: flags.limit };
  const page = await api.json("GET", devicePath(id, "events"), eventPageSchema, { query });
  out.result(page, () => {
    out.table(page.events, { time: (e) => e.time, event: (e) => e.type, message: (e) => e.message }, "No events.");
    if (page.uptime_percent !== null) out.line(`Uptime: ${page.uptime_percent}%`);
  });
}

async function history(id: string, metric: string | undefined, flags: AdminFlags & { since?: string }): Promise<void> {
  const { api, out } = connect(flags);
  const pages = await api.allPages(devicePath(id, "history"), historySchema, { metric, since: flags.since });
  const points = pages.flatMap((page) => page.points);
  const metrics = metric === undefined ? [...new Set(pages.flatMap((page) => page.metrics))] : [metric];
  out.result({ metrics, points }, () => {
    const rows = points.map(({ time, value, values }) => [time, ...metrics.map((name) => value ?? values?.[name])]);
    out.grid(["time", ...metrics], rows, "No numbers yet.");
  });
}

async function usage(id: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  const used = await api.json("GET", devicePath(id, "usage"), usageSchema);
  out.result(used, () =>
    out.fields({
      "Counted since": `${used.since} (${formatAgo(used.since)}, when its object woke)`,
      Requests: used.requests,
      "Rows read": used.rows_read,
      "Rows written": used.rows_written,
      Stored: formatBytes(used.bytes),
    }),
  );
}
