import { KIB } from "../../model/limits.ts";
import { INPUT, OUTPUT } from "../../model/memory.ts";
import { SECOND } from "../../model/time.ts";
import { setWaitingBytes } from "../../redis/room.ts";
import type { Core } from "../core.ts";

/** Output is added up only after this much more of it, and is not claimed while there is less. */
const UNCOUNTED_OUTPUT = 128 * KIB;
/** The runtime has no event for a socket that has drained, so output is added up again after this long. */
const RECOUNT_AFTER = 100;
/** Then the object may sleep, although a client has not read everything. */
const LONGEST_WATCH = 60 * SECOND;

/** What the sockets of one device hold in memory, as its claims on the budgets of the isolate. */
export class Holdings {
  private readonly user: string;
  private input = 0;
  private output = 0;
  private uncounted = 0;
  private recountTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly core: Core,
    private readonly unsentBytes: () => number,
  ) {
    this.user = core.state.id.toString();
    this.addInput(0);
    // The scheduler asks after each event, and events are what keep the object and its connections in memory.
    core.scheduler.add({ due: () => this.renew(), wake() {} });
  }

  private renew(): null {
    if (this.input > 0) this.addInput(0);
    return null;
  }

  addInput(bytes: number): void {
    const now = this.core.now();
    this.input += bytes;
    INPUT.claim(this.user, this.input, now);
    setWaitingBytes(INPUT.claimed(now));
  }

  /** Whether a connection that has grown to this size may stay. */
  allowsInput(bytes: number): boolean {
    return INPUT.allows(this.user, bytes, this.core.now());
  }

  /** Counts output for a socket that has `unsent` bytes already. False if there is no room for it. */
  addOutput(bytes: number, unsent: number): boolean {
    this.uncounted += bytes;
    if (this.uncounted < UNCOUNTED_OUTPUT) return true;
    this.claimOutput(this.unsentBytes() + bytes);
    const allowed = OUTPUT.allows(this.user, unsent + bytes, this.core.now());
    if (!allowed) this.claimOutput(this.unsentBytes());
    this.watchOutput(0);
    return allowed;
  }

  private claimOutput(bytes: number): void {
    this.output = bytes < UNCOUNTED_OUTPUT ? 0 : bytes;
    this.uncounted = 0;
    OUTPUT.claim(this.user, this.output, this.core.now());
    // Another device's claim may have lapsed.
    this.addInput(0);
  }

  private watchOutput(stalledFor: number): void {
    if (this.output === 0 || this.recountTimer !== undefined || stalledFor > LONGEST_WATCH) return;
    this.recountTimer = setTimeout(() => {
      const before = this.output;
      this.recountTimer = undefined;
      this.claimOutput(this.unsentBytes());
      this.watchOutput(this.output === before ? stalledFor + RECOUNT_AFTER : 0);
    }, RECOUNT_AFTER);
  }
}
