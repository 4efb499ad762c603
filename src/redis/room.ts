import { leaveRoomFor } from "./store/cache.ts";

// The caches give way to what else an isolate holds: the input that waits, and what the running command has gathered.

/** The caches hear of a need in steps of this size, and so of most commands never. */
const STEP_BYTES = 2 * 2 ** 20;

let waitingBytes = 0;
let workingBytes = 0;

export function setWaitingBytes(bytes: number): void {
  waitingBytes = bytes;
  leaveRoomFor(waitingBytes + workingBytes);
}

/** The running command holds at least this much. */
export function needRoom(bytes: number): void {
  if (bytes < workingBytes + STEP_BYTES) return;
  workingBytes = bytes;
  leaveRoomFor(waitingBytes + workingBytes);
}

/** The command has ended. */
export function returnRoom(): void {
  if (workingBytes === 0) return;
  workingBytes = 0;
  leaveRoomFor(waitingBytes);
}
