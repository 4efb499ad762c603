// The build runs this file, and the Worker serves what it made. It is no part of the Worker.
import { OpenAPIHono, type RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { version } from "../../package.json";
import { WHO_HOLDS } from "../model/access.ts";
import { errorSchema, warnings } from "../model/fields.ts";
import type { FleetAccess } from "./gate.ts";
import type { Method, Route } from "./route.ts";
import { ROUTES } from "./routes.ts";

const WHO_MAY: Record<Route["access"] | FleetAccess, string> = {
  ...WHO_HOLDS,
  open: "no Roost credentials",
  public: "a fleet token or the admin token, or no token for the public devices",
  token: "any token",
  fleet: "a fleet token or the admin token",
};

const SECURITY_SCHEMES = {
  bearer: { type: "http", scheme: "bearer" },
  basic: { type: "http", scheme: "basic", description: "The token is the password" },
  query: { type: "apiKey", in: "query", name: "_token" },
} as const;

function contentOf(schemas: Record<string, z.ZodType | undefined>): Record<string, { schema: z.ZodType }> {
  return Object.fromEntries(Object.entries(schemas).flatMap(([type, schema]) => (schema ? [[type, { schema }]] : [])));
}

function entryOf(route: Route, method: Method): RouteConfig {
  const path = route.path.replace("*}", "}");
  const names = Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => name);
  const body = method === "get" ? {} : contentOf({ "application/json": route.body, ...route.rawBody });
  const raw = Object.fromEntries((route.rawReply ?? []).map((type) => [type, z.string()]));
  const json = route.body ? route.reply?.and(z.object({ warnings })) : route.reply;
  const reply = contentOf({ "application/json": json, ...raw });
  const tokens = Object.keys(SECURITY_SCHEMES).map((name) => ({ [name]: [] }));
  return {
    method,
    path,
    tags: [route.tag],
    summary: route.summary,
    description: `Needs ${WHO_MAY[route.access]}.`,
    security: route.access === "open" ? [] : route.access === "public" ? [{}, ...tokens] : tokens,
    request: {
      params: z.object(Object.fromEntries(names.map((name) => [name, z.string()]))),
      query: route.query,
      body: Object.keys(body).length > 0 ? { content: body } : undefined,
    },
    responses: {
      [route.status ?? 200]: { description: "Done", content: Object.keys(reply).length > 0 ? reply : undefined },
      default: {
        description: "What is wrong, and how to mend it",
        content: contentOf({ "application/json": errorSchema }),
      },
    },
  };
}

function documentOf(routes: Route[]): unknown {
  const api = new OpenAPIHono();
  for (const [name, scheme] of Object.entries(SECURITY_SCHEMES)) {
    api.openAPIRegistry.registerComponent("securitySchemes", name, scheme);
  }
  for (const route of routes.filter(({ hidden }) => !hidden)) {
    for (const method of [route.method].flat()) api.openAPIRegistry.registerPath(entryOf(route, method));
  }
  const description = "In a path, the device id `self` means the token's own device.";
  return api.getOpenAPI31Document({ openapi: "3.1.0", info: { title: "Roost", version, description } });
}

export const openApiDocument = documentOf(ROUTES);
