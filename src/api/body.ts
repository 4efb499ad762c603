import { Buffer } from "node:buffer";
import { invalid, RoostError, tooLarge } from "../model/errors.ts";
import { KIB, LIMITS, MIB } from "../model/limits.ts";
import { Claim, INPUT, noRoomForRequest, SMALL } from "../model/memory.ts";

export function overLimit(most: number): RoostError {
  const size = most >= MIB ? `${most / MIB} MiB` : `${most / KIB} KiB`;
  return tooLarge(`The request body is over the limit of ${size}. Send less at a time.`);
}

/** Reads a body, and stops as soon as it is known to be over the limit. */
export async function readBytes(request: Request, most: number = LIMITS.requestBytes): Promise<Uint8Array> {
  const declared = request.headers.get("Content-Length");
  if (Number(declared) > most) throw overLimit(most);
  if (!request.body) return new Uint8Array();
  const chunks: Uint8Array[] = [];
  let size = 0;
  let claim: Claim | undefined;
  function makeRoom(bytes: number): void {
    if (bytes <= SMALL) return;
    claim ??= new Claim(INPUT, Date.now);
    if (!claim.growTo(bytes)) throw noRoomForRequest();
  }
  try {
    if (declared !== null) {
      makeRoom(Number(declared));
      chunks.push(new Uint8Array(await request.arrayBuffer()));
    } else {
      for await (const chunk of request.body.values({ preventCancel: true })) {
        size += chunk.length;
        if (size > most) break;
        makeRoom(size);
        chunks.push(chunk);
      }
    }
  } catch (cause) {
    throw cause instanceof RoostError ? cause : invalid("The request body was cut off. Send it again.");
  } finally {
    claim?.release();
  }
  if (size > most) throw overLimit(most);
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
