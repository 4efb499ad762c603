import { z } from "zod";
import { tagName } from "./device.ts";
import { INCIDENTS } from "./events.ts";
import { list, next, numeric, timestamp, word } from "./fields.ts";
import { LIMITS, YEAR_SECONDS } from "./limits.ts";

export const MOST_NOTIFIERS = 20;

export const NOTIFIER_KINDS = ["webhook", "ntfy", "slack", "discord", "telegram"] as const;
export type NotifierKind = (typeof NOTIFIER_KINDS)[number];

export const ALERT_EVENTS = ["offline", "online", ...INCIDENTS] as const;
export type AlertEvent = (typeof ALERT_EVENTS)[number];

/** What the address of each kind looks like. */
export const NOTIFIER_URL_EXAMPLES: Record<NotifierKind, string> = {
  webhook: "https://example.com/hooks/roost",
  ntfy: "https://ntfy.sh/<topic>",
  slack: "https://hooks.slack.com/services/<...>",
  discord: "https://discord.com/api/webhooks/<id>/<token>",
  telegram: "https://api.telegram.org/bot<token>/sendMessage?chat_id=<chat>",
};

export const newNotifierSchema = z.strictObject({
  kind: word(NOTIFIER_KINDS),
  url: z.string().trim().max(2048),
  name: z.string().trim().max(LIMITS.shortText).default(""),
  events: list(z.array(word(ALERT_EVENTS)).max(32))
    .default([])
    .describe("With none, all events"),
  tags: list(z.array(tagName).max(LIMITS.tags))
    .default([])
    .describe("Only devices with one of these tags; with none, all devices"),
  remind: numeric(z.number().min(0).max(YEAR_SECONDS))
    .nullable()
    .default(null)
    .describe("Seconds between reminders while a device stays offline"),
  secret: z
    .string()
    .trim()
    .regex(/^whsec_[A-Za-z0-9+/]{32,86}={0,2}$/, "use whsec_ and then 24 to 64 bytes in base64")
    .optional()
    .describe("The key that signs a webhook. Roost makes one if it is left out"),
});
export type NewNotifier = z.infer<typeof newNotifierSchema>;

/** A notifier as it is stored, secrets included. */
export type Notifier = NewNotifier & { id: string; created_at: string };

export const notifierSchema = z
  .object({
    id: z.string(),
    kind: z.enum(NOTIFIER_KINDS),
    name: z.string(),
    url: z.string().describe("Masked after the host"),
    events: z.array(z.enum(ALERT_EVENTS)),
    tags: z.array(z.string()),
    remind: z.number().nullable(),
    created_at: timestamp,
    last_delivery: timestamp.nullable(),
    last_error: z.string().nullable().describe("Why the last attempt failed; null once one has worked"),
    last_error_at: timestamp.nullable(),
    next_attempt: timestamp.nullable(),
    pending: z.number().int().describe("Alerts that wait in the outbox"),
    dropped: z.number().int().describe("Alerts that were given up"),
  })
  .meta({ id: "Notifier" });
export type NotifierView = z.infer<typeof notifierSchema>;

export const createdNotifierSchema = notifierSchema.extend({
  secret: z.string().optional().describe("A webhook's signing key. Shown only this once"),
});
export type CreatedNotifier = z.infer<typeof createdNotifierSchema>;

export const notifierListSchema = z.object({ notifiers: z.array(notifierSchema), next });
export type NotifierList = z.infer<typeof notifierListSchema>;

/** What a receiver is told. A webhook gets exactly this. */
export interface Alert {
  /** The same on every attempt. */
  id: string;
  event: AlertEvent | "test";
  /** The device's id; null in a test. */
  device: string | null;
  time: string;
  message: string;
  name?: string;
  tags?: string[];
  from?: string;
  to?: string;
  reminder?: true;
}
