import type { Command } from "commander";
import { z } from "zod";
import { type Counts, type DeviceView, deviceSchema, statusSchema } from "../../model/device.ts";
import { LIMITS } from "../../model/limits.ts";
import { STATES } from "../../model/presence.ts";
import { roostCommand } from "../invocation.ts";
import type { Api } from "./api.ts";
import { formatAgo, formatSince } from "./format.ts";
import type { Cell } from "./output.ts";
import { Progress } from "./progress.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

const fullStatusSchema = statusSchema.extend({ devices: z.array(deviceSchema) });

const COLUMNS: Record<string, (device: DeviceView) => Cell> = {
  id: ({ id }) => id,
  name: ({ name }) => name,
  state: ({ state }) => state,
  for: ({ since }) => formatSince(since),
  "last seen": ({ last_seen }) => formatAgo(last_seen),
  rssi: ({ heartbeat }) => heartbeat?.rssi,
  version: ({ heartbeat }) => heartbeat?.version,
  "public ip": ({ public_ip }) => public_ip,
};

export interface StatusFlags extends AdminFlags {
  state?: string;
  tag?: string;
  search?: string;
  fresh?: boolean;
}

export function registerStatus(program: Command): void {
  withStatusFilters(adminCommand(program, "status", "show which devices are online")).action(status);
}

export function withStatusFilters(command: Command): Command {
  return command
    .option("--state <state>", `only one of ${STATES.join(", ")}`)
    .option("--tag <tag>", "only devices with this tag")
    .option("--search <text>", "only devices with this in their id or name")
    .option("--fresh", "ask each device: apart from the state, the index may be 15 minutes old");
}

/** The counts, and the devices of every page. */
export async function fetchStatus(api: Api, flags: StatusFlags): Promise<{ counts?: Counts; devices: DeviceView[] }> {
  const { state, tag, search, fresh } = flags;
  const query = { state, tag, q: search, fresh, limit: fresh ? LIMITS.freshPage : LIMITS.page };
  const progress = new Progress("Devices read", undefined, String);
  const devices: DeviceView[] = [];
  let counts: Counts | undefined;
  try {
    for await (const page of api.pages("/v1/status", fullStatusSchema, query)) {
      counts = page.counts;
      devices.push(...page.devices);
      progress.advance(page.devices.length);
    }
  } finally {
    progress.finish();
  }
  return { counts, devices };
}

async function status(flags: StatusFlags): Promise<void> {
  const { api, out } = connect(flags);
  const { counts, devices } = await fetchStatus(api, flags);
  out.result({ counts, devices }, () => {
    if (!counts?.total) return out.line(`No devices yet. Add one with "${roostCommand()} device add <id>".`);
    const byState = STATES.filter((state) => counts[state] > 0).map((state) => `${counts[state]} ${state}`);
    out.line(`${counts.total} ${counts.total === 1 ? "device" : "devices"}: ${byState.join(", ")}`);
    out.line();
    out.table(devices, COLUMNS, "No device matches.");
  });
}
