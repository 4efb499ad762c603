import type { Env } from "../env.ts";
import { asRoostError } from "../model/errors.ts";
import { MIB } from "../model/limits.ts";
import { SECOND } from "../model/time.ts";

const MOST_DISCARDED = 128 * MIB;
const LONGEST_WAIT = 30 * SECOND;

async function discard(body: ReadableStream<Uint8Array>): Promise<void> {
  const reader = body.getReader();
  const timeUp = Promise.withResolvers<void>();
  const timer = setTimeout(timeUp.resolve, LONGEST_WAIT);
  const readToEnd = async (): Promise<void> => {
    for (let size = 0; size < MOST_DISCARDED; ) {
      const { done, value } = await reader.read();
      if (done) return;
      size += value.length;
    }
  };
  await Promise.race([readToEnd(), timeUp.promise]).finally(() => clearTimeout(timer));
}

/**
 * Sends a refusal at once, and then lets the client finish sending. Bare workerd resets a connection whose request
 * is unread, and a client that writes everything before it reads would see a broken pipe in place of the reason.
 */
export async function afterUnreadBody({ body }: Request, refusal: Response): Promise<Response> {
  if (!body || body.locked) return refusal;
  const bytes = await refusal.arrayBuffer();
  const { readable, writable } = new FixedLengthStream(bytes.byteLength);
  const writer = writable.getWriter();
  void Promise.allSettled([writer.write(bytes), discard(body)])
    .then(() => writer.close())
    .catch(() => {});
  return new Response(readable, refusal);
}

/** The answer for whatever a request has thrown. */
export function refuse(error: unknown, request: Request, env: Env): Response | Promise<Response> {
  const response = asRoostError(error).toResponse();
  return env.ROOST_RUNTIME === "local" ? afterUnreadBody(request, response) : response;
}
