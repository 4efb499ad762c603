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
import { entriesOf, parseSettingsFile } from "../../model/settings-file.ts";
import { readContent, readFormOrJson, readText } from "../content.ts";
import { deviceRoute, type Route } from "../route.ts";
import { withWarnings } from "../warnings.ts";

const tag = "Settings";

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
      return withWarnings(await device.ask("config.change", entriesOf(given.value)), given.warnings);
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
      const file = parseSettingsFile(await readContent(c.req.raw, SETTING_LIMITS.fileBytes));
      return withWarnings(await device.ask("config.import", file.entries), file.warnings);
    },
  }),
  deviceRoute({
    method: "put",
    path: "/config/declaration",
    tag,
    summary: "Declare the device's settings, so that values are checked and secrets masked",
    access: "write",
    rawBody: { "application/json": givenDeclarationSchema },
    reply: configSchema.extend({ warnings }),
    handle: async ({ c, device }) => {
      const { text, guessed } = await readText(c.req.raw);
      // Taken for {}, an empty file would unmask the secrets.
      if (text.trim() === "") throw invalid("The declaration is empty. To withdraw it, send {}.");
      const declaration = check(givenDeclarationSchema, parseFirmwareJson(text), "declaration");
      return withWarnings(await device.ask("config.declare", declaration), [], guessed);
    },
  }),
];
