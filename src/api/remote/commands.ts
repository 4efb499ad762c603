import {
  commandListSchema,
  commandQuery,
  commandResultSchema,
  commandSchema,
  newCommandSchema,
} from "../../model/commands.ts";
import { check, warnings } from "../../model/fields.ts";
import { formFields, formIsGuessed } from "../../model/form.ts";
import { parseFirmwareJson, textOf } from "../../model/json.ts";
import { readText } from "../content.ts";
import { deviceRoute, type Route } from "../route.ts";
import { withWarnings } from "../warnings.ts";
import { numberInPath } from "./path.ts";

const tag = "Commands";

/** A result comes from firmware, so it is read as leniently as a heartbeat. */
function resultOf(text: string): [ok: boolean, output: string | null] {
  const given = text.startsWith("{") ? parseFirmwareJson(text) : Object.fromEntries(formFields(text));
  const { ok, output = null } = check(commandResultSchema, given, "body");
  return [ok, output === null ? null : (textOf(output) ?? JSON.stringify(output))];
}

export const commandRoutes: Route[] = [
  deviceRoute({
    method: "post",
    path: "/commands",
    tag,
    summary: "Queue a command for the device",
    access: "write",
    body: newCommandSchema,
    status: 202,
    reply: commandSchema,
    handle: ({ device, body }) => device.ask("commands.queue", body),
  }),
  deviceRoute({
    method: "get",
    path: "/commands",
    tag,
    summary: "List commands with their results",
    access: "read",
    query: commandQuery,
    reply: commandListSchema,
    handle: ({ device, query }) => device.ask("commands.list", query),
  }),
  deviceRoute({
    method: "get",
    path: "/commands/{command_id}",
    tag,
    summary: "Read a command",
    access: "read",
    reply: commandSchema,
    handle: ({ c, device }) => device.ask("commands.get", numberInPath(c, "command_id")),
  }),
  deviceRoute({
    method: "delete",
    path: "/commands/{command_id}",
    tag,
    summary: "Let a waiting command expire now",
    access: "write",
    reply: commandSchema,
    handle: ({ c, device }) => device.ask("commands.cancel", numberInPath(c, "command_id")),
  }),
  deviceRoute({
    method: "post",
    path: "/commands/{command_id}/result",
    tag,
    summary: "Give a command's result",
    access: "write",
    rawBody: { "application/json": commandResultSchema, "application/x-www-form-urlencoded": commandResultSchema },
    reply: commandSchema.extend({ warnings }),
    handle: async ({ c, device }) => {
      const { text, guessed } = await readText(c.req.raw);
      const command = await device.ask("commands.finish", numberInPath(c, "command_id"), ...resultOf(text.trim()));
      return withWarnings(command, [], guessed || (!text.includes("{") && formIsGuessed(text)));
    },
  }),
];
