import type { NamedFields } from "./heartbeat.ts";
import { MILLIS_WRAP, MINUTE, SECOND } from "./time.ts";

/** What is known of the boot that a device is in. */
export interface Boot {
  count: number;
  id: string | null;
  /** The last uptime that it told, in milliseconds, and when. */
  told: { uptime: number; at: number } | null;
  /** When the boot before this one began. */
  previousAt: number | null;
}

export const UNKNOWN_BOOT: Boot = { count: 0, id: null, told: null, previousAt: null };

export function bootedAt({ told }: Boot): number | null {
  return told ? told.at - told.uptime : null;
}

function uptimeRestarted(told: NonNullable<Boot["told"]>, uptime: number, now: number): boolean {
  const expected = told.uptime + (now - told.at);
  // Room for a slow request, and for a clock that drifts or stands still in light sleep.
  const tolerance = MINUTE + (now - told.at) / 10;
  const wrapped = expected + tolerance >= MILLIS_WRAP && Math.abs(uptime - (expected - MILLIS_WRAP)) <= tolerance;
  if (wrapped) return false;
  // A boot since the last heartbeat may already have outlasted the one before it.
  return uptime < told.uptime || (uptime < expected - tolerance && uptime <= now - told.at);
}

/** The boot after a heartbeat. Its count rises if the device started again. */
export function nextBoot(boot: Boot, { boot_id, uptime }: NamedFields, now: number): Boot {
  const told = uptime === undefined ? null : { uptime: uptime * SECOND, at: now };
  const restarted =
    boot_id !== undefined && boot.id !== null
      ? boot_id !== boot.id
      : told !== null && boot.told !== null && uptimeRestarted(boot.told, told.uptime, now);
  if (restarted) return { count: boot.count + 1, id: boot_id ?? null, told, previousAt: bootedAt(boot) };
  return { ...boot, id: boot_id ?? boot.id, told: told ?? boot.told };
}

/** Whether a restart would show in this heartbeat. */
export function tellsBoot({ boot_id, uptime }: NamedFields): boolean {
  return boot_id !== undefined || uptime !== undefined;
}

/** Waking from deep sleep starts the chip again, but it is no reboot to its owner. */
export function wokeFromSleep({ reset_reason }: NamedFields, announced: boolean): boolean {
  return reset_reason === undefined ? announced : /sleep|^8$/i.test(reset_reason);
}
