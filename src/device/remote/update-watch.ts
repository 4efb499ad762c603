import { tellsBoot, wokeFromSleep } from "../../model/boot.ts";
import type { Image } from "../../model/firmware.ts";
import type { Heartbeat } from "../../model/heartbeat.ts";
import { DAY, MINUTE, SECOND } from "../../model/time.ts";
import { sameVersion } from "../../model/versions.ts";
import type { Core } from "../core.ts";
import type { VitalSigns } from "../vitals.ts";
import type { UpdateRecord } from "./update-record.ts";

/** A device that falls silent within this time of its update, or two periods, is taken to have died of it. */
const PROBATION = 15 * MINUTE;
/** After this, a return to the old version is taken for someone's cable and not for a rollback. */
const ROLLBACK_WITHIN = DAY;
const MOST_DOWNLOADS = 5;

/** Tells from a device's heartbeats, downloads and silence whether its update has arrived or failed. */
export class UpdateWatch {
  constructor(
    private readonly core: Core,
    private readonly record: UpdateRecord,
  ) {
    core.heartbeats.received.add((beat, before) => this.heard(beat, before));
    core.events.recorded.add(({ type }) => {
      if (type === "offline") this.wentSilent();
    });
  }

  /** A rollback shows as no reboot in a device that sleeps or tells no uptime, and it would flash itself for ever. */
  mayTakeAgain(image: Image): boolean {
    const { core } = this;
    const attempt = this.record.attemptAt(image);
    const heardAt = core.vitals.current.heartbeat?.time;
    if (!attempt || !heardAt || Date.parse(heardAt) <= attempt.at) return true;
    const repeats = (attempt.repeats ?? 0) + 1;
    if (repeats < MOST_DOWNLOADS) this.record.save({ attempt: { ...attempt, at: core.now(), repeats } });
    else
      core.database.transaction(() =>
        this.record.fail(image, `the device took it ${repeats} times and does not run it`),
      );
    return repeats < MOST_DOWNLOADS;
  }

  private heard({ fields }: Heartbeat, before: VitalSigns): void {
    const { core } = this;
    const image = this.record.verdict()?.image;
    const attempt = this.record.attemptAt(image);
    const refused = fields.firmware_failed !== before.heartbeat?.firmware_failed && fields.firmware_failed;
    if (refused && image && sameVersion(refused, image.version)) {
      const detail = "the device refused it or rolled it back";
      if (attempt?.state !== "failed") this.record.fail(image, detail);
      else if (attempt.silentInBoot !== undefined)
        this.record.save({ attempt: { ...attempt, detail, silentInBoot: undefined } });
      return;
    }
    if (refused) core.events.record({ type: "firmware_failed", message: `Refused or rolled back firmware ${refused}` });
    if (!image) return;

    if (sameVersion(fields.version, image.version)) {
      const arrived = attempt ? attempt.state !== "updated" : !sameVersion(before.heartbeat?.version, image.version);
      if (arrived) this.record.note(image, "updated", before.heartbeat?.version);
    } else if (attempt?.silentInBoot === core.vitals.current.boot.count && tellsBoot(fields)) {
      // It never started the image, so it was the network that failed.
      this.record.save({ attempt: null });
    } else if (fields.version !== undefined && attempt?.state === "downloading") {
      const rebooted = core.vitals.current.boot.count > before.boot.count;
      if (rebooted && !wokeFromSleep(fields, before.sleep !== null)) {
        this.record.fail(image, `the device took it, restarted, and runs ${fields.version}`);
      }
    } else if (attempt?.state === "updated" && sameVersion(fields.version, attempt.from)) {
      if (core.now() - attempt.at < ROLLBACK_WITHIN)
        this.record.fail(image, `the device rolled back to ${fields.version}`);
    }
    this.record.report();
  }

  private wentSilent(): void {
    const image = this.record.verdict()?.image;
    const attempt = this.record.attemptAt(image);
    if (!image || !attempt || attempt.state === "failed") return;
    const probation = Math.max(PROBATION, 2 * this.core.identity.profile.period * SECOND);
    const survived = (this.core.presence.view().lastSeen ?? 0) - attempt.at;
    if (survived > probation) return;
    const { count, id, told } = this.core.vitals.current.boot;
    const mayReturn = attempt.state === "downloading" && (id !== null || told !== null);
    this.record.fail(image, "the device went silent after taking it", mayReturn ? count : undefined);
  }
}
