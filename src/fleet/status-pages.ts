import { html } from "hono/html";
import { approachText } from "../model/access.ts";
import {
  type Counts,
  type DeviceView,
  type PublicDevice,
  publicView,
  type StatusPage,
  type StatusQuery,
} from "../model/device.ts";
import { RoostError } from "../model/errors.ts";
import { LIMITS } from "../model/limits.ts";
import { asker } from "../model/operations.ts";
import { SECOND } from "../model/time.ts";
import { handleOf } from "../model/tokens.ts";
import { formatDuration, STATE_NAMES } from "../model/wording.ts";
import { bodyOf, type Written, written } from "../model/written.ts";
import type { FleetCore } from "./core.ts";
import type { PageQuery } from "./status.ts";

/** Pages of the status, written out for the Worker to pass on. */
export type StatusPageOperations = {
  "status.page"(query: StatusQuery): Promise<Written<StatusPage>>;
  "status.publicPage"(query: PageQuery): Written<StatusPage<PublicDevice>>;
  /** `rows` is HTML: a list item for each device. */
  "status.publicRows"(query: PageQuery): Promise<{ counts: Counts; rows: string; next: string | null }>;
};

const AS_FLEET = approachText({ credential: { kind: "fleet" }, right: "status", origin: { address: null } });

async function refreshed({ DEVICE }: FleetCore["env"], device: DeviceView): Promise<DeviceView> {
  const send = (name: string, args: unknown[]) => DEVICE.getByName(handleOf(device.id)).call(AS_FLEET, name, ...args);
  try {
    return await asker<{ "device.get"(): DeviceView }>(send, true)("device.get");
  } catch (error) {
    if (!(error instanceof RoostError)) throw error;
    // One object's trouble must not hide the fleet, nor pass for the device's own state.
    return { ...device, diagnostics: { ...device.diagnostics, storage: error.message } };
  }
}

function rowOf({ id, name, state, since }: PublicDevice, now: number): ReturnType<typeof html> {
  return html`<li>
<span class="grow"><bdi class="name">${name || id}</bdi>${name && name !== id && html`<small>${id}</small>`}</span>
<span class="standing"><span class="badge" data-tone="${state}">${STATE_NAMES[state]}</span>
<small><time datetime="${since}">for ${formatDuration((now - Date.parse(since)) / SECOND)}</time></small></span>
</li>`;
}

export function statusPageOperations({ env, status, now }: FleetCore): StatusPageOperations {
  return {
    async "status.page"({ fresh, ...query }) {
      if (fresh) {
        const page = status.page("all", { ...query, limit: Math.min(query.limit, LIMITS.freshPage) });
        return written({ ...page, devices: await Promise.all(page.devices.map((device) => refreshed(env, device))) });
      }
      const { counts, devices, next } = status.storedPage("all", query);
      const text = `{"counts":${JSON.stringify(counts)},"devices":[${devices.join()}],"next":${JSON.stringify(next)}}`;
      return { writtenJson: bodyOf(text) };
    },
    "status.publicPage"(query) {
      const page = status.page("public", query);
      return written({ ...page, devices: page.devices.map(publicView) });
    },
    async "status.publicRows"(query) {
      const { counts, devices, next } = status.page("public", query);
      return { counts, rows: String(await html`${devices.map((device) => rowOf(device, now()))}`), next };
    },
  };
}
