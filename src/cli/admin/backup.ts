import { stat } from "node:fs/promises";
import type { Command } from "commander";
import { iso } from "../../model/time.ts";
import { formatBytes } from "../../model/wording.ts";
import { compressed } from "../backups/file.ts";
import { saveDevice, saveFleet } from "../backups/save.ts";
import { writePrivately } from "./files.ts";
import { Progress } from "./progress.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

export function registerBackup(program: Command): void {
  adminCommand(program, "backup [device]", "save one device, or the whole fleet, in a file that holds secrets")
    .option("-o, --output <file>", "where to; a name that ends in .gz compresses it, and - prints it")
    .action(backup);
}

async function backup(id: string | undefined, flags: AdminFlags & { output?: string }): Promise<void> {
  const { api, out } = connect(flags);
  const stamp = iso(Date.now()).slice(0, 19).replaceAll(":", "");
  const file = flags.output ?? `${id?.replace(/[^\w.-]/g, "-") ?? "fleet"}-${stamp}.roost`;
  const saved = { file, devices: 0, images: 0 };
  const lines = new Progress("Saving").track(id === undefined ? saveFleet(api, saved) : saveDevice(api, id, saved));
  await writePrivately(file, file.endsWith(".gz") ? compressed(lines) : lines);
  if (file === "-") return;
  const { size } = await stat(file);
  const what = id ?? `the fleet (devices: ${saved.devices}, images: ${saved.images})`;
  out.result({ ...saved, bytes: size }, () => out.line(`Saved ${what} in ${file}, ${formatBytes(size)}.`));
}
