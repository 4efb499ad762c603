import type { Context } from "hono";
import type { z } from "zod";
import type { Env } from "../env.ts";
import type { FleetOperations } from "../fleet/fleet.ts";
import type { Right } from "../model/access.ts";
import { check } from "../model/fields.ts";
import type { Ask } from "../model/operations.ts";
import { isWritten, type Written } from "../model/written.ts";
import type { Caller } from "./caller.ts";
import { readFormOrJson } from "./content.ts";
import { admitToDevice, admitToFleet, type FleetAccess } from "./gate.ts";
import { type DeviceLink, fleetOf } from "./objects.ts";
import { withWarnings } from "./warnings.ts";

export type ApiContext = Context<{ Bindings: Env }>;
export type Method = "get" | "post" | "put" | "patch" | "delete";

/** What a route is. This gives its checks, its types and its OpenAPI entry. */
interface Declaration<Query, Body, Reply> {
  method: Method | Method[];
  /** In OpenAPI's spelling. A last part written `{name*}` takes the rest of the path. */
  path: string;
  tag: string;
  summary: string;
  /** Leaves a page or an asset out of the OpenAPI document. */
  hidden?: boolean;
  /** Marks a GET that changes something: it is never repeated, and a cookie alone cannot ask for it. */
  changes?: boolean;
  query?: z.ZodType<Query> & z.ZodObject;
  body?: z.ZodType<Body>;
  /** For a `body` that may be over the usual limit. */
  bodyBytes?: number;
  /** Documents a body that the handler reads itself, by content type. */
  rawBody?: Record<string, z.ZodType>;
  status?: 200 | 201 | 202 | 204 | 101;
  reply?: z.ZodType<Reply>;
  /** Documents replies that are not JSON, by content type. */
  rawReply?: string[];
}

export interface Route extends Declaration<unknown, unknown, unknown> {
  scope: "device" | "fleet";
  access: Right | FleetAccess;
  serve(c: ApiContext): Promise<Response>;
}

interface Input<Query, Body> {
  c: ApiContext;
  query: Query;
  body: Body;
  fleet: Ask<FleetOperations>;
  /** About the body. They are added to the reply. */
  warnings?: string[];
}

type Answer<Reply> = NoInfer<Reply | Written<Reply>> | Response;
type Handler<Given, Reply> = (input: Given) => Promise<Answer<Reply>> | Answer<Reply>;

function changesSomething(c: ApiContext, { changes }: { changes?: boolean }): boolean {
  return changes ?? (c.req.method !== "GET" && c.req.method !== "HEAD");
}

async function inputOf<Query, Body>(
  c: ApiContext,
  route: Declaration<Query, Body, unknown>,
): Promise<Input<Query, Body>> {
  // A form sends its unset fields as empty.
  const given = route.query && Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== ""));
  const query = route.query && check<Query>(route.query, given, "query");
  const sent = route.body && (await readFormOrJson(c.req.raw, route.bodyBytes));
  const body = route.body && check(route.body, sent?.value, "body");
  const fleet = fleetOf(c.env, !changesSomething(c, route));
  // Without a schema, the type is inferred as undefined.
  return { c, query: query as Query, body: body as Body, fleet, warnings: sent?.warnings };
}

function respond(reply: unknown, status = 200, warnings?: string[]): Response {
  if (reply instanceof Response) return reply;
  if (status === 204) return new Response(null, { status });
  const headers = { "Content-Type": "application/json", "Cache-Control": "no-store" };
  if (isWritten(reply)) return new Response(reply.writtenJson, { status, headers });
  return new Response(JSON.stringify(warnings ? withWarnings(reply, warnings) : reply), { status, headers });
}

/** A route that is not about one device. */
export function fleetRoute<Query = undefined, Body = undefined, Reply = void>(
  route: Declaration<Query, Body, Reply> & {
    access: FleetAccess;
    handle: Handler<Input<Query, Body> & { caller: Caller | null }, Reply>;
  },
): Route {
  return {
    ...route,
    scope: "fleet",
    async serve(c) {
      const caller = await admitToFleet(c, route.access, changesSomething(c, route));
      const input = await inputOf(c, route);
      return respond(await route.handle({ ...input, caller }), route.status, input.warnings);
    },
  };
}

/** A route under `/v1/devices/{id}`. The object checks the token in the call that does the work. */
export function deviceRoute<Query = undefined, Body = undefined, Reply = void>(
  route: Declaration<Query, Body, Reply> & {
    access: Right;
    handle: Handler<Input<Query, Body> & { device: DeviceLink }, Reply>;
  },
): Route {
  return {
    ...route,
    path: `/v1/devices/{id}${route.path}`,
    scope: "device",
    async serve(c) {
      const device = await admitToDevice(c, route.access, changesSomething(c, route));
      try {
        const input = await inputOf(c, route);
        return respond(await route.handle({ ...input, device }), route.status, input.warnings);
      } finally {
        await device.confirm();
      }
    },
  };
}
