import { z } from "zod";
import { levelWord, logBodySchema, logPageSchema, logQuery, logReceiptSchema } from "../model/logs.ts";
import { parseLogs } from "../model/parse-logs.ts";
import { readText } from "./content.ts";
import { followLogs } from "./log-follow.ts";
import { deviceRoute, type Route } from "./route.ts";
import { withWarnings } from "./warnings.ts";

const tag = "Logs";

export const logRoutes: Route[] = [
  deviceRoute({
    method: "post",
    path: "/logs",
    tag,
    summary: "Add log lines",
    access: "write",
    query: z.object({
      level: levelWord.optional().describe("For lines that name none"),
      type: z.string().optional().describe("For lines that name none"),
    }),
    rawBody: { "application/json": logBodySchema, "text/plain": z.string() },
    reply: logReceiptSchema,
    handle: async ({ c, device, query }) => {
      const { text, guessed } = await readText(c.req.raw);
      const { lines, warnings } = parseLogs(text, query);
      const receipt = { stored: lines.length, last_seq: await device.ask("logs.append", lines) };
      return withWarnings(receipt, warnings, guessed);
    },
  }),
  deviceRoute({
    method: "get",
    path: "/logs",
    tag,
    summary: "Read a log ring, oldest first, or follow it as server-sent events",
    access: "read",
    query: logQuery,
    reply: logPageSchema,
    rawReply: ["text/plain", "text/event-stream"],
    handle: async ({ c, device, query }) => {
      const follows = /text\/event-stream/i.test(c.req.header("Accept") ?? "");
      if (follows) return followLogs(device, query, c.req.header("Last-Event-ID"));
      if (query.format === "json") return device.ask("logs.json", query);
      const headers = { "Content-Type": "text/plain; charset=utf-8", "X-Content-Type-Options": "nosniff" };
      return new Response(await device.ask("logs.text", query), { headers });
    },
  }),
  deviceRoute({
    method: "delete",
    path: "/logs",
    tag,
    summary: "Clear both log rings",
    access: "write",
    status: 204,
    handle: ({ device }) => device.ask("logs.clear"),
  }),
];
