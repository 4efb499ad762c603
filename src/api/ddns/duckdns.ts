import { z } from "zod";
import { booleanOf } from "../../model/json.ts";
import { tokenInHeader } from "../caller.ts";
import { type ApiContext, fleetRoute, type Route } from "../route.ts";
import { addressesIn, type Fields, itemsOf, plain, update, withFields } from "./update.ts";

const text = z.string().optional();

const updateQuery = z.object({
  domains: text.describe("The device's domains to update, with commas between them"),
  token: text.describe("A Roost token of the device"),
  ip: text.describe("IPv4 or IPv6. With no address, that of the caller, if its token has role device"),
  ipv6: text,
  txt: text.describe("Sets the TXT record, and no address"),
  verbose: text,
  clear: text.describe("`true` removes both addresses, or with `txt` the TXT record"),
});

async function answer(c: ApiContext, fields: Fields): Promise<Response> {
  const given = (name: string): string | undefined => c.req.param(name) ?? fields.get(name);
  const txt = fields.get("txt");
  const clear = booleanOf(fields.get("clear")) === true;
  const results = await update(c, given("token") || tokenInHeader(c.req.header("Authorization")), {
    names: itemsOf(given("domains")),
    addresses: addressesIn(given("ip"), fields.get("ipv6")),
    txt,
    clear,
  });
  const done = results.filter((result) => "changed" in result);
  if (!done[0] || done.length < results.length) return plain("KO");
  if (booleanOf(fields.get("verbose")) !== true) return plain("OK");
  const { ipv4 = "", ipv6 = "" } = done[0].published;
  const values = txt === undefined ? [ipv4, ipv6] : [clear ? "" : txt];
  return plain(["OK", ...values, done.some(({ changed }) => changed) ? "UPDATED" : "NOCHANGE"].join("\n"));
}

const shared = { method: "get", tag: "DuckDNS", access: "open", changes: true } as const;
const summary = "Update DNS in DuckDNS's protocol, with a Roost token. Answers OK or KO";

export const duckdnsRoutes: Route[] = [
  fleetRoute({
    ...shared,
    method: ["get", "post"],
    path: "/update",
    summary,
    query: updateQuery,
    rawReply: ["text/plain"],
    handle: withFields(answer),
  }),
  ...["/update/{domains}/{token}", "/update/{domains}/{token}/{ip}"].map((path) =>
    fleetRoute({ ...shared, path, summary, rawReply: ["text/plain"], handle: withFields(answer) }),
  ),
];
