import type { DeviceView, StatusPage } from "../../model/device.ts";
import { get } from "../net/client.ts";
import { attention } from "../state/attention.ts";
import { now } from "../state/clock.ts";
import { PACE, type Resource, useResource } from "../state/resource.ts";

const PAGE_SIZE = 50;

/** Asking the listed devices costs a request each, so it is rare, and only for someone who is there to see it. */
const FRESH_EVERY_MS = 10 * 60_000;

export type Filters = { q: string; state: string; tag: string; cursor: string };
type Listing = StatusPage & { readAt: number; freshAt: number };

/** The fleet's index has each state at once, but the other details only every 15 minutes. */
function newest(listed: DeviceView, known: DeviceView[]): DeviceView {
  return known.find(({ id, as_of }) => id === listed.id && as_of > listed.as_of) ?? listed;
}

function wantsFresh(listing: Listing | undefined): boolean {
  if (!listing || listing.devices.length === 0) return false;
  return attention.value === "active" && Date.now() - listing.freshAt > FRESH_EVERY_MS;
}

/** One page of the fleet: from the index at once, and then from the devices themselves if the page stays open. */
export function useStatus(filters: Filters): Resource<Listing> {
  return useResource<Listing>(
    JSON.stringify(filters),
    async (previous) => {
      const fresh = wantsFresh(previous);
      const page = await get<StatusPage>("/v1/status", { ...filters, limit: PAGE_SIZE, fresh: fresh || undefined });
      const devices = page.devices.map((device) => newest(device, previous?.devices ?? []));
      return { ...page, devices, readAt: now(), freshAt: fresh ? Date.now() : (previous?.freshAt ?? 0) };
    },
    (listing) => (wantsFresh(listing) ? 0.5 : PACE.usual),
  );
}
