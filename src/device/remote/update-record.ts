import { type Assignment, type Image, releaseText, type Standing } from "../../model/firmware.ts";
import type { Database } from "../../storage/database.ts";
import { Document } from "../../storage/document.ts";
import type { Core } from "../core.ts";
import { forgetStanding, Standings } from "./standings.ts";
import { type Attempt, type Orders, type Running, type Verdict, verdictOf } from "./update-state.ts";

const DOCUMENT = "firmware";
const NO_ORDERS: Orders = { pin: null, assignment: { revision: 0, rollout: null }, attempt: null, passed: 0 };

/** In a restored database: this Roost has its own rollouts, and an update that was under way is long over. */
export function retireUpdate(database: Database): void {
  const document = new Document<Orders>(database, DOCUMENT);
  const { pin, attempt } = document.get() ?? NO_ORDERS;
  forgetStanding(database);
  document.set({
    ...NO_ORDERS,
    pin,
    attempt: attempt?.state === "failed" ? { ...attempt, silentInBoot: undefined } : null,
  });
}

/** Stores a device's orders and its attempt at them, and keeps its rollout informed. */
export class UpdateRecord {
  private readonly document: Document<Orders>;
  private readonly standings: Standings;

  constructor(private readonly core: Core) {
    this.document = new Document(core.database, DOCUMENT);
    this.standings = new Standings(core);
  }

  get orders(): Orders {
    return this.document.get() ?? NO_ORDERS;
  }

  get running(): Running {
    return this.core.vitals.current.heartbeat ?? {};
  }

  verdict(): Verdict | null {
    return verdictOf(this.orders, this.running);
  }

  attemptAt(image: Image | undefined): Attempt | null {
    const { attempt } = this.orders;
    return attempt?.sha256 === image?.sha256 ? attempt : null;
  }

  note(image: Image, state: Attempt["state"], running: string | undefined): void {
    const { pin, assignment, passed } = this.orders;
    const from = this.attemptAt(image)?.from ?? running ?? null;
    this.save({
      attempt: { sha256: image.sha256, state, at: this.core.now(), from, detail: null },
      passed: state === "updated" && !pin ? Math.max(passed, assignment.rollout?.id ?? 0) : passed,
    });
  }

  fail(image: Image, detail: string, silentInBoot?: number): void {
    const from = this.attemptAt(image)?.from ?? null;
    const attempt: Attempt = { sha256: image.sha256, state: "failed", at: this.core.now(), from, detail, silentInBoot };
    const message = `Firmware ${releaseText(image)} failed: ${detail}`;
    this.document.set({ ...this.orders, attempt });
    if (this.orders.pin) this.core.events.record({ type: "firmware_failed", message });
    else this.report(message);
  }

  save(change: Partial<Orders>): void {
    this.core.database.transaction(() => {
      this.document.set({ ...this.orders, ...change });
      this.report();
    });
  }

  report(alert?: string): void {
    const standing = this.standing();
    if (standing) this.standings.update(standing, { alert });
  }

  /** Unlike `save`, this reports nothing: the fleet is waiting for `carriedStanding`. */
  assign(assignment: Assignment, attempt: Attempt | null): void {
    this.document.set({ ...this.orders, assignment, attempt });
  }

  carriedStanding(): Standing | null {
    const standing = this.standing();
    return standing && this.standings.update(standing, { carried: true });
  }

  private standing(): Omit<Standing, "revision"> | null {
    const { pin, assignment } = this.orders;
    const verdict = this.verdict();
    if (!assignment.rollout || !verdict) return null;
    const rollout = assignment.rollout.id;
    if (pin) return { rollout, state: "skipped", detail: `it is pinned to ${releaseText(pin)}` };
    const { state, detail } = verdict;
    return { rollout, state, detail: state === "failed" || state === "skipped" ? detail : null };
  }
}
