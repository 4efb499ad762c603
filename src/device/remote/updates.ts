import type { Visit } from "../../model/access.ts";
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
import type { HeartbeatReply } from "../../model/heartbeat.ts";
import { sameVersion } from "../../model/versions.ts";
import type { Core } from "../core.ts";
import { UpdateRecord } from "./update-record.ts";
import { type Attempt, chipMismatch, verdictOf } from "./update-state.ts";
import { UpdateWatch } from "./update-watch.ts";

const OTA_PATH = "/v1/devices/self/ota";
/** Which firmware the device should run: its pin, its rollout, and the offers and downloads that follow. */
export class Updates {
  private readonly record: UpdateRecord;
  private readonly watch: UpdateWatch;

  constructor(private readonly core: Core) {
    this.record = new UpdateRecord(core);
    this.watch = new UpdateWatch(core, this.record);
    core.heartbeats.replying.add(() => ({ firmware: this.offer() }));
  }

  view(): DeviceFirmware {
    const { pin, assignment } = this.record.orders;
    const verdict = this.record.verdict();
    return {
      name: verdict?.image.name ?? null,
      version: verdict?.image.version ?? null,
      image: verdict?.image ?? null,
      source: verdict && (pin ? "pin" : "rollout"),
      rollout: assignment.rollout?.id ?? null,
      state: verdict?.state ?? null,
      detail: verdict?.detail ?? null,
      running: this.record.running.version ?? null,
    };
  }

  /** Gives an image, if it suits the chip that the device has reported. */
  async suitable(release: Release): Promise<Image> {
    const image = await this.core.fleet("images.get", release);
    const mismatch = chipMismatch(image, this.record.running.chip);
    if (mismatch) throw new RoostError(409, "wrong_chip", `The device cannot run ${releaseText(image)}: ${mismatch}.`);
    return image;
  }

  async pin(release: Release): Promise<DeviceFirmware> {
    await this.suitable(release);
    const pin = await this.core.fleet("images.pin", this.core.identity.profile.id, release);
    this.record.save({ pin, attempt: this.forgiven(pin) });
    return this.view();
  }

  async unpin(): Promise<void> {
    if (this.record.orders.pin) this.record.save({ pin: null });
    await this.core.fleet("images.unpin", this.core.identity.profile.id);
  }

  assign(assignment: Assignment): Standing | null {
    const { revision, rollout } = this.record.orders.assignment;
    if (assignment.revision > revision) {
      const afresh = rollout && (assignment.rollout?.id !== rollout.id || assignment.rollout.round !== rollout.round);
      const attempt =
        afresh && !this.record.orders.pin ? this.forgiven(assignment.rollout?.image) : this.record.orders.attempt;
      this.record.assign(assignment, attempt);
    }
    return this.record.carriedStanding();
  }

  /** The image for a download, or null if the device needs none. */
  download(visit: Visit, { version, md5, takes }: OtaRequest): Image | null {
    const own = visit.role === "device";
    // An admin who fetches the image has not got it just because the device has.
    const running = {
      chip: this.record.running.chip,
      version: version ?? (own ? this.record.running.version : undefined),
    };
    this.core.presence.touch(visit);
    const verdict = verdictOf(this.record.orders, running);
    if (!verdict?.offered || md5?.toLowerCase() === verdict.image.md5) return null;
    if (own && takes && verdict.state === "pending") this.record.note(verdict.image, "downloading", running.version);
    if (own && takes && verdict.state === "downloading" && !this.watch.mayTakeAgain(verdict.image)) return null;
    return verdict.image;
  }

  /** Has the fleet send the rollout again and note the pin, whose image it may lack. Gives warnings. */
  async rejoin(): Promise<string[]> {
    const { core } = this;
    const { id } = core.identity.profile;
    const { pin } = this.record.orders;
    await core.fleet("rollouts.rejoin", id);
    const here = pin && (await core.fleet("images.digest", pin)) === pin.sha256;
    if (here && (await core.fleet("images.pin", id, pin).catch(unlessMissing))) return [];
    await this.unpin();
    return pin ? [`The pin was dropped, because this Roost lacks the image ${releaseText(pin)}.`] : [];
  }

  private offer(): HeartbeatReply["firmware"] {
    const verdict = this.record.verdict();
    if (!verdict?.offered) return null;
    const { name, version, size, md5, sha256 } = verdict.image;
    return { name, version, size, md5, sha256, url: OTA_PATH };
  }

  /** What is left of the last attempt when an image is assigned anew: only an update that is going well. */
  private forgiven(image: Image | undefined): Attempt | null {
    const attempt = this.record.attemptAt(image);
    const stands = attempt?.state === "updated" && sameVersion(this.record.running.version, image?.version);
    return stands || attempt?.state === "downloading" ? attempt : null;
  }
}

function unlessMissing(cause: unknown): null {
  if (cause instanceof RoostError && cause.code === "image_not_found") return null;
  throw cause;
}
