import { RoostError } from "./errors.ts";
import { KIB, MIB } from "./limits.ts";
import { SECOND } from "./time.ts";

// Cloudflare's 128 MB are for an isolate, however many devices and requests are in it. So these budgets are too.

/** An object is evicted without notice after ten idle seconds, so a claim that is not renewed has to lapse. */
const LEASE = 20 * SECOND;
/** Once heavy users have filled a budget, there is this much more for light ones, and as much again for small needs. */
const RESERVE = 4 * MIB;
const LIGHT = 2 * MIB;
export const SMALL = 64 * KIB;

/** Holds only numbers, so that it keeps no object alive and lets none reach into another. */
export class Budget {
  private readonly claims = new Map<string | symbol, { bytes: number; renewedAt: number }>();
  private bytes = 0;
  private sweptAt = 0;

  constructor(readonly limit: number) {}

  /** Says what a user holds now. A device that wakes takes over the claim that it left under its id. */
  claim(user: string | symbol, bytes: number, now: number): void {
    this.bytes += bytes - (this.claims.get(user)?.bytes ?? 0);
    if (bytes > 0) this.claims.set(user, { bytes, renewedAt: now });
    else this.claims.delete(user);
  }

  claimed(now: number): number {
    if (Math.abs(now - this.sweptAt) >= SECOND) {
      this.sweptAt = now;
      for (const [user, { renewedAt }] of this.claims) if (now - renewedAt > LEASE) this.claim(user, 0, now);
    }
    return this.bytes;
  }

  /** Whether a user may keep the `part` of its claim that has just grown, such as what one connection holds. */
  allows(user: string | symbol, part: number, now: number): boolean {
    const reserves = part <= SMALL ? 2 : (this.claims.get(user)?.bytes ?? 0) <= LIGHT ? 1 : 0;
    return this.claimed(now) <= this.limit + reserves * RESERVE;
  }
}

/** What one HTTP request holds of a budget. */
export class Claim {
  private readonly user = Symbol();

  constructor(
    private readonly budget: Budget,
    private readonly now: () => number,
  ) {}

  /** False if there is no room for this much, and then it holds nothing. */
  growTo(bytes: number): boolean {
    this.budget.claim(this.user, bytes, this.now());
    const allowed = this.budget.allows(this.user, bytes, this.now());
    if (!allowed) this.release();
    return allowed;
  }

  release(): void {
    this.budget.claim(this.user, 0, this.now());
  }
}

/** Unfinished commands, MULTI queues, subscriptions and request bodies. */
export const INPUT = new Budget(24 * MIB);
/** Replies and messages that have not been read. */
export const OUTPUT = new Budget(32 * MIB);

export const INPUT_FULL = `the server's clients hold too much unfinished input (the limit is ${INPUT.limit / MIB} MiB)`;
export const OUTPUT_FULL = `the server's clients have too much unread output (the limit is ${OUTPUT.limit / MIB} MiB)`;

export function noRoomForRequest(): RoostError {
  return new RoostError(429, "rate_limited", `Nothing was done: ${INPUT_FULL}. Send it again, or send less.`, 1);
}
