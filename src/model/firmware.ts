import { z } from "zod";
import { tagName } from "./device.ts";
import { RoostError, tooLarge } from "./errors.ts";
import { flag, limit, next, numeric, pageQuery, position, timestamp, word } from "./fields.ts";
import { LIMITS, MIB } from "./limits.ts";

const LABEL_RULE = "letters, digits and ._+- and start with a letter or digit";

function label(most: number): z.ZodType<string> {
  const shape = new RegExp(`^[A-Za-z0-9][A-Za-z0-9._+-]{0,${most - 1}}$`);
  // A whole number is taken as text. A fraction is not, because 1.10 has become 1.1 by now.
  return z.preprocess(
    (value) => (Number.isInteger(value) ? String(value) : value),
    z.string("give it as text, in quotes").trim().regex(shape, `use 1 to ${most} ${LABEL_RULE}`),
  );
}

/** A version has room for 31 characters in an ESP32's own app description. */
export const releaseSchema = z.strictObject({ name: label(64), version: label(31) });
export type Release = z.infer<typeof releaseSchema>;

/** Names and versions are matched without regard to case. */
export function releaseKey({ name, version }: Release): string {
  return `${name}/${version}`.toLowerCase();
}

export function releaseText({ name, version }: Release): string {
  return `${name} ${version}`;
}

export function otherBytes(release: Release): RoostError {
  const message = `${releaseText(release)} stands for other bytes, and a version never changes. Give this build a new one.`;
  return new RoostError(409, "version_exists", message);
}

export function unknownImage(release: Release): RoostError {
  const message = `There is no image ${releaseText(release)}. Upload it with PUT /v1/firmware/{name}/{version}.`;
  return new RoostError(404, "image_not_found", message);
}

export function imageTooLarge(): RoostError {
  return tooLarge(`The file is over the limit of ${LIMITS.firmwareBytes / MIB} MiB for a firmware image.`);
}

export const imageSchema = z
  .object({
    name: z.string(),
    version: z.string(),
    size: z.number().int(),
    md5: z.string(),
    sha256: z.string(),
    chip: z.string().describe("esp32, esp32s3, esp32c3 and so on"),
    created_at: timestamp,
  })
  .meta({ id: "Image" });
export type Image = z.infer<typeof imageSchema>;

export const newestFirstQuery = z.object({ limit: limit(100), cursor: position.optional() });
export type NewestFirstQuery = z.infer<typeof newestFirstQuery>;

export const imageListSchema = z.object({ images: z.array(imageSchema).describe("Newest first"), next });
export type ImageList = z.infer<typeof imageListSchema>;

export const UPDATE_STATES = ["pending", "downloading", "updated", "failed", "skipped"] as const;
export type UpdateState = (typeof UPDATE_STATES)[number];

export const deviceFirmwareSchema = z
  .object({
    name: z.string().nullable().describe("With `version`, the image that the device should run"),
    version: z.string().nullable(),
    image: imageSchema.nullable(),
    source: z.enum(["pin", "rollout"]).nullable(),
    rollout: z.number().int().nullable().describe("The rollout that it belongs to, also while a pin overrides it"),
    state: z.enum(UPDATE_STATES).nullable(),
    detail: z.string().nullable().describe("Why it failed, was skipped or has to wait"),
    running: z.string().nullable().describe("The version in its last heartbeat"),
  })
  .meta({ id: "DeviceFirmware" });
export type DeviceFirmware = z.infer<typeof deviceFirmwareSchema>;

/** What a download says about the firmware that asks. */
export interface OtaRequest {
  version?: string;
  md5?: string;
  /** False for a request that only looks. */
  takes: boolean;
}

export const updateKeyRequestSchema = releaseSchema.extend({
  otp: numeric(z.number().int().min(0).max(0xffff_ffff)).describe("The one-time password that the firmware expects"),
  ttl: numeric(z.number().int().min(1).max(86_400)).default(900).describe("Seconds that the key and the address last"),
});

export type UpdateKeyRequest = z.infer<typeof updateKeyRequestSchema>;

export const updateKeySchema = z.object({
  key: z.string(),
  url: z.string().describe("Relative to the update host of the firmware"),
  md5: z.string(),
  size: z.number().int(),
  expires_at: timestamp,
});
export type UpdateKey = z.infer<typeof updateKeySchema>;

const percent = numeric(z.number().min(0).max(100));
const maxFailures = numeric(z.number().int().min(1)).describe("It halts when this many devices have failed");

export const newRolloutSchema = releaseSchema.extend({
  tag: tagName,
  percent: percent.default(100),
  max_failures: maxFailures.default(1),
});
export type NewRollout = z.infer<typeof newRolloutSchema>;

export const rolloutChangeSchema = z
  .strictObject({
    percent,
    max_failures: maxFailures,
    state: word(["active", "paused"]).describe("`active` also resumes a halted rollout"),
    retry: flag.describe("Offer the image again to the devices that failed"),
  })
  .partial();
export type RolloutChange = z.infer<typeof rolloutChangeSchema>;

const count = z.number().int();
const progressSchema = z.object({
  total: count.describe("The devices in its share of the tag, and those that took the image before the share shrank"),
  pending: count,
  downloading: count,
  updated: count,
  failed: count,
  skipped: count.describe("Pinned, of another chip, or running something newer"),
});

export const rolloutSchema = z
  .object({
    id: z.number().int(),
    name: z.string(),
    version: z.string(),
    tag: z.string(),
    percent: z.number(),
    max_failures: count,
    state: z.enum(["active", "paused", "halted"]),
    reason: z.string().nullable().describe("Why it halted"),
    created_at: timestamp,
    progress: progressSchema,
  })
  .meta({ id: "Rollout" });
export type Rollout = z.infer<typeof rolloutSchema>;

export const rolloutListSchema = z.object({ rollouts: z.array(rolloutSchema).describe("Newest first"), next });
export type RolloutList = z.infer<typeof rolloutListSchema>;

export const rolloutDevicesQuery = pageQuery.extend({ state: word(UPDATE_STATES).optional() });
export type RolloutDevicesQuery = z.infer<typeof rolloutDevicesQuery>;

export const rolloutDevicesSchema = z.object({
  devices: z.array(z.object({ id: z.string(), state: z.enum(UPDATE_STATES), detail: z.string().nullable() })),
  next,
});
export type RolloutDevices = z.infer<typeof rolloutDevicesSchema>;

/** What the fleet tells a device about the rollout that it belongs to. */
export interface Assignment {
  /** Rises with each change in the fleet, since assignments can overtake each other. */
  revision: number;
  rollout: { id: number; image: Image; active: boolean; round: number } | null;
}

/** What a device tells the fleet about its part in a rollout. */
export interface Standing {
  rollout: number;
  /** Rises with each report of this device, since they can overtake each other. */
  revision: number;
  state: UpdateState;
  detail: string | null;
}
