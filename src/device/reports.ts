import type { FleetOperations } from "../fleet/fleet.ts";
import type { DeviceView } from "../model/device.ts";
import { messageOf } from "../model/errors.ts";
import type { Ask } from "../model/operations.ts";
import { MINUTE, SECOND } from "../model/time.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";
import { backOff, CONFIRMED, type Retry } from "../storage/retry.ts";
import type { Scheduler, Task } from "../storage/scheduler.ts";
import type { Events } from "./events.ts";

interface Outbox extends Retry {
  incarnation: number;
  version: number;
  /** The last event that the fleet has confirmed. */
  eventSeq: number;
  /** Set once the fleet has been asked to remove the device. If it still exists then, it joins again. */
  rejoinAt?: number;
}

const FIRST_RETRY = 2 * SECOND;
const REJOIN_AFTER = MINUTE;

/** Tells the Fleet object about this device. A report carries the whole state, so any one heals what was lost. */
export class Reports implements Task {
  private readonly document: Document<Outbox>;
  private queued: Promise<void> | undefined;
  private removals = 0;

  constructor(
    private readonly database: Database,
    private readonly scheduler: Scheduler,
    private readonly events: Events,
    private readonly fleet: Ask<FleetOperations>,
    private readonly view: () => DeviceView,
    private readonly now: () => number,
  ) {
    this.document = new Document(database, "fleet_outbox");
    scheduler.add(this);
    events.recorded.add(() => this.changed());
  }

  /** Starts afresh for a new or restored device: its past events are not announced. */
  restart(): void {
    this.begin(this.events.lastSeq);
  }

  /** Takes the device off the fleet's lists. If the erasing that should follow is cut short, it shows there again. */
  async leave(id: string): Promise<void> {
    try {
      this.document.set({ ...this.outbox, rejoinAt: this.now() + REJOIN_AFTER });
      this.scheduler.settle();
    } catch {
      // Erasing a device is a way out of full storage.
    }
    this.removals++;
    try {
      await this.fleet("status.remove", id, this.outbox.incarnation);
    } finally {
      this.removals--;
    }
  }

  /** Reports at once, and again until the fleet confirms. */
  changed(): void {
    const { outbox } = this;
    this.document.set({ ...outbox, version: outbox.version + 1, ...backOff(0, FIRST_RETRY, this.now()) });
    this.send();
  }

  /** Reports without a row written here. If it is lost, the next one makes up for it. */
  send(): void {
    this.scheduler.background(() => this.deliver());
  }

  /** Resolves when the fleet has the present state, or could not be reached. */
  deliver(): Promise<void> {
    // Changes made in one go travel in one report.
    this.queued ??= Promise.resolve()
      .then(() => {
        this.queued = undefined;
        return this.report();
      })
      .catch((cause) => console.error(`A report did not reach the fleet: ${messageOf(cause)}`));
    return this.queued;
  }

  due(): number | null {
    const { retryAt, rejoinAt } = this.outbox;
    return rejoinAt === undefined ? retryAt : Math.min(rejoinAt, retryAt ?? rejoinAt);
  }

  wake(): void {
    const { outbox } = this;
    const now = this.now();
    if (outbox.rejoinAt === undefined || outbox.rejoinAt > now) {
      this.document.set({ ...outbox, ...backOff(outbox.attempts + 1, FIRST_RETRY, now) });
      this.send();
    } else if (this.removals > 0) {
      this.document.set({ ...outbox, rejoinAt: now + REJOIN_AFTER });
    } else {
      this.begin(outbox.eventSeq);
    }
  }

  /** The fleet takes a higher incarnation for a new device, also if it has removed the old one. */
  private begin(eventSeq: number): void {
    const incarnation = Math.max(this.now(), this.outbox.incarnation + 1);
    this.document.set({ incarnation, version: 1, eventSeq, ...backOff(0, FIRST_RETRY, this.now()) });
    this.send();
  }

  private get outbox(): Outbox {
    return this.document.get() ?? { incarnation: 0, version: 0, eventSeq: 0, ...CONFIRMED };
  }

  private async report(): Promise<void> {
    const { incarnation, version, eventSeq, retryAt } = this.outbox;
    const events = retryAt === null ? [] : this.events.after(eventSeq);
    await this.fleet("status.report", { incarnation, version, device: this.view(), events });
    if (this.database.retired || this.outbox.retryAt === null) return;
    // A later change has a report of its own under way, and the fleet skips the events that it has already.
    if (this.outbox.version !== version || this.outbox.incarnation !== incarnation) return;
    this.document.set({ ...this.outbox, eventSeq: events.at(-1)?.seq ?? eventSeq, ...CONFIRMED });
    this.scheduler.postpone();
  }
}
