// A command's words are Latin-1 strings, so that each character is one byte.

const INLINE_WORD = /"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|[^ \t\r\n]+/g;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", a: "\x07" };

/** Splits an inline command as Redis does, with its quotes and escapes. */
export function splitInline(line: string): string[] {
  return [...line.matchAll(INLINE_WORD)].map(
    ([bare, double, single]) =>
      double?.replace(/\\(x[\da-fA-F]{2}|.)/g, (_, code: string) =>
        code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
      ) ??
      single?.replaceAll("\\'", "'") ??
      bare,
  );
}

export function encodeCommand(words: string[]): Buffer {
  return Buffer.from(`*${words.length}\r\n${words.map((word) => `$${word.length}\r\n${word}\r\n`).join("")}`, "latin1");
}
