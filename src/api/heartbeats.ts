import { invalid } from "../model/errors.ts";
import {
  type Heartbeat,
  heartbeatBodySchema,
  heartbeatReplySchema,
  historyQuery,
  historySchema,
  statusDocumentSchema,
} from "../model/heartbeat.ts";
import { parseHeartbeat } from "../model/parse-heartbeat.ts";
import { decode, formFields, formIsGuessed } from "../model/text.ts";
import { readBytes } from "./body.ts";
import { deviceRoute, type Route } from "./route.ts";

const tag = "Heartbeats";

async function multipartFields(bytes: Uint8Array, type: string): Promise<[string, unknown][]> {
  try {
    return [...(await new Response(bytes, { headers: { "Content-Type": type } }).formData())];
  } catch {
    throw invalid("The multipart form is malformed. Send JSON or a plain form instead.");
  }
}

async function heartbeatOf(request: Request): Promise<Heartbeat> {
  const mark = request.url.indexOf("?");
  const search = mark < 0 ? "" : request.url.slice(mark + 1);
  const query = formFields(search);
  const bytes = await readBytes(request);
  const { text, guessed } = decode(bytes);
  const type = request.headers.get("Content-Type") ?? "";
  const multipart = /^multipart\//i.test(type) && text.startsWith("--");
  const beat = multipart
    ? parseHeartbeat("", [...query, ...(await multipartFields(bytes, type))])
    : parseHeartbeat(text, query);
  if ((guessed && !multipart) || formIsGuessed(search)) beat.guessed = true;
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
