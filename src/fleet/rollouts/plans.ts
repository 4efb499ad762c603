import { z } from "zod";
import { type DeviceView, sameTag } from "../../model/device.ts";
import { RoostError } from "../../model/errors.ts";
import { imageSchema, rolloutSchema } from "../../model/firmware.ts";
import { sha256 } from "../../model/tokens.ts";
import type { Database } from "../../storage/database.ts";

/** A rollout as it is stored. */
export const planSchema = rolloutSchema.omit({ name: true, version: true }).extend({
  image: imageSchema,
  /** Rises when the devices that failed are to try again. */
  round: z.number().int(),
  /** Since it began or was resumed. */
  failures: z.number().int(),
  halted_by: z.string().nullable(),
});
export type Plan = z.infer<typeof planSchema>;

/** A device's place in the queue depends only on its id and the release, so a larger share keeps the smaller. */
export function inShare({ percent, image }: Plan, deviceId: string): boolean {
  const place = Number.parseInt(sha256(`${image.sha256} ${deviceId.toLowerCase()}`).slice(0, 8), 16) / 2 ** 32;
  return place * 100 < percent;
}

/** The stored rollouts. Replace a plan; never change it in place. */
export class Plans {
  private cached: Plan[] | undefined;

  constructor(private readonly database: Database) {
    database.rolledBack.add(() => {
      this.cached = undefined;
    });
  }

  /** Newest first. */
  get all(): Plan[] {
    this.cached ??= this.database
      .all<{ plan: string }>("SELECT plan FROM rollouts ORDER BY id DESC")
      .map(({ plan }) => JSON.parse(plan));
    return this.cached;
  }

  find(id: number | null): Plan | undefined {
    return this.all.find((plan) => plan.id === id);
  }

  get(id: number): Plan {
    const plan = this.find(id);
    if (!plan) throw new RoostError(404, "rollout_not_found", "No rollout has this id. List them at /v1/rollouts.");
    return plan;
  }

  /** A device follows the newest rollout of its tags whose share it is in, or whose image it has taken. */
  covering({ id, tags }: DeviceView, taken?: number): Plan | undefined {
    return this.all.find(
      (plan) => tags.some((tag) => sameTag(tag, plan.tag)) && (plan.id === taken || inShare(plan, id)),
    );
  }

  save(plan: Plan): void {
    this.cached = [plan, ...this.all.filter(({ id }) => id !== plan.id)].sort((a, b) => b.id - a.id);
    this.database.run("INSERT OR REPLACE INTO rollouts VALUES (?, ?)", plan.id, JSON.stringify(plan));
  }

  remove(id: number): void {
    this.database.run("DELETE FROM rollouts WHERE id = ?", id);
    this.cached = undefined;
  }
}
