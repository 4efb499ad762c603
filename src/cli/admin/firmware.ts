import type { Command } from "commander";
import {
  type DeviceFirmware,
  deviceFirmwareSchema,
  type Image,
  imageListSchema,
  imageSchema,
  imageTooLarge,
  releaseText,
  updateKeySchema,
} from "../../model/firmware.ts";
import { KIB, LIMITS } from "../../model/limits.ts";
import { formatBytes } from "../../model/wording.ts";
import { parseSeconds, wholeNumber } from "../arguments.ts";
import { CliError } from "../errors.ts";
import { type Api, apiPath, devicePath } from "./api.ts";
import { readInput } from "./files.ts";
import { formatAgo } from "./format.ts";
import type { Output } from "./output.ts";
import { Progress } from "./progress.ts";
import { registerRollouts } from "./rollouts.ts";
import { type AdminFlags, adminCommand, connect } from "./session.ts";

export function registerFirmware(program: Command): void {
  const group = program.command("firmware").description("upload firmware and send it to devices");
  adminCommand(group, "upload <name> <version> <file>", "check and store an app image").action(upload);
  adminCommand(group, "list", "list the images").action(list);
  adminCommand(group, "remove <name> <version>", "delete an image").action(remove);
  adminCommand(group, "show <device>", "show what a device should run, and how its update is going").action(show);
  adminCommand(group, "pin <device> <name> <version>", "have a device run an image, newer or older").action(pin);
  adminCommand(group, "unpin <device>", "let a device follow its rollout again").action(unpin);
  adminCommand(group, "update-key <device> <name> <version>", "update firmware that only speaks Redis")
    .requiredOption("--otp <number>", "the one-time password that the firmware expects", wholeNumber(0, 0xffff_ffff))
    .option("--ttl <time>", "how long the key and its address last (default: 15m)", parseSeconds)
    .action(writeKey);
  registerRollouts(group);
}

export async function allImages(api: Api): Promise<Image[]> {
  return (await api.allPages("/v1/firmware", imageListSchema)).flatMap((page) => page.images);
}

async function* inPieces(bytes: Uint8Array): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += 64 * KIB) yield bytes.subarray(at, at + 64 * KIB);
}

async function upload(name: string, version: string, file: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  const bytes = await readInput(file);
  if (bytes.length > LIMITS.firmwareBytes) throw new CliError(imageTooLarge().message);
  const body = new Progress("Uploading", bytes.length).track(inPieces(bytes));
  const image = await api.json("PUT", apiPath("firmware", name, version), imageSchema, { body });
  out.result(image, () => out.line(`Stored ${releaseText(image)}: ${formatBytes(image.size)} for the ${image.chip}.`));
}

async function list(flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  const images = await allImages(api);
  const columns: Record<string, (image: Image) => string> = {
    name: ({ name }) => name,
    version: ({ version }) => version,
    chip: ({ chip }) => chip,
    size: ({ size }) => formatBytes(size),
    md5: ({ md5 }) => md5,
    uploaded: ({ created_at }) => formatAgo(created_at),
  };
  out.result({ images }, () => out.table(images, columns, "No images."));
}

async function remove(name: string, version: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  await api.request("DELETE", apiPath("firmware", name, version));
  out.result({ removed: { name, version } }, () => out.line(`Removed ${releaseText({ name, version })}.`));
}

async function show(id: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  print(out, await api.json("GET", devicePath(id, "firmware"), deviceFirmwareSchema));
}

async function pin(id: string, name: string, version: string, flags: AdminFlags): Promise<void> {
  const { api, out } = connect(flags);
  print(out, await api.json("PUT", devicePath(id, "firmware"), deviceFirmwareSchema, { json: { name, version } }));
}

async function unpin(id: string, flags: AdminFlags): Promise<void> {
  await connect(flags).api.request("DELETE", devicePath(id, "firmware"));
  await show(id, flags);
}

async function writeKey(
  id: string,
  name: string,
  version: string,
  flags: AdminFlags & { otp: number; ttl?: number },
): Promise<void> {
  const { api, out } = connect(flags);
  const json = { name, version, otp: flags.otp, ttl: flags.ttl };
  const written = await api.json("POST", devicePath(id, "firmware", "update-key"), updateKeySchema, { json });
  out.result(written, () => out.line(`Wrote ${written.key}. The device has until ${written.expires_at} to take it.`));
}

function print(out: Output, firmware: DeviceFirmware): void {
  const { image, source, rollout, state, detail, running } = firmware;
  out.result(firmware, () =>
    out.fields({
      Running: running ?? "not reported",
      Assigned: image ? `${releaseText(image)}, by ${source === "pin" ? "a pin" : `rollout ${rollout}`}` : "nothing",
      State: detail ? `${state}: ${detail}` : state,
    }),
  );
}
