import { tooLarge } from "../../../model/errors.ts";
import { MIB } from "../../../model/limits.ts";
import { Claim, INPUT, noRoomForRequest, OUTPUT, OUTPUT_FULL } from "../../../model/memory.ts";
import { MAX_REPLY_BYTES } from "../../../redis/limits.ts";
import { setWaitingBytes } from "../../../redis/room.ts";

// Large requests and answers share the isolate's budgets with its sockets.

/** Short commands take several times their JSON once they are parsed. */
const PARSED_WEIGHT = 4;
/** Over half of the budget, so the largest requests run one at a time, but not only when nothing else is held. */
const HEAVIEST_REQUEST = 14 * MIB;

/** Runs a request with a large body, or refuses it before it is parsed. */
export async function withRoomFor<Answer>(bodyBytes: number, run: () => Answer | Promise<Answer>): Promise<Answer> {
  const claim = new Claim(INPUT, Date.now);
  if (!claim.growTo(Math.min(bodyBytes * PARSED_WEIGHT, HEAVIEST_REQUEST))) throw noRoomForRequest();
  setWaitingBytes(INPUT.claimed(Date.now()));
  try {
    return await run();
  } finally {
    claim.release();
    setWaitingBytes(INPUT.claimed(Date.now()));
  }
}

/** A large answer, which counts as unread output until the client has taken it. */
export function streamOf(body: string | Uint8Array): ReadableStream {
  const claim = new Claim(OUTPUT, Date.now);
  if (!claim.growTo(Math.min(body.length, MAX_REPLY_BYTES))) throw tooLarge(`ERR the commands ran, but ${OUTPUT_FULL}`);
  const { readable, writable } = new IdentityTransformStream();
  const release = (): void => claim.release();
  new Response(body).body?.pipeTo(writable).then(release, release);
  return readable;
}
