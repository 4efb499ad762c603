import { approachText } from "../../model/access.ts";
import { messageOf, RoostError } from "../../model/errors.ts";
import type { Assignment, Standing } from "../../model/firmware.ts";
import { asker } from "../../model/operations.ts";
import { SECOND } from "../../model/time.ts";
import { handleOf } from "../../model/tokens.ts";
import { Document } from "../../storage/document.ts";
import { LONGEST_RETRY } from "../../storage/retry.ts";
import type { Task } from "../../storage/scheduler.ts";
import type { FleetCore } from "../core.ts";

type AssignedDevice = { "firmware.assign"(assignment: Assignment): Standing | null };
type Letter = { key: string; revision: number };

/** Well below the 1,000 object calls that one request or alarm may make. */
const BATCH = 100;
const FIRST_RETRY = 10 * SECOND;
const AS_ADMIN = approachText({ credential: { kind: "admin" }, right: "admin", origin: { address: null } });

/** Tells devices which rollout they belong to, so that a heartbeat never has to ask the fleet. */
export class Outbox implements Task {
  private readonly revision: Document<number>;
  private earliest: number | null | undefined;
  private queued: Promise<void> | undefined;

  constructor(
    private readonly core: FleetCore,
    private readonly rolloutOf: (key: string) => Assignment["rollout"],
    private readonly answered: (key: string, standing: Standing) => void,
  ) {
    this.revision = new Document(core.database, "rollout_revision");
    core.database.rolledBack.add(() => {
      this.earliest = undefined;
    });
    core.scheduler.add(this);
  }

  add(deviceIds: string[]): void {
    if (deviceIds.length === 0) return;
    const { database, now } = this.core;
    const revision = (this.revision.get() ?? 0) + 1;
    this.revision.set(revision);
    for (const id of deviceIds) {
      database.run("INSERT OR REPLACE INTO rollout_outbox VALUES (?, ?, 0, ?)", id.toLowerCase(), revision, now());
    }
    this.earliest = undefined;
    // An alarm may be a minute late, which is long for a rollout that has halted.
    this.core.scheduler.background(() => this.deliver());
  }

  due(): number | null {
    const query = "SELECT min(due) AS due FROM rollout_outbox";
    if (this.earliest === undefined) this.earliest = this.core.database.first<{ due: number }>(query)?.due ?? null;
    return this.earliest;
  }

  wake(): void {
    const letters = this.takeDue();
    this.core.scheduler.background(() => this.send(letters));
  }

  /** Sends one batch now. The alarm sends the rest. */
  deliver(): Promise<void> {
    this.queued ??= Promise.resolve().then(() => {
      this.queued = undefined;
      return this.send(this.takeDue());
    });
    return this.queued;
  }

  private takeDue(): Letter[] {
    const { database, now } = this.core;
    this.earliest = undefined;
    return database.all<Letter>(
      `UPDATE rollout_outbox SET due = ?1 + min(?2 << min(attempts, 10), ?3), attempts = attempts + 1
       WHERE key IN (SELECT key FROM rollout_outbox WHERE due <= ?1 ORDER BY due LIMIT ?4)
       RETURNING key, revision`,
      now(),
      FIRST_RETRY,
      LONGEST_RETRY,
      BATCH,
    );
  }

  private async send(letters: Letter[]): Promise<void> {
    await Promise.all(
      letters.map(async ({ key, revision }) => {
        try {
          const standing = await this.tell(key, { revision, rollout: this.rolloutOf(key) });
          if (standing) this.answered(key, standing);
          this.core.database.run("DELETE FROM rollout_outbox WHERE key = ? AND revision = ?", key, revision);
          this.earliest = undefined;
        } catch (cause) {
          console.error(`A rollout did not reach a device, and will be sent again: ${messageOf(cause)}`);
        }
      }),
    );
    this.core.scheduler.postpone();
  }

  private tell(key: string, assignment: Assignment): Promise<Standing | null> {
    const { DEVICE } = this.core.env;
    const ask = asker<AssignedDevice>(
      (name, args) => DEVICE.getByName(handleOf(key)).call(AS_ADMIN, name, ...args),
      true,
    );
    return ask("firmware.assign", assignment).catch((cause) => {
      if (cause instanceof RoostError && cause.code === "device_not_found") return null;
      throw cause;
    });
  }
}
