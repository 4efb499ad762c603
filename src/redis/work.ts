// On Cloudflare the clock stands still while code runs, so whatever must not run too long also counts its work.

/** About how many microseconds each thing takes. */
export const COST = {
  command: 2,
  /** A word of a command, a key that is looked up, or an element that is read. */
  element: 0.25,
  /** Finding a place in a collection, and changing it there. */
  descent: 0.75,
  edit: 2,
  /** A byte that is copied. */
  copiedByte: 0.0005,
  /** A byte that is looked at, or a turn of another tight loop. */
  step: 0.004,
  statement: 8,
  /** A row that a statement looks at, and one that it gives. */
  rowScanned: 0.2,
  rowRead: 2,
  rowWritten: 8,
} as const;

/** One count serves the whole isolate, since its commands run one at a time and nothing waits in the middle of one. */
const work = { microseconds: 0, allowed: Infinity };
let overrun: { tooMuchWork(): Error } | undefined;

/** Throws once the running command has used up its allowance. */
export function spend(microseconds: number): void {
  work.microseconds += microseconds;
  if (work.microseconds > work.allowed && overrun) throw overrun.tooMuchWork();
}

export function limitWork(microseconds: number, judge: { tooMuchWork(): Error }): void {
  work.allowed = work.microseconds + microseconds;
  overrun = judge;
}

export function endWorkLimit(): void {
  overrun = undefined;
}

/** Times a stretch of code that does not wait, by the clock or by its counted work, whichever says more. */
export class Stopwatch {
  private startedAt = 0;
  private workAtStart = 0;

  start(now: number): this {
    this.startedAt = now;
    this.workAtStart = work.microseconds;
    return this;
  }

  milliseconds(now: number): number {
    return Math.max(now - this.startedAt, (work.microseconds - this.workAtStart) / 1000);
  }
}
