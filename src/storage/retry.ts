import { MINUTE } from "../model/time.ts";

/** The part of a stored outbox that says when to send again. */
export interface Retry {
  /** Null once the other side has confirmed. */
  retryAt: number | null;
  attempts: number;
}

export const CONFIRMED: Retry = { retryAt: null, attempts: 0 };
export const LONGEST_RETRY = 15 * MINUTE;

/** The wait is `first`, and doubles with each attempt that has failed. */
export function backOff(attempts: number, first: number, now: number): Retry & { retryAt: number } {
  return { retryAt: now + Math.min(first * 2 ** attempts, LONGEST_RETRY), attempts };
}
