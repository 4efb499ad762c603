import { z } from "zod";
import { RoostError } from "../../model/errors.ts";
import { FRAME_BYTES, MUX_PROTOCOL } from "../../model/resp-socket.ts";
import { TRUNK_PROTOCOL } from "../../model/trunk.ts";
import { deviceRoute, type Method, type Route } from "../route.ts";
import { connectSocket } from "./feed.ts";
import { serveUpstash } from "./upstash.ts";

const tag = "Redis";

const commandSchema = z.array(z.union([z.string(), z.number()])).meta({ example: ["SET", "greeting", "hello"] });
const answerSchema = z.union([z.object({ result: z.unknown() }), z.object({ error: z.string() })]);

type Documentation = Pick<Route, "rawBody" | "rawReply" | "reply">;

/** All of them take a read token: the keyspace decides what it may do, command by command. */
function upstashRoute(method: Method[], path: string, summary: string, documentation: Documentation): Route {
  return deviceRoute({
    ...documentation,
    method,
    path: `/redis${path}`,
    tag,
    summary,
    access: "read",
    changes: true,
    handle: ({ c, device }) => serveUpstash(c.req.raw, device),
  });
}

const batch = { rawBody: { "application/json": z.array(commandSchema) }, reply: z.array(answerSchema) };

export const redisRoutes: Route[] = [
  deviceRoute({
    method: "get",
    path: "/resp",
    tag,
    summary: "Open a WebSocket that carries the Redis protocol",
    access: "read",
    changes: true,
    status: 101,
    query: z.object({
      max_frame: z.coerce
        .number()
        .int()
        .min(FRAME_BYTES.least)
        .default(FRAME_BYTES.usual)
        .describe("The most bytes in one message from Roost"),
    }),
    handle: ({ c, device, query }) => {
      if (c.req.header("Upgrade")?.toLowerCase() !== "websocket") {
        throw new RoostError(426, "upgrade_required", "This address takes a WebSocket. For plain HTTP, use /redis.");
      }
      const offered =
        c.req
          .header("Sec-WebSocket-Protocol")
          ?.split(",")
          .map((name) => name.trim()) ?? [];
      const mode = offered.includes(MUX_PROTOCOL) ? "mux" : offered.includes(TRUNK_PROTOCOL) ? "trunk" : "resp";
      return connectSocket(device, mode, Math.min(query.max_frame, FRAME_BYTES.most));
    },
  }),
  upstashRoute(["post", "put"], "", "Run one command, given as a JSON array", {
    rawBody: { "application/json": commandSchema },
    reply: answerSchema,
  }),
  upstashRoute(["post"], "/pipeline", "Run several commands", batch),
  upstashRoute(["post"], "/multi-exec", "Run several commands as one transaction", batch),
  upstashRoute(
    ["get", "post", "put"],
    "/{command*}",
    "Run the command in the path, such as set/key/value. subscribe, psubscribe and monitor answer with events",
    {
      rawBody: { "application/octet-stream": z.string().describe("The last argument") },
      reply: answerSchema,
      rawReply: ["application/octet-stream", "text/event-stream"],
    },
  ),
];
