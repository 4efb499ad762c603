import { z } from "zod";
import { tagName } from "../../model/device.ts";
import { fleetRoute, type Route } from "../route.ts";

export const metricsRoute: Route = fleetRoute({
  method: "get",
  path: "/metrics",
  tag: "Status",
  summary: "Read the fleet's metrics in Prometheus's text format",
  access: "fleet",
  query: z.object({ tag: tagName.optional().describe("Only the devices with this tag") }),
  rawReply: ["text/plain"],
  handle: async ({ fleet, query: { tag } }) => {
    const headers = { "Content-Type": "text/plain; version=0.0.4; charset=utf-8", "Cache-Control": "no-store" };
    return new Response(await fleet("metrics.text", tag), { headers });
  },
});
