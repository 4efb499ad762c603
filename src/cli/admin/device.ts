import type { Command } from "commander";
import { createdDeviceSchema, type DeviceChange, type DeviceView, deviceSchema } from "../../model/device.ts";
import { formatBytes } from "../../model/wording.ts";
import { collectList, parseSeconds } from "../arguments.ts";
import { CliError } from "../errors.ts";
import { shellQuote } from "../invocation.ts";
import { localServer } from "../target.ts";
import { devicePath } from "./api.ts";
import { confirm } from "./confirm.ts";
import { registerDeviceRecords } from "./device-records.ts";
import { formatAgo, formatDuration, formatSince } from "./format.ts";
import type { Output } from "./output.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";
import { fetchStatus, type StatusFlags, withStatusFilters } from "./status.ts";
import { registerDeviceTokens } from "./tokens.ts";

interface SettingFlags extends AdminFlags {
  name?: string;
  tag?: string[];
  period?: number;
  grace?: number;
  public?: boolean;
}

export function registerDevice(program: Command): void {
  const group = program.command("device").description("add, inspect, change and remove devices");
  withSettings(adminCommand(group, "add <id>", "add a device and print its token")).action(add);
  withStatusFilters(adminCommand(group, "list", "list devices with their settings")).action(list);
  adminCommand(group, "show <id>", "show a device and its last heartbeat").action(show);
  withSettings(adminCommand(group, "set <id>", "change a device's name, tags or timing"))
    .option("--no-public", "hide it from the public status")
    .action(set);
  adminCommand(group, "pause <id>", "stop watching a device").action((id, flags) => setPaused(id, true, flags));
  adminCommand(group, "resume <id>", "watch a paused device again").action((id, flags) => setPaused(id, false, flags));
  adminCommand(group, "remove <id>", "erase a device with its keys, logs and tokens")
    .option("-y, --yes", "do not ask")
    .action(remove);
  registerDeviceTokens(group);
  registerDeviceRecords(group);
}

function withSettings(command: Command): Command {
  return command
    .option("--name <name>", "a name for people")
    .option("--tag <tags>", 'all its tags, repeated or with commas; "" for none', collectList)
    .option("--period <time>", "the time between heartbeats, such as 300 or 5m", parseSeconds)
    .option("--grace <time>", "the time from late to offline", parseSeconds)
    .option("--public", "show it on the public status");
}

function settingsOf({ name, tag, period, grace, ...flags }: SettingFlags): DeviceChange {
  return { name, tags: tag, period, grace, public: flags.public };
}

async function add(id: string, flags: SettingFlags): Promise<void> {
  const { api, out } = connect(flags);
  const device = await api.json("POST", "/v1/devices", createdDeviceSchema, { json: { id, ...settingsOf(flags) } });
  out.result(device, () => {
    const server = localServer(flags);
    const heartbeat = shellQuote(`${api.url}/v1/devices/self/heartbeat`);
    out.line(`Added ${device.id}. Its token is shown only this once:`);
    out.line();
    out.line(`  TOKEN=${device.token}`);
    out.line();
    out.line("Send a heartbeat, then store a key:");
    out.line();
    out.line(`  curl -H "Authorization: Bearer $TOKEN" -d rssi=-54 ${heartbeat}`);
    out.line(
      `  curl -H "Authorization: Bearer $TOKEN" ${shellQuote(`${api.url}/v1/devices/self/redis/set/hello/world`)}`,
    );
    if (server?.url !== api.url) return;
    const host = new URL(api.url).hostname.replace(/^\[|\]$/g, "");
    out.line(`  REDISCLI_AUTH=$TOKEN redis-cli -h ${host} -p ${server.redis_port} GET hello`);
  });
}

async function list(flags: StatusFlags): Promise<void> {
  const { api, out } = connect(flags);
  const { devices } = await fetchStatus(api, flags);
  const columns: Record<string, (device: DeviceView) => string | boolean> = {
    id: ({ id }) => id,
    name: ({ name }) => name,
    state: ({ state }) => state,
    tags: ({ tags }) => tags.join(","),
    period: ({ period }) => formatDuration(period),
    grace: ({ grace }) => formatDuration(grace),
    public: (device) => device.public,
  };
  out.result({ devices }, () => out.table(devices, columns, "No devices."));
}

async function show(id: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  printDevice(out, await api.json("GET", devicePath(id), deviceSchema));
}

async function set(id: string, flags: SettingFlags): Promise<void> {
  const json = settingsOf(flags);
  if (Object.values(json).every((value) => value === undefined)) {
    throw new CliError("Nothing to change. Give --name, --tag, --period, --grace, --public or --no-public.");
  }
  const { api, out } = connect(flags);
  printDevice(out, await api.json("PATCH", devicePath(id), deviceSchema, { json }));
}

async function setPaused(id: string, paused: boolean, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  const device = await api.json("PATCH", devicePath(id), deviceSchema, { json: { paused } });
  out.result(device, () => out.line(`${device.id} is ${device.state}.`));
}

async function remove(id: string, flags: AdminFlags & { yes?: boolean }): Promise<void> {
  const { api, out } = connect(flags);
  await confirm(`Erase ${id} with its keys, logs and tokens?`, flags.yes);
  await api.request("DELETE", devicePath(id));
  out.result({ removed: id }, () => out.line(`Removed ${id}.`));
}

function printDevice(out: Output, device: DeviceView): void {
  const beat = device.heartbeat;
  const pairs = (record: Record<string, string | number> = {}) =>
    Object.entries(record)
      .map(([name, value]) => `${name}=${value}`)
      .join("  ");
  out.result(device, () =>
    out.fields({
      Id: device.id,
      Name: device.name,
      State: `${device.state} for ${formatSince(device.since)}`,
      "Last seen": formatAgo(device.last_seen),
      Connected: device.connected,
      Tags: device.tags.join(","),
      Period: formatDuration(device.period),
      Grace: formatDuration(device.grace),
      Public: device.public,
      "Public IP": device.public_ip,
      "LAN IP": beat?.ip,
      Status: beat?.status,
      Version: beat?.version,
      Chip: beat?.chip,
      RSSI: beat?.rssi === undefined ? undefined : `${beat.rssi} dBm`,
      Uptime: beat?.uptime === undefined ? undefined : formatDuration(beat.uptime),
      "Free heap": beat?.free_heap === undefined ? undefined : formatBytes(beat.free_heap),
      "Reset reason": beat?.reset_reason,
      Services: pairs({ ...beat?.services, ...device.diagnostics }),
      Metrics: pairs(beat?.metrics),
      Attributes: pairs(beat?.attributes),
    }),
  );
}
