import { statusQuery, statusSchema, usageSchema } from "../model/device.ts";
import { tokenMissing } from "./caller.ts";
import { fleetRoute, type Route } from "./route.ts";

const tag = "Status";

export const statusRoutes: Route[] = [
  fleetRoute({
    method: "get",
    path: "/v1/devices",
    tag: "Devices",
    summary: "List the devices, as the status does",
    access: "fleet",
    query: statusQuery,
    reply: statusSchema,
    handle: ({ fleet, query }) => fleet("status.page", query),
  }),
  fleetRoute({
    method: "get",
    path: "/v1/status",
    tag,
    summary: "List the devices by id, with counts by state. Without a token: the public ones",
    access: "public",
    query: statusQuery,
    reply: statusSchema,
    handle: ({ caller, fleet, query }) => {
      if (caller) return fleet("status.page", query);
      // Tags are private, and a stranger may not wake devices: so `fresh` has no effect here.
      if (query.tag !== undefined) throw tokenMissing();
      return fleet("status.publicPage", query);
    },
  }),
  fleetRoute({
    method: "get",
    path: "/v1/usage",
    tag,
    summary: "Read what the Fleet object has used since it woke",
    access: "fleet",
    reply: usageSchema,
    handle: ({ fleet }) => fleet("fleet.usage"),
  }),
];
