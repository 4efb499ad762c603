import { messageOf } from "../model/errors.ts";
import { MINUTE, SECOND } from "../model/time.ts";
import type { Database } from "./database.ts";

/** Work that an object does at a time, with nobody asking. */
export interface Task {
  /** When to wake it, or null. This is asked after every request, so it must answer from memory. */
  due(): number | null;
  /** Must move `due` on. Work on the network stores its retry time first, and then goes to `background`. */
  wake(): void;
}

const RETRY_AFTER_FAILURE = 30 * SECOND;
/** Long, since data that a newer release wrote stays closed until someone upgrades, and each try costs a row. */
const RETRY_WHILE_CLOSED = 15 * MINUTE;

/** An object's alarm handler. If the object cannot be opened, the platform would try six times and then never. */
export async function ringAlarm(storage: DurableObjectStorage, open: () => Scheduler | undefined): Promise<void> {
  try {
    open()?.ring();
  } catch (cause) {
    console.error(`An object could not be opened for its alarm, which will ring again: ${messageOf(cause)}`);
    await storage.setAlarm(Date.now() + RETRY_WHILE_CLOSED);
  }
}

/** Shares an object's one alarm among its tasks, and sets it as rarely as it can: each time is a row written. */
export class Scheduler {
  /** Each task, with the time until which it rests after a failure. */
  private readonly tasks = new Map<Task, number>();
  private mayPostpone = false;

  constructor(
    private readonly state: DurableObjectState,
    private readonly database: Database,
    private readonly now: () => number,
    private armed: number | null,
  ) {}

  add(task: Task): void {
    this.tasks.set(task, 0);
  }

  /** Lets the next `settle` move the alarm later. Without this it is left to ring early, which is often cheaper. */
  postpone(): void {
    this.mayPostpone = true;
  }

  /** Sets the alarm for the earliest task. Call it after anything that may have changed one. */
  settle(): void {
    const wanted = this.earliest();
    const { armed, mayPostpone } = this;
    this.mayPostpone = false;
    if (wanted === armed) return;
    const sooner = wanted !== null && (armed === null || wanted < armed);
    // An alarm that is still more than halfway out can wait for a later heartbeat to move it.
    const muchLater = wanted === null || (armed !== null && wanted - armed > armed - this.now());
    if (sooner || (mayPostpone && muchLater)) this.arm(wanted);
  }

  /** Wakes the tasks that are due. One that fails rests, and holds up no other. */
  ring(): void {
    this.armed = null;
    for (const task of this.tasks.keys()) {
      try {
        if (this.dueOf(task) <= this.now()) task.wake();
      } catch (cause) {
        console.error(`A scheduled task failed and will be tried again: ${messageOf(cause)}`);
        this.tasks.set(task, this.now() + RETRY_AFTER_FAILURE);
      }
    }
    this.settle();
  }

  /** Runs work that no reply and no other task should wait for. */
  background(work: () => Promise<void>): void {
    this.database.afterCommit(() => {
      const done = work().catch((cause) => console.error(`Background work failed: ${messageOf(cause)}`));
      this.state.waitUntil(done.then(() => this.settle()));
    });
  }

  /** For an object that is being erased or rebuilt. Gives the alarm that stays set. */
  stop(): number | null {
    const { armed } = this;
    this.tasks.clear();
    this.armed = null;
    return armed;
  }

  private dueOf(task: Task): number {
    const resting = this.tasks.get(task) ?? 0;
    try {
      return Math.max(task.due() ?? Number.POSITIVE_INFINITY, resting);
    } catch {
      // Storage could not be read, so it is not known that nothing is due.
      return this.now() + RETRY_AFTER_FAILURE;
    }
  }

  private earliest(): number | null {
    let earliest = Number.POSITIVE_INFINITY;
    for (const task of this.tasks.keys()) earliest = Math.min(earliest, this.dueOf(task));
    return Number.isFinite(earliest) ? Math.ceil(earliest) : null;
  }

  private arm(time: number | null): void {
    const { storage } = this.state;
    const written = time === null ? storage.deleteAlarm() : storage.setAlarm(Math.max(time, this.now()));
    this.armed = time;
    this.database.rowsWritten++;
    written.catch((cause) => {
      this.armed = null;
      console.error(`The alarm could not be set: ${messageOf(cause)}`);
    });
  }
}
