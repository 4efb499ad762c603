import { z } from "zod";
import { flag, numeric, warnings } from "./fields.ts";
import { isRecord, textOf } from "./json.ts";
import { KIB, LIMITS } from "./limits.ts";

export const CONFIG_CHANNEL = "roost:config";
/** Stands for a secret's value. Writing it back leaves the secret as it is. */
export const MASK = "********";

export const SETTING_LIMITS = { count: 256, nameBytes: 128, valueBytes: 8 * KIB, fileBytes: 4096 * KIB } as const;

export const SETTING_TYPES = ["string", "integer", "number", "boolean", "enum"] as const;

const TYPE_ALIASES = new Map(
  Object.entries({ text: "string", int: "integer", float: "number", double: "number", bool: "boolean" }),
);

export function settingKey(deviceId: string, name: string): string {
  return `${deviceId}:config:${name}`;
}

/** Firmware that only speaks Redis takes requests at these names, and answers at names below them. */
export function isRequestName(name: string): boolean {
  return /^(?:controlPoint|getValue|update)(?::|$)/.test(name);
}

const text = z.preprocess((value) => textOf(value) ?? value, z.string().max(SETTING_LIMITS.valueBytes));

const settingType = z.preprocess((value) => {
  const given = String(value).trim().toLowerCase();
  return TYPE_ALIASES.get(given) ?? given;
}, z.enum(SETTING_TYPES));

const givenSetting = z.object({
  name: z.string().min(1),
  type: settingType.optional().describe("Else `enum` with options, `number` with a range, or the default's type"),
  min: numeric(z.number()).optional().describe("The least value, or a string's least length in bytes"),
  max: numeric(z.number()).optional(),
  options: z.array(text).min(1).max(SETTING_LIMITS.count).optional(),
  default: z.union([z.string(), z.number(), z.boolean()]).optional(),
  label: z.string().max(LIMITS.shortText).optional(),
  description: z.string().max(KIB).optional(),
  group: z.string().max(LIMITS.shortText).optional(),
  advanced: flag.default(false),
  secret: flag.default(false),
});
export type GivenSetting = z.infer<typeof givenSetting>;

function listOf(value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (Array.isArray(value.declaration)) return value.declaration;
  return Object.entries(value).map(([name, entry]) => ({ ...(isRecord(entry) ? entry : { type: entry }), name }));
}

export const givenDeclarationSchema = z
  .preprocess(listOf, z.array(givenSetting).max(SETTING_LIMITS.count))
  .describe("A list, or an object that has each entry under its name");

export const declaredSettingSchema = z
  .object({
    name: z.string(),
    type: z.enum(SETTING_TYPES).describe('A boolean is stored as "1" or "0"'),
    min: z.number().optional().describe("The least value, or a string's least length in bytes"),
    max: z.number().optional(),
    options: z.array(z.string()).optional().describe("The values of an enum"),
    default: z.string().optional().describe("What the device uses while there is no value"),
    label: z.string().optional(),
    description: z.string().optional(),
    group: z.string().optional(),
    advanced: z.boolean(),
    secret: z.boolean(),
  })
  .meta({ id: "DeclaredSetting" });
export type DeclaredSetting = z.infer<typeof declaredSettingSchema>;

export const configQuery = z.object({
  reveal: flag.default(false).describe("Show secrets, to a caller who may write. A device token always sees them"),
});

export const configSchema = z
  .object({
    values: z.record(z.string(), z.string()).describe(`A secret's value is ${MASK}`),
    version: z.number().int(),
    applied_version: z.number().int().nullable().describe("The `config_version` that the device last reported"),
    declaration: z.array(declaredSettingSchema).nullable().describe("In the device's order"),
  })
  .meta({ id: "Config" });
export type Config = z.infer<typeof configSchema>;

export const configChangeSchema = z
  .record(z.string(), z.unknown())
  .describe("Each name with its value, or with null to remove it");

export const importResultSchema = z.object({
  applied: z.array(z.string()),
  rejected: z.array(z.object({ name: z.string(), reason: z.string() })),
  ignored: z.array(z.string()),
  version: z.number().int(),
  warnings,
});
export type ImportResult = z.infer<typeof importResultSchema>;
