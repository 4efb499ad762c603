import { z } from "zod";
import openApiText from "../../dist/openapi.json.txt";
import { version } from "../../package.json";
import { alertsRoutes } from "./alerts/index.ts";
import { conditionsRoutes } from "./conditions/index.ts";
import { dashboardRoutes } from "./dashboard/index.ts";
import { ddnsRoutes } from "./ddns/index.ts";
import { deviceRoutes } from "./devices.ts";
import { heartbeatRoutes } from "./heartbeats.ts";
import { logRoutes } from "./logs.ts";
import { redisRoutes } from "./redis/index.ts";
import { remoteRoutes } from "./remote/index.ts";
import { fleetRoute, type Route } from "./route.ts";
import { statusRoutes } from "./status.ts";
import { tokenRoutes } from "./tokens.ts";

export const ROUTES: Route[] = [
  ...deviceRoutes,
  ...tokenRoutes,
  ...heartbeatRoutes,
  ...logRoutes,
  ...statusRoutes,
  ...redisRoutes,
  ...ddnsRoutes,
  ...alertsRoutes,
  ...remoteRoutes,
  ...conditionsRoutes,
  ...dashboardRoutes,
  fleetRoute({
    method: "get",
    path: "/healthz",
    tag: "Service",
    summary: "Check that the Worker runs and has its secrets",
    access: "open",
    reply: z.object({ ok: z.boolean(), version: z.string() }),
    handle: () => ({ ok: true, version }),
  }),
  fleetRoute({
    method: "get",
    path: "/openapi.json",
    tag: "Service",
    summary: "Read this description of the API",
    access: "open",
    rawReply: ["application/json"],
    handle: () => new Response(openApiText, { headers: { "Content-Type": "application/json" } }),
  }),
];
