import { formFields, formIsGuessed } from "../model/form.ts";
import {
  type Heartbeat,
  heartbeatBodySchema,
  heartbeatReplySchema,
  historyQuery,
  historySchema,
  statusDocumentSchema,
} from "../model/heartbeat.ts";
import { parseHeartbeat } from "../model/parse-heartbeat.ts";
import { readText } from "./content.ts";
import { deviceRoute, type Route } from "./route.ts";

const tag = "Heartbeats";

async function heartbeatOf(request: Request): Promise<Heartbeat> {
  const mark = request.url.indexOf("?");
  const search = mark < 0 ? "" : request.url.slice(mark + 1);
  const { text, guessed } = await readText(request);
  const beat = parseHeartbeat(text, formFields(search));
  if (guessed || formIsGuessed(search)) beat.guessed = true;
  return beat;
}

export const heartbeatRoutes: Route[] = [
  deviceRoute({
    method: ["post", "get"],
    path: "/heartbeat",
    tag,
    summary: "Give a sign of life, with any fields as JSON, as a form or in the query",
    access: "write",
    changes: true,
    rawBody: { "application/json": heartbeatBodySchema, "application/x-www-form-urlencoded": heartbeatBodySchema },
    reply: heartbeatReplySchema,
    handle: async ({ c, device }) => device.ask("heartbeats.take", await heartbeatOf(c.req.raw)),
  }),
  deviceRoute({
    method: "get",
    path: "/history",
    tag,
    summary: "List the numbers of past heartbeats, oldest first",
    access: "status",
    query: historyQuery,
    reply: historySchema,
    handle: ({ device, query }) => device.ask("heartbeats.history", query),
  }),
  deviceRoute({
    method: "get",
    path: "/api/status",
    tag,
    summary: "Read the status document of the ESP32 DuckDNS client",
    access: "status",
    reply: statusDocumentSchema,
    handle: ({ device }) => device.ask("device.statusDocument"),
  }),
];
