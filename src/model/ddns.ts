import { z } from "zod";
import { flag, list, numeric, timestamp } from "./fields.ts";
import { YEAR_SECONDS } from "./limits.ts";

export const MOST_DOMAINS = 20;

const SUFFIX = /\.duckdns\.org$/;
const HOST_NAME = /^(?:[\w*-]{1,63}\.)*([a-z0-9-]{1,63})$/;

function tidy(name: string): string {
  return name.trim().toLowerCase().replace(/\.$/, "");
}

/** The DuckDNS domain that answers for a name: `home` for `Home`, `home.duckdns.org` and `_acme-challenge.home`. */
export function domainOf(name: string): string | undefined {
  return name.length > 255 ? undefined : HOST_NAME.exec(tidy(name).replace(SUFFIX, ""))?.[1];
}

const domainName = z.string().transform((text, context) => {
  const name = tidy(text.replace(/^\s*https?:\/\/|\/\s*$/gi, ""));
  // Otherwise example.com would pass for the domain "com" with a prefix.
  const domain = SUFFIX.test(name) || !name.includes(".") ? domainOf(name) : undefined;
  if (!domain) context.addIssue({ code: "custom", message: "use a DuckDNS name, such as home or home.duckdns.org" });
  return domain ?? z.NEVER;
});

export const ddnsSettingsSchema = z.strictObject({
  domains: list(z.array(domainName).min(1).max(MOST_DOMAINS)).describe("With or without .duckdns.org"),
  token: z
    .string()
    .trim()
    .regex(/^[!-~]{1,128}$/, "copy the token from the top of your page at duckdns.org")
    .optional()
    .describe("The DuckDNS account's token. Leave it out to keep the stored one"),
  refresh: numeric(z.number().min(0).max(YEAR_SECONDS))
    .default(86_400)
    .describe("Seconds after which an unchanged address is sent again; 0 for never"),
  same_lan: flag
    .optional()
    .describe(
      "`roost serve` shares the device's internet connection, so DuckDNS may detect the IPv4 address. " +
        "Until it is given, Roost turns it on when a heartbeat's `ip` shows that it holds",
    ),
});
export type DdnsSettings = z.infer<typeof ddnsSettingsSchema>;

const address = z.string().nullable();

export const ddnsSchema = z
  .object({
    domains: z.array(z.string()).describe("Without .duckdns.org"),
    state: z.enum(["pending", "ok", "failing"]),
    ipv4: address.describe("What DuckDNS has confirmed, for the first domain that has an address"),
    ipv6: address,
    records: z.array(z.object({ domain: z.string(), ipv4: address, ipv6: address })),
    last_update: timestamp.nullable().describe("When DuckDNS last confirmed an update"),
    next_update: timestamp.nullable().describe("When the next retry or refresh is due"),
    last_error: z.string().nullable().describe("Null unless the state is `failing`"),
    refresh: z.number(),
    same_lan: z.boolean(),
  })
  .meta({ id: "Ddns" });
export type DdnsView = z.infer<typeof ddnsSchema>;

export const FAMILIES = ["ipv4", "ipv6"] as const;
export type Family = (typeof FAMILIES)[number];
export type Addresses = Partial<Record<Family, string>>;

/** What a DDNS client asks for, in either protocol, as it was sent. */
export interface UpdateRequest {
  names: string[];
  /** With none, the caller's own is meant. */
  addresses: string[];
  txt?: string;
  clear?: boolean;
  /** Updates the names that are the device's even if others are not, as dyndns2 does. */
  partly?: boolean;
}

/** Why an update was not made. `rejected` is DuckDNS's own KO. */
export type Refusal =
  "unauthorized" | "forbidden" | "malformed_name" | "foreign_name" | "no_address" | "rejected" | "outage";

export type NameResult = { refusal: Refusal } | { changed: boolean; published: Addresses; asked: Family[] };
