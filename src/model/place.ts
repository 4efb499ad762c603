import { z } from "zod";
import { limit, numeric } from "./fields.ts";
import { LIMITS } from "./limits.ts";
import { zoneNamed } from "./zones/index.ts";

export interface Point {
  latitude: number;
  longitude: number;
}

/** To two decimals, about a kilometre: finer than the forecasts, and too coarse to find a house. */
export function rounded({ latitude, longitude }: Point): Point {
  return { latitude: Math.round(latitude * 100) / 100, longitude: Math.round(longitude * 100) / 100 };
}

export const PLACE_SOURCES = ["fixed", "heartbeat", "ip"] as const;
export type PlaceSource = (typeof PLACE_SOURCES)[number];

export const placeSource = z
  .enum(PLACE_SOURCES)
  .describe("The fixed location, the coordinates in a heartbeat, or Cloudflare's guess from the device's address");

export const zoneName = z
  .string()
  .transform((text, context) => {
    const zone = zoneNamed(text);
    if (!zone) context.addIssue({ code: "custom", message: "use a name of the tz database, such as Europe/Paris" });
    return zone ?? z.NEVER;
  })
  .describe("A name of the tz database, such as Europe/Paris");

const optionalText = <Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> =>
  z.preprocess((value) => (value === null || value === "" ? undefined : value), schema.optional());

const ignored = z.unknown().optional().describe("Ignored");

/** A result of `/v1/places` or of `GET` can be sent back whole, but a misspelt field is an error. */
export const fixedLocationSchema = z.strictObject({
  latitude: numeric(z.number().min(-90).max(90)),
  longitude: numeric(z.number().min(-180).max(180)),
  timezone: optionalText(zoneName).optional().describe("Without one, it is found from the coordinates"),
  name: optionalText(z.string().trim().max(LIMITS.shortText)).optional(),
  source: ignored,
  region: ignored,
  country: ignored,
  country_code: ignored,
});
export type FixedLocation = Pick<z.infer<typeof fixedLocationSchema>, keyof Point | "timezone" | "name">;

export const locationSchema = z
  .object({
    source: placeSource.nullable().describe("Null while no place is known"),
    latitude: z.number().nullable(),
    longitude: z.number().nullable(),
    timezone: z.string().nullable(),
    name: z.string().nullable().describe("Of a fixed location"),
  })
  .meta({ id: "Location" });
export type LocationView = z.infer<typeof locationSchema>;

export const placeQuerySchema = z.object({
  q: z.string().trim().min(2).max(LIMITS.shortText).describe("A name or a postal code. `Paris, Texas` narrows it"),
  limit: limit(10, 100),
  language: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^[a-z]{2,3}(?:[-_][\w-]+)?$/, "use a language code, such as en")
    .transform((tag) => tag.replace(/[-_].*/, ""))
    .default("en"),
});
export type PlaceQuery = z.infer<typeof placeQuerySchema>;

const foundPlaceSchema = z
  .object({
    name: z.string(),
    region: z.string().nullable(),
    country: z.string().nullable(),
    country_code: z.string().nullable(),
    latitude: z.number(),
    longitude: z.number(),
    timezone: z.string().nullable(),
  })
  .meta({ id: "Place" });
export type FoundPlace = z.infer<typeof foundPlaceSchema>;

export const placeListSchema = z.object({ places: z.array(foundPlaceSchema) });
export type PlaceList = z.infer<typeof placeListSchema>;

export const timeQuerySchema = z.object({ timezone: zoneName.optional() });
export type TimeQuery = z.infer<typeof timeQuerySchema>;

export const timeSchema = z
  .object({
    unix_ms: z.number(),
    timezone: z.string(),
    utc_offset: z.number().describe("Seconds east of UTC, now"),
    posix_tz: z.string().describe('For `setenv("TZ")`, with the daylight-saving rules'),
    place: placeSource.nullable().describe("Where the zone came from; null if the request named it"),
    tzdata: z.string().describe("The release of the tz database"),
    warning: z.string().optional().describe("Present once that release is over a year old"),
  })
  .meta({ id: "Time" });
export type TimeView = z.infer<typeof timeSchema>;
