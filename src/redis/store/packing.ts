import type { Bytes } from "../bytes.ts";

/** Strings as one: their lengths in decimal, then their bytes. `["ab", "c"]` is `2,1;abc`. ASCII stays ASCII. */
export function pack(parts: readonly Bytes[]): Bytes {
  return `${parts.map((part) => part.length).join()};${parts.join("")}`;
}

const COMMA = 44;
const ZERO = 48;

export function unpack(packed: Bytes, start = 0): Bytes[] {
  const headerEnd = packed.indexOf(";", start);
  const parts: Bytes[] = [];
  if (headerEnd === start) return parts;
  let at = headerEnd + 1;
  let length = 0;
  for (let i = start; i <= headerEnd; i++) {
    const char = packed.charCodeAt(i);
    if (char !== COMMA && i < headerEnd) {
      length = length * 10 + char - ZERO;
    } else {
      parts.push(packed.slice(at, at + length));
      at += length;
      length = 0;
    }
  }
  if (at !== packed.length) throw new Error("a stored value is damaged");
  return parts;
}
