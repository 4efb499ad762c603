import type { Visit } from "../model/access.ts";
import { familyOf } from "../model/address.ts";
import { Hook } from "../model/hook.ts";
import { deadlines, expectedAt, type State, stateAt } from "../model/presence.ts";
import { iso, MINUTE, SECOND } from "../model/time.ts";
import type { Database } from "../storage/database.ts";
import type { Scheduler, Task } from "../storage/scheduler.ts";
import type { Events } from "./events.ts";
import type { Identity } from "./identity.ts";
import type { VitalSigns, Vitals } from "./vitals.ts";

const ROUTINE_REPORT_EVERY = 15 * MINUTE;
/** Traffic other than heartbeats is stored this many times a period, so that most commands cost no extra row. */
const SAVES_PER_PERIOD = 5;

const MESSAGES: Record<State, string> = {
  new: "Waiting for its first sign of life",
  online: "Came online",
  late: "Missed its heartbeat",
  offline: "Went offline",
  paused: "Monitoring was paused",
};

/** What the open sockets of device tokens know. It outlives hibernation without costing a row. */
export interface SocketSigns {
  connected: boolean;
  lastSeen: number | null;
}

export interface PresenceView {
  state: State;
  since: number | null;
  lastSeen: number | null;
  expectedAt: number | null;
  connected: boolean;
}

/** Keeps a device's state in step with its signs of life and the clock. */
export class Presence implements Task {
  readonly sockets = new Hook<[], SocketSigns>();
  /** Called for each sign of life that came with an address, after it is stored. */
  readonly seenAt = new Hook<[address: string, visit: Visit]>();
  readonly reportDue = new Hook<[]>();
  /** Kept through a failed write, so that full storage does not make a device look silent. */
  private heard = 0;
  private lookedAt = 0;

  constructor(
    private readonly database: Database,
    private readonly scheduler: Scheduler,
    private readonly identity: Identity,
    private readonly vitals: Vitals,
    private readonly events: Events,
    private readonly now: () => number,
  ) {
    scheduler.add(this);
  }

  view(): PresenceView {
    const { profile } = this.identity;
    const { signs, connected } = this.latest();
    const state = stateAt(this.now(), signs, profile);
    // The alarm that records a change may be a moment behind.
    const since = state === signs.state ? signs.since : this.onset(state, signs);
    return { state, since, lastSeen: signs.lastSeen, expectedAt: expectedAt(signs, profile), connected };
  }

  /**
   * Counts a visit as a sign of life, if it is the hardware's. Mostly this writes nothing. Traffic on a socket that
   * was opened earlier should pass a null address, since the device may have been seen elsewhere since.
   */
  touch(visit: Visit): void {
    if (visit.role !== "device") return;
    const now = this.now();
    const { current } = this.vitals;
    const { address } = visit.origin;
    this.heard = now;
    const recent = now - (current.lastSeen ?? 0) < (this.identity.profile.period * SECOND) / SAVES_PER_PERIOD;
    const settled = current.state === "online" || current.state === "paused";
    const moved = address !== null && address !== current[familyOf(address)];
    if (!recent || !settled || moved) this.sign(visit, now, {});
    else if (address !== null) this.seenAt.call(address, visit);
  }

  /** Stores a sign of life, with what its heartbeat changed and the numbers for its history. */
  sign(visit: Visit, now: number, changes: Partial<VitalSigns>, numbers?: Record<string, number>): void {
    const { address } = visit.origin;
    this.heard = now;
    this.database.transaction(() => {
      const signs = { ...this.vitals.current, ...changes, lastSeen: now };
      if (address !== null) {
        const from = signs[familyOf(address)];
        if (from !== null && from !== address) {
          this.events.record({ type: "ip_changed", message: `Moved from ${from} to ${address}`, from, to: address });
        }
        signs.address = address;
        signs[familyOf(address)] = address;
      }
      this.save(signs, now, numbers);
      if (address !== null) this.seenAt.call(address, visit);
    });
  }

  due(): number | null {
    const { current } = this.vitals;
    const due = deadlines(current, this.identity.profile);
    if (current.state === "online") return due?.late ?? null;
    if (!due) return null;
    // A ping is answered without waking the object, so only looking again can show that the device is back.
    const lookAgain = this.socketSigns().connected ? this.lookAgainAt() : null;
    return current.state === "late" ? Math.min(due.offline, lookAgain ?? due.offline) : lookAgain;
  }

  /** Brings the stored state up to date with the clock and the device's schedule. */
  wake(): void {
    const now = this.now();
    const { signs } = this.latest();
    this.lookedAt = now;
    const changed = stateAt(now, signs, this.identity.profile) !== signs.state;
    if (changed || signs.lastSeen !== this.vitals.current.lastSeen)
      this.database.transaction(() => this.save(signs, now));
  }

  private lookAgainAt(): number {
    const step = this.identity.profile.period * SECOND;
    const since = this.vitals.current.since ?? 0;
    return since + step * (Math.floor(Math.max(0, this.lookedAt - since) / step) + 1);
  }

  private socketSigns(): SocketSigns {
    const [signs = { connected: false, lastSeen: null }] = this.sockets.call();
    return signs;
  }

  private latest(): { signs: VitalSigns; connected: boolean } {
    const { current } = this.vitals;
    const { connected, lastSeen } = this.socketSigns();
    const latest = Math.max(current.lastSeen ?? 0, this.heard, lastSeen ?? 0);
    return { signs: { ...current, lastSeen: latest || null }, connected };
  }

  /** Going late or offline is dated by its deadline, however late the alarm rang. */
  private onset(state: State, signs: VitalSigns): number {
    const due = signs.state === "paused" ? null : deadlines(signs, this.identity.profile);
    const onset = due && (state === "late" || state === "offline") ? due[state] : this.now();
    return Math.max(onset, signs.since ?? 0);
  }

  private save(signs: VitalSigns, now: number, numbers?: Record<string, number>): void {
    const state = stateAt(now, signs, this.identity.profile);
    const steps: State[] = signs.state === "online" && state === "offline" ? ["late", state] : [state];
    const saved = { ...signs };
    for (const to of state === signs.state ? [] : steps) {
      const since = this.onset(to, saved);
      const silent = (to === "late" || to === "offline") && `; last seen ${iso(saved.lastSeen)}`;
      this.events.record({ type: to, message: `${MESSAGES[to]}${silent || ""}`, from: saved.state, to }, since);
      Object.assign(saved, { state: to, since, reportedAt: now });
    }
    const routine = now - saved.reportedAt >= ROUTINE_REPORT_EVERY;
    this.vitals.save(routine ? { ...saved, reportedAt: now } : saved, numbers && { time: now, numbers });
    this.scheduler.postpone();
    if (routine) this.reportDue.call();
  }
}
