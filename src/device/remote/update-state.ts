import { chipNamed } from "../../model/chips.ts";
import type { Assignment, Image, UpdateState } from "../../model/firmware.ts";
import { isNewer, sameVersion } from "../../model/versions.ts";

/** What a device has done with one image. */
export interface Attempt {
  sha256: string;
  state: "downloading" | "updated" | "failed";
  at: number;
  /** The version that it ran before. */
  from: string | null;
  detail: string | null;
  /** How often it has come back for the image after a heartbeat without the new version. */
  repeats?: number;
  /** The count of the boot in which it fell silent while downloading, if it tells its boots apart. */
  silentInBoot?: number;
}

export interface Orders {
  pin: Image | null;
  assignment: Assignment;
  attempt: Attempt | null;
  /** The newest rollout that updated it. An older one must not take it back. */
  passed: number;
}

export interface Running {
  version?: string;
  chip?: string;
}

export interface Verdict {
  image: Image;
  state: UpdateState;
  detail: string | null;
  /** Whether the device may have the image now. */
  offered: boolean;
}

export function chipMismatch(image: Image, chip: string | undefined): string | null {
  return chip && chipNamed(chip) !== image.chip ? `the image is for an ${image.chip}, and it has an ${chip}` : null;
}

/** Where a device stands with the image that it should run, or null if it has none. */
export function verdictOf({ pin, assignment: { rollout }, attempt, passed }: Orders, running: Running): Verdict | null {
  const image = pin ?? rollout?.image;
  if (!image) return null;
  const settled = (state: UpdateState, detail: string | null): Verdict => ({ image, state, detail, offered: false });
  const own = attempt?.sha256 === image.sha256 ? attempt : null;
  const mismatch = chipMismatch(image, running.chip);
  if (mismatch) return settled("skipped", mismatch);
  if (own?.state === "failed") return settled("failed", own.detail);
  if (sameVersion(running.version, image.version)) return settled("updated", null);
  const state = own?.state === "downloading" ? own.state : "pending";
  if (pin || !rollout) return { image, state, detail: null, offered: true };
  if (running.version !== undefined && (isNewer(running.version, image.version) || passed > rollout.id)) {
    return settled("skipped", `it runs ${running.version}, and only a pin takes a device back`);
  }
  const detail = rollout.active ? null : "the rollout is paused or halted, or its share has shrunk";
  return { image, state, detail, offered: rollout.active };
}
