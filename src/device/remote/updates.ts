import type { Visit } from "../../model/access.ts";
import { tellsBoot, wokeFromSleep } from "../../model/boot.ts";
import { RoostError } from "../../model/errors.ts";
import {
  type Assignment,
  type DeviceFirmware,
  type Image,
  type OtaRequest,
  type Release,
  releaseText,
  type Standing,
} from "../../model/firmware.ts";
import type { Heartbeat, HeartbeatReply } from "../../model/heartbeat.ts";
import { DAY, MINUTE, SECOND } from "../../model/time.ts";
import { sameVersion } from "../../model/versions.ts";
import type { Database } from "../../storage/database.ts";
import { Document } from "../../storage/document.ts";
import type { Core } from "../core.ts";
import type { VitalSigns } from "../vitals.ts";
import { forgetStanding, Standings } from "./standings.ts";
import { type Attempt, chipMismatch, type Orders, type Running, type Verdict, verdictOf } from "./update-state.ts";

const DOCUMENT = "firmware";
const NO_ORDERS: Orders = { pin: null, assignment: { revision: 0, rollout: null }, attempt: null, passed: 0 };
const OTA_PATH = "/v1/devices/self/ota";
/** A device that falls silent within this time of its update, or two periods, is taken to have died of it. */
const PROBATION = 15 * MINUTE;
/** After this, a return to the old version is taken for someone's cable and not for a rollback. */
const ROLLBACK_WITHIN = DAY;
const MOST_DOWNLOADS = 5;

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

/** Which firmware the device should run, and how its update is going. */
export class Updates {
  private readonly document: Document<Orders>;
  private readonly standings: Standings;

  constructor(private readonly core: Core) {
    this.document = new Document(core.database, DOCUMENT);
    this.standings = new Standings(core);
    core.heartbeats.received.add((beat, before) => this.heard(beat, before));
    core.heartbeats.replying.add(() => ({ firmware: this.offer() }));
    core.events.recorded.add(({ type }) => {
      if (type === "offline") this.wentSilent();
    });
  }

  view(): DeviceFirmware {
    const { pin, assignment } = this.orders;
    const verdict = this.verdict();
    return {
      name: verdict?.image.name ?? null,
      version: verdict?.image.version ?? null,
      image: verdict?.image ?? null,
      source: verdict && (pin ? "pin" : "rollout"),
      rollout: assignment.rollout?.id ?? null,
      state: verdict?.state ?? null,
      detail: verdict?.detail ?? null,
      running: this.running.version ?? null,
    };
  }

  /** Gives an image, if it suits the chip that the device has reported. */
  async suitable(release: Release): Promise<Image> {
    const image = await this.core.fleet("images.get", release);
    const mismatch = chipMismatch(image, this.running.chip);
    if (mismatch) throw new RoostError(409, "wrong_chip", `The device cannot run ${releaseText(image)}: ${mismatch}.`);
    return image;
  }

  async pin(release: Release): Promise<DeviceFirmware> {
    await this.suitable(release);
    const pin = await this.core.fleet("images.pin", this.core.identity.profile.id, release);
    this.save({ pin, attempt: this.forgiven(pin) });
    return this.view();
  }

  async unpin(): Promise<void> {
    if (this.orders.pin) this.save({ pin: null });
    await this.core.fleet("images.unpin", this.core.identity.profile.id);
  }

  assign(assignment: Assignment): Standing | null {
    const { revision, rollout } = this.orders.assignment;
    if (assignment.revision > revision) {
      const afresh = rollout && (assignment.rollout?.id !== rollout.id || assignment.rollout.round !== rollout.round);
      const attempt = afresh && !this.orders.pin ? this.forgiven(assignment.rollout?.image) : this.orders.attempt;
      this.document.set({ ...this.orders, assignment, attempt });
    }
    const standing = this.standing();
    return standing && this.standings.update(standing, { carried: true });
  }

  /** The image for a download, or null if the device needs none. */
  download(visit: Visit, { version, md5, takes }: OtaRequest): Image | null {
    const own = visit.role === "device";
    // An admin who fetches the image has not got it just because the device has.
    const running = { chip: this.running.chip, version: version ?? (own ? this.running.version : undefined) };
    this.core.presence.touch(visit);
    const verdict = verdictOf(this.orders, running);
    if (!verdict?.offered || md5?.toLowerCase() === verdict.image.md5) return null;
    if (own && takes && verdict.state === "pending") this.note(verdict.image, "downloading", running.version);
    if (own && takes && verdict.state === "downloading" && !this.mayTakeAgain(verdict.image)) return null;
    return verdict.image;
  }

  /** Has the fleet send the rollout again and note the pin, whose image it may lack. Gives warnings. */
  async rejoin(): Promise<string[]> {
    const { core } = this;
    const { id } = core.identity.profile;
    const { pin } = this.orders;
    await core.fleet("rollouts.rejoin", id);
    const here = pin && (await core.fleet("images.digest", pin)) === pin.sha256;
    if (here && (await core.fleet("images.pin", id, pin).catch(unlessMissing))) return [];
    await this.unpin();
    return pin ? [`The pin was dropped, because this Roost lacks the image ${releaseText(pin)}.`] : [];
  }

  private get orders(): Orders {
    return this.document.get() ?? NO_ORDERS;
  }

  private get running(): Running {
    return this.core.vitals.current.heartbeat ?? {};
  }

  private verdict(): Verdict | null {
    return verdictOf(this.orders, this.running);
  }

  private offer(): HeartbeatReply["firmware"] {
    const verdict = this.verdict();
    if (!verdict?.offered) return null;
    const { name, version, size, md5, sha256 } = verdict.image;
    return { name, version, size, md5, sha256, url: OTA_PATH };
  }

  /** What is left of the last attempt when an image is assigned anew: only an update that is going well. */
  private forgiven(image: Image | undefined): Attempt | null {
    const attempt = this.attemptAt(image);
    const stands = attempt?.state === "updated" && sameVersion(this.running.version, image?.version);
    return stands || attempt?.state === "downloading" ? attempt : null;
  }

  private attemptAt(image: Image | undefined): Attempt | null {
    const { attempt } = this.orders;
    return attempt?.sha256 === image?.sha256 ? attempt : null;
  }

  private heard({ fields }: Heartbeat, before: VitalSigns): void {
    const { core } = this;
    const image = this.verdict()?.image;
    const attempt = this.attemptAt(image);
    const refused = fields.firmware_failed !== before.heartbeat?.firmware_failed && fields.firmware_failed;
    if (refused && image && sameVersion(refused, image.version)) {
      const detail = "the device refused it or rolled it back";
      if (attempt?.state !== "failed") this.fail(image, detail);
      else if (attempt.silentInBoot !== undefined)
        this.save({ attempt: { ...attempt, detail, silentInBoot: undefined } });
      return;
    }
    if (refused) core.events.record({ type: "firmware_failed", message: `Refused or rolled back firmware ${refused}` });
    if (!image) return;

    if (sameVersion(fields.version, image.version)) {
      const arrived = attempt ? attempt.state !== "updated" : !sameVersion(before.heartbeat?.version, image.version);
      if (arrived) this.note(image, "updated", before.heartbeat?.version);
    } else if (attempt?.silentInBoot === core.vitals.current.boot.count && tellsBoot(fields)) {
      // It never started the image, so it was the network that failed.
      this.save({ attempt: null });
    } else if (fields.version !== undefined && attempt?.state === "downloading") {
      const rebooted = core.vitals.current.boot.count > before.boot.count;
      if (rebooted && !wokeFromSleep(fields, before.sleep !== null)) {
        this.fail(image, `the device took it, restarted, and runs ${fields.version}`);
      }
    } else if (attempt?.state === "updated" && sameVersion(fields.version, attempt.from)) {
      if (core.now() - attempt.at < ROLLBACK_WITHIN) this.fail(image, `the device rolled back to ${fields.version}`);
    }
    this.report();
  }

  /** A rollback shows as no reboot in a device that sleeps or tells no uptime, and it would flash itself for ever. */
  private mayTakeAgain(image: Image): boolean {
    const { core } = this;
    const attempt = this.attemptAt(image);
    const heardAt = core.vitals.current.heartbeat?.time;
    if (!attempt || !heardAt || Date.parse(heardAt) <= attempt.at) return true;
    const repeats = (attempt.repeats ?? 0) + 1;
    if (repeats < MOST_DOWNLOADS) this.save({ attempt: { ...attempt, at: core.now(), repeats } });
    else core.database.transaction(() => this.fail(image, `the device took it ${repeats} times and does not run it`));
    return repeats < MOST_DOWNLOADS;
  }

  private wentSilent(): void {
    const image = this.verdict()?.image;
    const attempt = this.attemptAt(image);
    if (!image || !attempt || attempt.state === "failed") return;
    const probation = Math.max(PROBATION, 2 * this.core.identity.profile.period * SECOND);
    const survived = (this.core.presence.view().lastSeen ?? 0) - attempt.at;
    if (survived > probation) return;
    const { count, id, told } = this.core.vitals.current.boot;
    const mayReturn = attempt.state === "downloading" && (id !== null || told !== null);
    this.fail(image, "the device went silent after taking it", mayReturn ? count : undefined);
  }

  private note(image: Image, state: Attempt["state"], running: string | undefined): void {
    const { pin, assignment, passed } = this.orders;
    const from = this.attemptAt(image)?.from ?? running ?? null;
    this.save({
      attempt: { sha256: image.sha256, state, at: this.core.now(), from, detail: null },
      passed: state === "updated" && !pin ? Math.max(passed, assignment.rollout?.id ?? 0) : passed,
    });
  }

  private fail(image: Image, detail: string, silentInBoot?: number): void {
    const from = this.attemptAt(image)?.from ?? null;
    const attempt: Attempt = { sha256: image.sha256, state: "failed", at: this.core.now(), from, detail, silentInBoot };
    const message = `Firmware ${releaseText(image)} failed: ${detail}`;
    this.document.set({ ...this.orders, attempt });
    if (this.orders.pin) this.core.events.record({ type: "firmware_failed", message });
    else this.report(message);
  }

  private save(change: Partial<Orders>): void {
    this.core.database.transaction(() => {
      this.document.set({ ...this.orders, ...change });
      this.report();
    });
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

  private report(alert?: string): void {
    const standing = this.standing();
    if (standing) this.standings.update(standing, { alert });
  }
}

function unlessMissing(cause: unknown): null {
  if (cause instanceof RoostError && cause.code === "image_not_found") return null;
  throw cause;
}
