import { pageOf } from "../../model/fields.ts";
import type { RolloutDevices, RolloutDevicesQuery, UpdateState } from "../../model/firmware.ts";
import type { Database } from "../../storage/database.ts";
import type { Plans } from "./plans.ts";

export type Member = {
  id: string;
  rollout: number;
  state: UpdateState;
  detail: string | null;
  /** The revision of its last report. */
  heard: number;
};

/** Such a device stays in its rollout when the share shrinks, so that its outcome still counts. */
export function hasTakenImage({ state }: Member): boolean {
  return state === "downloading" || state === "updated" || state === "failed";
}

/** The devices in the rollouts, and each rollout's counts of them. */
export class Members {
  constructor(
    private readonly database: Database,
    private readonly plans: Plans,
  ) {}

  find(id: string): Member | undefined {
    const query = "SELECT id, rollout, state, detail, heard FROM rollout_members WHERE key = ?";
    return this.database.first<Member>(query, id.toLowerCase());
  }

  /** Makes many changes, and stores each rollout's counts once. Undefined takes a device out. */
  change(work: (put: (before: Member | undefined, after: Member | undefined) => void) => void): void {
    const steps: [Member, 1 | -1][] = [];
    work((before, after) => {
      if (before) steps.push([before, -1]);
      if (after) {
        steps.push([after, 1]);
        const { id, rollout, state, detail, heard } = after;
        const insert = "INSERT OR REPLACE INTO rollout_members VALUES (?, ?, ?, ?, ?, ?)";
        this.database.run(insert, id.toLowerCase(), id, rollout, state, detail, heard);
      } else if (before) {
        this.database.run("DELETE FROM rollout_members WHERE key = ?", before.id.toLowerCase());
      }
    });
    for (const [id, own] of Map.groupBy(steps, ([{ rollout }]) => rollout)) {
      const plan = this.plans.find(id);
      if (!plan) continue;
      const progress = { ...plan.progress };
      for (const [{ state }, step] of own) {
        progress[state] += step;
        progress.total += step;
      }
      this.plans.save({ ...plan, progress });
    }
  }

  page(rollout: number, { state, limit, cursor = "" }: RolloutDevicesQuery): RolloutDevices {
    const rows = this.database.all<Pick<Member, "id" | "state" | "detail">>(
      `SELECT id, state, detail FROM rollout_members
       WHERE key > ?1 AND rollout = ?2 AND (?3 IS NULL OR state = ?3) ORDER BY key LIMIT ?4`,
      cursor.toLowerCase(),
      rollout,
      state ?? null,
      limit + 1,
    );
    const { items, next } = pageOf(rows, limit, ({ id }) => id.toLowerCase());
    return { devices: items, next };
  }
}
