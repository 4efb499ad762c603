import type { DeviceView } from "../../model/device.ts";
import { RoostError } from "../../model/errors.ts";
import { pageOf } from "../../model/fields.ts";
import {
  type Assignment,
  type NewestFirstQuery,
  type NewRollout,
  type Release,
  type Rollout,
  type RolloutChange,
  type RolloutDevices,
  type RolloutDevicesQuery,
  type RolloutList,
  releaseKey,
  type Standing,
} from "../../model/firmware.ts";
import { LIMITS } from "../../model/limits.ts";
import { iso } from "../../model/time.ts";
import { Document } from "../../storage/document.ts";
import type { FleetCore } from "../core.ts";
import { type Images, imageInUse } from "./images.ts";
import { hasTakenImage, Members } from "./members.ts";
import { Outbox } from "./outbox.ts";
import { inShare, type Plan, Plans } from "./plans.ts";

const MOST_ROLLOUTS = 200;
const NOBODY = { total: 0, pending: 0, downloading: 0, updated: 0, failed: 0, skipped: 0 };

/** Picks the devices that stay in their rollout and yet have to be told of a change. */
type Affected = (plan: Plan, deviceId: string) => boolean;

function viewOf({ id, image, tag, percent, max_failures, state, reason, created_at, progress }: Plan): Rollout {
  return {
    id,
    name: image.name,
    version: image.version,
    tag,
    percent,
    max_failures,
    state,
    reason,
    created_at,
    progress,
  };
}

/** Stages releases over tags, and halts one when its devices fail. */
export class Rollouts {
  readonly plans: Plans;
  readonly outbox: Outbox;
  private readonly members: Members;
  private readonly lastId: Document<number>;

  constructor(
    private readonly core: FleetCore,
    private readonly images: Images,
  ) {
    this.plans = new Plans(core.database);
    this.members = new Members(core.database, this.plans);
    this.lastId = new Document(core.database, "last_rollout_id");
    this.outbox = new Outbox(
      core,
      (key) => this.rolloutOf(key),
      (key, standing) => this.hear(key, standing),
    );
    core.status.reported.add((device, _, before) => {
      if (JSON.stringify(device.tags) !== JSON.stringify(before?.tags ?? [])) this.place([device]);
    });
    core.status.removed.add(({ id }) => this.members.change((put) => put(this.members.find(id), undefined)));
  }

  get(id: number): Rollout {
    return viewOf(this.plans.get(id));
  }

  list({ limit, cursor = Number.POSITIVE_INFINITY }: NewestFirstQuery): RolloutList {
    const older = this.plans.all.filter(({ id }) => id < cursor);
    const { items, next } = pageOf(older, limit, ({ id }) => id);
    return { rollouts: items.map(viewOf), next };
  }

  devices(id: number, query: RolloutDevicesQuery): RolloutDevices {
    return this.members.page(this.plans.get(id).id, query);
  }

  start({ tag, percent, max_failures, ...release }: NewRollout): number {
    return this.core.database.transaction(() =>
      this.add({
        image: this.images.assign(release),
        tag,
        percent,
        max_failures,
        state: "active",
        reason: null,
        created_at: iso(this.core.now()),
        round: 0,
        failures: 0,
        halted_by: null,
      }),
    );
  }

  /** Takes a rollout from a backup, unless it is here already. */
  restore(plan: Plan): void {
    const same = (other: Plan): boolean =>
      other.created_at === plan.created_at && other.tag === plan.tag && other.image.sha256 === plan.image.sha256;
    if (!this.plans.all.some(same)) this.add({ ...plan, image: this.images.assign(plan.image) }, plan.id);
  }

  change(id: number, { retry, ...change }: RolloutChange): void {
    const before = this.plans.get(id);
    const plan = { ...before, ...change, round: before.round + (retry ? 1 : 0) };
    const forgiven = before.state === "halted" && plan.state !== "halted";
    this.core.database.transaction(() => {
      this.plans.save(forgiven ? { ...plan, failures: 0, reason: null, halted_by: null } : plan);
      const forAll = plan.state !== before.state || retry;
      const crosses = (deviceId: string): boolean => inShare(plan, deviceId) !== inShare(before, deviceId);
      this.placeTag(plan.tag, (own, deviceId) => own.id === id && (forAll || crosses(deviceId)));
    });
  }

  remove(id: number): void {
    const { tag } = this.plans.get(id);
    this.core.database.transaction(() => {
      this.plans.remove(id);
      this.placeTag(tag);
    });
  }

  refuseIfInUse(release: Release): void {
    const user = this.plans.all.find(({ image }) => releaseKey(image) === releaseKey(release));
    if (user) throw imageInUse(release, `rollout ${user.id}`);
  }

  /** For a device that was restored, and has forgotten its rollout. */
  rejoin(deviceId: string): void {
    this.core.database.transaction(() => {
      const before = this.members.find(deviceId);
      if (!before) return;
      // A failure stays, so that hearing of it again does not count as a new one.
      this.members.change((put) => put(before, { ...before, heard: 0 }));
      this.outbox.add([deviceId]);
    });
  }

  /** Takes a device's report, and tells whether this device is the one that halted its rollout. */
  hear(deviceId: string, { rollout, revision, state, detail }: Standing): boolean {
    const before = this.members.find(deviceId);
    if (before?.rollout !== rollout) return false;
    if (revision > before.heard) {
      this.core.database.transaction(() => {
        const after = { ...before, state, detail, heard: revision };
        this.members.change((put) => put(before, after));
        if (state === "failed" && before.state !== "failed") this.countFailure(rollout, before.id, detail);
        // A pin on a device that failed says nothing for the image.
        if (before.state === "failed" && state !== "failed" && state !== "skipped") this.withdrawFailure(rollout);
        const leaves = !hasTakenImage(after) && !inShare(this.plans.get(rollout), deviceId);
        const device = leaves && this.core.status.find(deviceId);
        if (device) this.place([device]);
      });
    }
    return this.plans.get(rollout).halted_by === before.id;
  }

  private add(plan: Omit<Plan, "id" | "progress">, wantedId = 0): number {
    if (this.plans.all.length >= MOST_ROLLOUTS) {
      throw new RoostError(409, "too_many_rollouts", `The limit is ${MOST_ROLLOUTS} rollouts. Delete an old one.`);
    }
    const id = Math.max((this.lastId.get() ?? 0) + 1, wantedId);
    this.lastId.set(id);
    this.plans.save({ ...plan, id, progress: NOBODY });
    this.placeTag(plan.tag);
    return id;
  }

  private countFailure(id: number, deviceId: string, detail: string | null): void {
    const plan = this.plans.get(id);
    const failures = plan.failures + 1;
    this.plans.save({ ...plan, failures });
    if (plan.state === "halted" || failures < plan.max_failures) return;
    const reason = `${deviceId} failed: ${detail}`;
    this.plans.save({ ...plan, failures, state: "halted", reason, halted_by: deviceId });
    this.placeTag(plan.tag, (own) => own.id === id);
  }

  /** A halt stands all the same. With failures from before a resume, this one may not be among those counted. */
  private withdrawFailure(id: number): void {
    const plan = this.plans.get(id);
    if (plan.failures > plan.progress.failed) this.plans.save({ ...plan, failures: plan.failures - 1 });
  }

  private rolloutOf(deviceId: string): Assignment["rollout"] {
    const plan = this.plans.find(this.members.find(deviceId)?.rollout ?? null);
    if (!plan) return null;
    const active = plan.state === "active" && inShare(plan, deviceId);
    return { id: plan.id, image: plan.image, active, round: plan.round };
  }

  private placeTag(tag: string, affected?: Affected): void {
    for (let cursor: string | null = ""; cursor !== null; ) {
      const page = this.core.status.page("all", { tag, limit: LIMITS.page, cursor });
      this.place(page.devices, affected);
      cursor = page.next;
    }
  }

  /** Moves devices to the rollout that covers them. Those that move are told, and so are the `affected`. */
  private place(devices: DeviceView[], affected?: Affected): void {
    const toTell: string[] = [];
    this.members.change((put) => {
      for (const device of devices) {
        const { id } = device;
        const before = this.members.find(id);
        const plan = this.plans.covering(device, before && hasTakenImage(before) ? before.rollout : undefined);
        const moves = before?.rollout !== plan?.id;
        if (moves) put(before, plan && { id, rollout: plan.id, state: "pending", detail: null, heard: 0 });
        if (moves || (plan && affected?.(plan, id))) toTell.push(id);
      }
    });
    this.outbox.add(toTell);
  }
}
