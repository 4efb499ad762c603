const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: false });
const legacy = new TextDecoder("windows-1252");
const encoder = new TextEncoder();

function utf16Of(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return undefined;
}

/** The length of the well-formed UTF-8 sequence at this offset, or 0. */
function sequenceAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at] ?? 0;
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  const second = bytes[at + 1] ?? 0;
  if (second < (lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf)) return 0;
  for (let i = 2; i < length; i++) if (((bytes[at + i] ?? 0) & 0xc0) !== 0x80) return 0;
  return length;
}

/** Firmware mixes encodings within a line, so only the bytes that are not UTF-8 are read as Latin-1. */
export function decodeMixed(bytes: Uint8Array): string {
  let text = "";
  let at = 0;
  while (at < bytes.length) {
    const start = at;
    const valid = sequenceAt(bytes, at) > 0;
    while (at < bytes.length && sequenceAt(bytes, at) > 0 === valid) at += sequenceAt(bytes, at) || 1;
    text += (valid ? utf8 : legacy).decode(bytes.subarray(start, at));
  }
  return text;
}

/** Bytes do not say which code page they are in, so GBK or Windows-1251 comes out as Western letters. */
export const GUESSED_ENCODING =
  "Some text is not UTF-8, and was read as Latin-1. If letters came out wrong, send UTF-8.";

export interface Decoded {
  text: string;
  /** Some of it was read as Latin-1. */
  guessed: boolean;
}

/** Reads UTF-8, UTF-16 or Latin-1, without a byte-order mark or the NULs that end a C string. */
export function decode(bytes: Uint8Array): Decoded {
  const wide = utf16Of(bytes);
  try {
    return { text: withoutTerminator((wide ? new TextDecoder(wide) : utf8).decode(bytes)), guessed: false };
  } catch {
    return { text: withoutTerminator(decodeMixed(bytes)), guessed: true };
  }
}

export function decodeText(bytes: Uint8Array): string {
  return decode(bytes).text;
}

function withoutTerminator(text: string): string {
  if (!text.includes("\0")) return text;
  let end = text.length;
  while (end > 0 && "\0\r\n".includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

const CUT_MARK = "…[cut]";

/** Shortens text to a number of UTF-8 bytes, on a character boundary, and marks the cut. */
export function cutText(text: string, maxBytes: number): string {
  if (text.length * 3 <= maxBytes || encoder.encode(text).length <= maxBytes) return text;
  const { read } = encoder.encodeInto(text, new Uint8Array(maxBytes - encoder.encode(CUT_MARK).length));
  return text.slice(0, read) + CUT_MARK;
}

/** Spells out control characters, so that text can neither forge a line nor steer a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => {
    const named = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }[char];
    return named ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}
