import { z } from "zod";
import {
  BACKUP_TYPE,
  fleetBackupSchema,
  fleetRestoreSchema,
  restoreQuery,
  restoreResultSchema,
} from "../../model/backup.ts";
import { lacksTokenKeys } from "../../model/backup-file.ts";
import { deviceId } from "../../model/device.ts";
import { RoostError } from "../../model/errors.ts";
import { check } from "../../model/fields.ts";
import { MIB } from "../../model/limits.ts";
import { iso } from "../../model/time.ts";
import type { DeviceLink } from "../objects.ts";
import { deviceRoute, fleetRoute, type Route } from "../route.ts";

const tag = "Backups";

/** Makes a device to restore into if there is none, and tells whether it did. */
async function makeRoom(device: DeviceLink, id: string): Promise<boolean> {
  try {
    const { token_id } = await device.ask("device.create", { id });
    await device.ask("tokens.revoke", token_id);
    return true;
  } catch (cause) {
    if (cause instanceof RoostError && cause.code === "device_exists") return false;
    throw cause;
  }
}

export const backupRoutes: Route[] = [
  deviceRoute({
    method: "get",
    path: "/backup",
    tag,
    summary: "Download all of a device's data as it is at this moment. It holds secrets",
    access: "admin",
    rawReply: [BACKUP_TYPE],
    handle: async ({ c, device }) => {
      const headers = { "Content-Type": BACKUP_TYPE, "Cache-Control": "no-store" };
      // A backup that nobody reads would still end the one that is under way.
      if (c.req.raw.method === "HEAD") return new Response(null, { headers });
      const { id, stream } = await device.ask("backup.export");
      const file = `${id.replaceAll(":", "-")}-${iso(Date.now()).slice(0, 10)}.roost`;
      const disposition = `attachment; filename="${file}"`;
      return new Response(stream, {
        headers: { ...headers, "Content-Disposition": disposition },
      });
    },
  }),
  deviceRoute({
    method: "post",
    path: "/restore",
    tag,
    summary: "Replace a device's data with a backup, or add the device from one",
    access: "admin",
    query: restoreQuery,
    rawBody: { [BACKUP_TYPE]: z.string() },
    reply: restoreResultSchema,
    handle: async ({ c, device, query }) => {
      const made = query.part === 0 && (await makeRoom(device, check(deviceId, c.req.param("id"), "id")));
      const result = await device
        .ask("backup.take", c.req.raw.body ?? new Blob([]).stream(), query, made)
        .catch(async (cause) => {
          if (made) await device.ask("device.erase");
          throw cause;
        });
      return result.done ? { ...result, warnings: await device.ask("backup.finish") } : result;
    },
  }),
  fleetRoute({
    method: "get",
    path: "/v1/fleet/backup",
    tag,
    summary: "Read the fleet's own tokens, notifiers and rollouts for a backup. It holds secrets",
    access: "admin",
    reply: fleetBackupSchema,
    handle: async ({ fleet }) => ({ ...(await fleet("fleet.export")), notifiers: await fleet("notifiers.export") }),
  }),
  fleetRoute({
    method: "post",
    path: "/v1/fleet/restore",
    tag,
    summary: "Add the tokens, notifiers and rollouts of a backup. Restore its images first",
    access: "admin",
    body: fleetBackupSchema,
    bodyBytes: 2 * MIB,
    reply: fleetRestoreSchema,
    handle: async ({ c, fleet, body: { notifiers, ...saved } }) => {
      await fleet("fleet.import", saved);
      await fleet("notifiers.import", notifiers);
      return { token_keys_missing: lacksTokenKeys(c.env, saved.token_keys) };
    },
  }),
];
