import { z } from "zod";
import { TOKEN_ROLES } from "./access.ts";
import { flag, list, next, numeric, pageQuery, timestamp, word } from "./fields.ts";
import { lastHeartbeatSchema } from "./heartbeat.ts";
import { LIMITS, YEAR_SECONDS } from "./limits.ts";
import { STATES } from "./presence.ts";

export const DEVICE_ID = /^[A-Za-z0-9][A-Za-z0-9._:-]{0,63}$/;
export const DEVICE_ID_RULE = "use 1 to 64 letters, digits and ._:- and start with a letter or digit";

export const deviceId = z
  .string()
  .trim()
  .regex(DEVICE_ID, DEVICE_ID_RULE)
  .refine((id) => id.toLowerCase() !== "self", '"self" stands for a token\'s own device, so choose another id');

export const tagName = z.string().trim().min(1).max(64);

export function sameTag(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

const seconds = numeric(z.number().min(1).max(YEAR_SECONDS));

const settable = z.strictObject({
  name: z.string().trim().max(LIMITS.shortText),
  tags: list(z.array(tagName).max(LIMITS.tags)),
  period: seconds.describe("Seconds between signs of life; 300 at first"),
  grace: seconds.describe("Seconds from late to offline; 120 at first"),
  public: flag.describe("Shown in the status without a token"),
});

export const newDeviceSchema = settable.partial().extend({ id: deviceId });
export type NewDevice = z.infer<typeof newDeviceSchema>;

export const deviceChangeSchema = settable.extend({ paused: flag }).partial();
export type DeviceChange = z.infer<typeof deviceChangeSchema>;

const publicDeviceSchema = z.object({
  id: z.string(),
  name: z.string(),
  state: z.enum(STATES),
  since: timestamp.describe("When it came into this state"),
  last_seen: timestamp.nullable(),
  as_of: timestamp.describe("When these details were read from the device's object"),
});
export type PublicDevice = z.infer<typeof publicDeviceSchema>;

export const deviceSchema = publicDeviceSchema
  .extend({
    tags: z.array(z.string()),
    period: z.number(),
    grace: z.number(),
    public: z.boolean(),
    paused: z.boolean(),
    created_at: timestamp,
    expected_at: timestamp.nullable().describe("When the next sign of life is due"),
    public_ip: z.string().nullable(),
    connected: z.boolean().describe("A device token holds a socket open"),
    heartbeat: lastHeartbeatSchema.nullable(),
    diagnostics: z.record(z.string(), z.string()).describe('What Roost does for the device: "ok", or the trouble'),
  })
  .meta({ id: "Device" });
export type DeviceView = z.infer<typeof deviceSchema>;

export function publicView({ id, name, state, since, last_seen, as_of }: PublicDevice): PublicDevice {
  return { id, name, state, since, last_seen, as_of };
}

export const statusQuery = pageQuery.extend({
  state: word(STATES).optional(),
  tag: tagName.optional(),
  q: z.string().trim().max(LIMITS.shortText).optional().describe("Part of an id or a name"),
  fresh: flag.default(false).describe(`Ask each listed device, at most ${LIMITS.freshPage} a page`),
});
export type StatusQuery = z.infer<typeof statusQuery>;

const count = z.number().int();
const countsSchema = z.object({ total: count, new: count, online: count, late: count, offline: count, paused: count });
export type Counts = z.infer<typeof countsSchema>;

export const statusSchema = z.object({
  counts: countsSchema.describe("Of all devices that the caller may see, whatever the filters"),
  devices: z.array(z.union([deviceSchema, publicDeviceSchema])),
  next,
});

export interface StatusPage<Device = DeviceView> {
  counts: Counts;
  devices: Device[];
  next: string | null;
}

const tokenName = z.string().trim().max(LIMITS.shortText).default("");
export const newTokenSchema = z.strictObject({ role: word(TOKEN_ROLES), name: tokenName });
export const newFleetTokenSchema = z.strictObject({ role: word(["read"]).default("read"), name: tokenName });
export type NewToken = z.infer<typeof newTokenSchema>;

export const tokenSchema = z
  .object({ id: z.string(), role: z.enum(TOKEN_ROLES), name: z.string(), created_at: timestamp })
  .meta({ id: "Token" });
export type TokenView = z.infer<typeof tokenSchema>;

export const issuedTokenSchema = tokenSchema.extend({ token: z.string().describe("Shown only this once") });
export type IssuedToken = z.infer<typeof issuedTokenSchema>;

export const tokenListSchema = z.object({ tokens: z.array(tokenSchema), next });
export type TokenList = z.infer<typeof tokenListSchema>;

export const createdDeviceSchema = deviceSchema.extend({
  token: z.string().describe("The first token, of role device. Shown only this once"),
  token_id: z.string(),
});
export type CreatedDevice = z.infer<typeof createdDeviceSchema>;

export const usageSchema = z.object({
  since: timestamp.describe("When the object woke"),
  requests: count.describe("Calls, socket messages and alarms"),
  rows_read: count,
  rows_written: count.describe("Setting the alarm counts as one"),
  bytes: count.describe("The size of the device's database"),
});
export type Usage = z.infer<typeof usageSchema>;
