import { z } from "zod";
import { invalid } from "../../model/errors.ts";
import { check, warnings } from "../../model/fields.ts";
import { isRecord, parseFirmwareJson } from "../../model/json.ts";
import {
  configChangeSchema,
  configQuery,
  configSchema,
  givenDeclarationSchema,
  importResultSchema,
  SETTING_LIMITS,
} from "../../model/settings.ts";
import { parseSettingsFile } from "../../model/settings-file.ts";
import { readBytes, readText } from "../body.ts";
import { readFormOrJson } from "../form-or-json.ts";
import { deviceRoute, type Route } from "../route.ts";
import { withWarnings } from "../warnings.ts";

const tag = "Settings";
/** Leaves room for a file from other firmware, whose extra names are ignored. */
const MOST_ENTRIES = 4 * SETTING_LIMITS.count;

function bounded(entries: [string, unknown][]): [string, unknown][] {
  if (entries.length <= MOST_ENTRIES) return entries;
  throw invalid(`These are ${entries.length} names, and the limit is ${SETTING_LIMITS.count} settings.`);
}

export const configRoutes: Route[] = [
  deviceRoute({
    method: "get",
    path: "/config",
    tag,
    summary: "Read the settings, with their version and the device's declaration",
    access: "read",
    query: configQuery,
    reply: configSchema,
    handle: ({ device, query }) => device.ask("config.get", query.reveal),
  }),
  deviceRoute({
    method: "patch",
    path: "/config",
    tag,
    summary: "Change or remove settings, all or none",
    access: "write",
    rawBody: { "application/json": configChangeSchema },
    reply: configSchema.extend({ warnings }),
    handle: async ({ c, device }) => {
      const given = await readFormOrJson(c.req.raw, SETTING_LIMITS.fileBytes);
      if (!isRecord(given.value)) throw invalid('The body must be an object, such as {"brightness": 3}.');
      return withWarnings(await device.ask("config.change", bounded(Object.entries(given.value))), given.warnings);
    },
  }),
  deviceRoute({
    method: "put",
    path: "/config",
    tag,
    summary: "Import a settings file. A bad value is rejected alone",
    access: "write",
    rawBody: { "application/json": configChangeSchema, "text/plain": z.string().describe("`name=value` lines") },
    reply: importResultSchema,
    handle: async ({ c, device }) => {
      const file = parseSettingsFile(await readBytes(c.req.raw, SETTING_LIMITS.fileBytes));
      return withWarnings(await device.ask("config.import", bounded(file.entries)), file.warnings);
    },
  }),
  deviceRoute({
    method: "put",
    path: "/config/declaration",
    tag,
    summary: "Declare the device's settings, so that values are checked and secrets masked",
    access: "write",
    rawBody: { "application/json": givenDeclarationSchema },
    reply: configSchema,
    handle: async ({ c, device }) => {
      const text = (await readText(c.req.raw)).trim();
      // Taken for {}, an empty file would unmask the secrets.
      if (text === "") throw invalid("The declaration is empty. To withdraw it, send {}.");
      return device.ask("config.declare", check(givenDeclarationSchema, parseFirmwareJson(text), "declaration"));
    },
  }),
];
