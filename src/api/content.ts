// What a body says, however the client has wrapped it. It goes by looks, since firmware's headers cannot be trusted.
import { gunzipSync } from "node:zlib";
import { invalid } from "../model/errors.ts";
import { formIsGuessed, formValue, objectOf } from "../model/form.ts";
import { parseJson } from "../model/json.ts";
import { LIMITS } from "../model/limits.ts";
import { type Decoded, decode, GUESSED_ENCODING } from "../model/text.ts";
import { overLimit, readBytes } from "./body.ts";

const FORM = /^[\w.:%-]+=[^\r\n]*$/;
const HYPHEN = 0x2d;

function inflated(bytes: Uint8Array, most: number): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: most });
  } catch (cause) {
    throw cause instanceof RangeError ? overLimit(most) : invalid("The body is compressed, and damaged or cut off.");
  }
}

/** A lone file is the content, as `curl -F file=@name` means it. Fields become a JSON object. */
async function fromMultipart(bytes: Uint8Array, type: string): Promise<Uint8Array> {
  const parts = await new Response(bytes, { headers: { "Content-Type": type } }).formData().catch(() => {
    throw invalid("The multipart form is malformed. Send JSON or a plain form instead.");
  });
  const all = [...parts];
  const file = all.map(([, value]) => value).find((value) => typeof value !== "string");
  if (!file) return new TextEncoder().encode(JSON.stringify(objectOf(all)));
  if (all.length > 1) throw invalid("The multipart form has a file among other parts. Send the file alone.");
  return file.bytes();
}

export async function readContent(request: Request, most: number = LIMITS.requestBytes): Promise<Uint8Array> {
  const sent = await readBytes(request, most);
  const bytes = sent[0] === 0x1f && sent[1] === 0x8b ? inflated(sent, most) : sent;
  const type = bytes[0] === HYPHEN && request.headers.get("Content-Type");
  return type && /^multipart\//i.test(type) ? fromMultipart(bytes, type) : bytes;
}

export async function readText(request: Request, most?: number): Promise<Decoded> {
  return decode(await readContent(request, most));
}

/** Reads JSON, or a form as `curl -d name=value` sends it. An empty body is an empty object. */
export async function readFormOrJson(request: Request, most?: number): Promise<{ value: unknown; warnings: string[] }> {
  const decoded = await readText(request, most);
  const text = decoded.text.trim();
  const isForm = FORM.test(text);
  const value = text === "" ? {} : isForm ? formValue(text) : parseJson(text);
  return { value, warnings: decoded.guessed || (isForm && formIsGuessed(text)) ? [GUESSED_ENCODING] : [] };
}
