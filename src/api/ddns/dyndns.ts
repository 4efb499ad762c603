import { z } from "zod";
import type { NameResult, Refusal } from "../../model/ddns.ts";
import { tokenInHeader } from "../caller.ts";
import { fleetRoute, type Route } from "../route.ts";
import { addressesIn, itemsOf, plain, update, withFields } from "./update.ts";

// https://help.dyn.com/return-codes/

const CODES: Record<Refusal, string> = {
  unauthorized: "badauth",
  forbidden: "badauth",
  malformed_name: "notfqdn",
  foreign_name: "nohost",
  rejected: "nohost",
  // Any other code makes a client stop for good, and a router without an address may soon have one.
  no_address: "911",
  outage: "911",
};

function lineOf(result: NameResult): string {
  if ("refusal" in result) return CODES[result.refusal];
  return `${result.changed ? "good" : "nochg"} ${result.asked.map((family) => result.published[family]).join(",")}`;
}

export const dyndnsRoute: Route = fleetRoute({
  method: ["get", "post"],
  path: "/nic/update",
  tag: "DuckDNS",
  summary: "Update DNS in the dyndns2 protocol, with a Roost token as the Basic password",
  access: "open",
  changes: true,
  query: z.object({
    hostname: z.string().optional().describe("The device's domains to update, with commas between them"),
    myip: z.string().optional().describe("An IPv4 address, an IPv6 address, or both with a comma between them"),
  }),
  rawReply: ["text/plain"],
  handle: withFields(async (c, fields) => {
    const results = await update(c, tokenInHeader(c.req.header("Authorization")) ?? fields.get("_token"), {
      names: itemsOf(fields.get("hostname")),
      addresses: addressesIn(fields.get("myip"), fields.get("myipv6")),
      partly: true,
    });
    const refused = (why: Refusal): boolean => results.some((result) => "refusal" in result && result.refusal === why);
    // Some routers send their password only after a challenge.
    if (refused("unauthorized")) return plain("badauth", 401, { "WWW-Authenticate": 'Basic realm="roost"' });
    if (refused("forbidden")) return plain("badauth", 403);
    const lines = results.map(lineOf);
    return plain(lines.includes("911") ? "911" : lines.join("\n"));
  }),
});
