import type { Command } from "commander";
import { fleetBackupSchema, fleetRestoreSchema, TOKEN_KEYS_MISSING } from "../../model/backup.ts";
import { type Contents, inspect, load } from "../backups/load.ts";
import { CliError } from "../errors.ts";
import { roostCommand, shellQuote } from "../invocation.ts";
import { adoptTokenKeys } from "../serve/old-token-keys.ts";
import { findToken, localServer } from "../target.ts";
import type { Api } from "./api.ts";
import { confirm } from "./confirm.ts";
import type { Output } from "./output.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";
import { fetchStatus } from "./status.ts";

interface RestoreFlags extends AdminFlags {
  to?: string;
  only?: string;
  from?: string;
  match?: string;
  printKeys?: boolean;
  yes?: boolean;
}

const SET_KEYS = "--print-keys | npx wrangler secret put ROOST_OLD_TOKEN_KEYS";

export function registerRestore(program: Command): void {
  adminCommand(program, "restore [file]", "restore a backup, or copy a Redis server into a device")
    .option("--only <device>", "take one device from a backup of the fleet")
    .option("--to <device>", "the device to restore or copy into (default: the id in the backup)")
    .option("--from <url>", "copy from redis://[user:password@]host[:port][/db], or rediss://")
    .option("--match <pattern>", "with --from, only the keys that match")
    .option("--print-keys", "restore nothing, and print the value for ROOST_OLD_TOKEN_KEYS")
    .option("-y, --yes", "replace existing devices without asking")
    .addHelpText(
      "after",
      `
Tokens from another Roost work once this one has that Roost's token key, which is in the backup. A local server is
given it as part of the restore. On Cloudflare:

  roost restore FILE ${SET_KEYS}`,
    )
    .action(restore);
}

async function restore(file: string | undefined, flags: RestoreFlags): Promise<void> {
  if ((file === undefined) === (flags.from === undefined))
    throw new CliError("Give a backup file, or --from, but not both.");
  if (flags.match !== undefined && file !== undefined) throw new CliError("--match goes with --from.");
  if (file === undefined && (flags.printKeys || flags.only !== undefined))
    throw new CliError("--only and --print-keys go with a backup file.");
  if (file === "-") throw new CliError("A backup is checked before it is restored, so it must be a file, not a pipe.");
  const { api, out } = connect(flags);
  if (file !== undefined) return restoreFile(api, out, file, flags);
  if (flags.to === undefined) throw new CliError("Name the device to copy into with --to.");
  // The Redis client is large, and no other command needs it.
  const { copyFromRedis } = await import("../backups/redis-copy.ts");
  const copied = await copyFromRedis(flags.from ?? "", api, findToken(flags, api.url), flags.to, flags.match);
  out.result(copied, () => {
    out.line(`Copied into ${flags.to}. Keys: ${copied.keys}, function libraries: ${copied.libraries}.`);
    for (const { db, key, reason } of copied.skipped) out.line(`Skipped ${key} in database ${db}: ${reason}`);
  });
  if (copied.skipped.length > 0) process.exitCode = 1;
}

/** The saved ids, in lower case, with the ids that they are restored under. */
function targetsOf({ fleet, devices }: Contents, { only, to }: RestoreFlags): Map<string, string> {
  const chosen = devices.filter((id) => only === undefined || id.toLowerCase() === only.toLowerCase());
  if (only !== undefined && chosen.length === 0) throw new CliError(`The backup has no device ${only}.`);
  if (fleet && only === undefined && to !== undefined)
    throw new CliError("This backup is of a fleet. Choose a device with --only.");
  return new Map(chosen.map((id) => [id.toLowerCase(), to ?? id]));
}

async function confirmReplacing(api: Api, ids: string[], yes: boolean | undefined): Promise<void> {
  if (yes || ids.length === 0) return;
  const { devices } = await fetchStatus(api, { search: ids.length === 1 ? ids[0] : undefined });
  const present = new Set(devices.map(({ id }) => id.toLowerCase()));
  const replaced = ids.filter((id) => present.has(id.toLowerCase()));
  const named = replaced.length > 5 ? `${replaced.length} devices` : replaced.join(", ");
  if (replaced.length > 0) await confirm(`Replace the keys, settings and logs of ${named}?`, yes);
}

/** The backup's keys and the old ones that the Roost has already, since the secret is set as a whole. */
async function oldKeys(api: Api, { tokenKeys }: Contents): Promise<string[]> {
  const [, ...present] = (await api.json("GET", "/v1/fleet/backup", fleetBackupSchema)).token_keys;
  return [...new Set([...present, ...tokenKeys])];
}

async function restoreFile(api: Api, out: Output, file: string, flags: RestoreFlags): Promise<void> {
  const contents = await inspect(file);
  if (flags.printKeys) return out.line((await oldKeys(api, contents)).join(","));
  const targets = targetsOf(contents, flags);
  await confirmReplacing(api, [...targets.values()], flags.yes);

  const fleet = flags.only === undefined ? contents.fleet : undefined;
  const choice = { images: fleet !== undefined, targetOf: (id: string) => targets.get(id.toLowerCase()) };
  const devices = await load(api, file, contents, choice);
  // Rollouts need their images, and notifiers should not hear of each device as it arrives.
  const rest = fleet && (await api.json("POST", "/v1/fleet/restore", fleetRestoreSchema, { json: fleet }));

  const lacking = [...devices, rest].some((result) => result?.token_keys_missing);
  const local = localServer(flags)?.url === api.url;
  if (lacking && local) await adoptTokenKeys(flags, contents.tokenKeys);
  const summary = {
    devices: devices.map(({ id }) => id),
    images: fleet ? contents.images.length : 0,
    token_keys_missing: lacking && !local,
    warnings: devices.flatMap(({ id, warnings }) =>
      warnings.filter((warning) => warning !== TOKEN_KEYS_MISSING).map((warning) => `${id}: ${warning}`),
    ),
  };
  out.result(summary, () => {
    const [first] = devices;
    if (fleet) out.line(`Restored the fleet (devices: ${devices.length}, images: ${summary.images}).`);
    else if (first) out.line(`Restored ${first.id} as of ${first.taken_at}.`);
    for (const warning of summary.warnings) out.note(warning);
    if (lacking && local) out.line("This server now also accepts the tokens of the Roost that the backup is from.");
    if (!summary.token_keys_missing) return;
    out.note("The restored tokens are refused until this Roost has the token key that they were made under. Run:");
    out.note(`  ${roostCommand()} restore ${shellQuote(file)} --url ${shellQuote(api.url)} ${SET_KEYS}`);
    out.note("For a server of your own, put what --print-keys prints into its ROOST_OLD_TOKEN_KEYS, and restart it.");
  });
}
