import { createHash } from "node:crypto";
import type { Bytes } from "../bytes.ts";

/** In hexadecimal. Web Crypto's digest is asynchronous, and a command cannot wait. */
export const sha1 = (bytes: Bytes): string => createHash("sha1").update(bytes, "latin1").digest("hex");
