import { Buffer, isUtf8 } from "node:buffer";
import { invalid, type RoostError } from "./errors.ts";
import { isRecord, parseJson } from "./json.ts";
import { SETTING_LIMITS } from "./settings.ts";
import { decodeText } from "./text.ts";

/** Leaves room for a file from other firmware, whose extra names are ignored. */
const MOST_ENTRIES = 4 * SETTING_LIMITS.count;

function tooManyEntries(): RoostError {
  return invalid(`These are over ${MOST_ENTRIES} names, and the limit is ${SETTING_LIMITS.count} settings.`);
}

export function entriesOf(values: Record<string, unknown>): [string, unknown][] {
  if (Object.keys(values).length > MOST_ENTRIES) throw tooManyEntries();
  return Object.entries(values);
}

function fromJson(text: string): [string, unknown][] {
  const file = parseJson(text);
  if (!isRecord(file)) throw invalid('A settings file in JSON is an object, such as {"brightness": 3}.');
  // What GET gives, saved as it is.
  return entriesOf(isRecord(file.values) ? file.values : file);
}

/** What is between a value's quotes, after which a comment may follow. */
function quotedIn(value: string): string | undefined {
  return /^(["'])(.*?)\1(?:$|\s+[#;])/s.exec(value)?.[2];
}

function fromLines(text: string, warnings: string[]): [string, unknown][] {
  const entries: [string, unknown][] = [];
  let number = 0;
  for (const [raw] of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    const line = raw.trim();
    number++;
    if (/^(?:$|[#;]|\[[^\]]*\]$)/.test(line)) continue;
    const mark = line.indexOf("=");
    if (mark < 1)
      throw invalid(`Line ${number} is not name=value. A settings file has such lines, or is a JSON object.`);
    if (entries.length === MOST_ENTRIES) throw tooManyEntries();
    const value = line.slice(mark + 1).trim();
    const quoted = quotedIn(value);
    // It may be a comment or part of a password, and only a comment is easy to spot afterwards.
    if (quoted === undefined && /\s[#;]/.test(value)) {
      warnings.push(`Line ${number} keeps its # or ; as part of the value. Before a comment, put the value in quotes.`);
    }
    entries.push([line.slice(0, mark).trim(), quoted ?? value]);
  }
  return entries;
}

/** A file in a code page does not say which. Western text is guessed, and that has few accents in a row. */
function warningsAbout(bytes: Uint8Array): string[] {
  const utf16 = bytes.subarray(0, 4).includes(0);
  if (utf16 || isUtf8(bytes)) return [];
  const lines: string[] = Buffer.from(bytes).toString("latin1").split("\n");
  const foreign = lines.findIndex((line) => /[\x80-\xff]{3}/.test(line) && !isUtf8(Buffer.from(line, "latin1")));
  if (foreign >= 0) throw invalid(`Line ${foreign + 1} is in a code page that cannot be told. Save the file as UTF-8.`);
  return ["The file is not Unicode, and was read as Windows-1252. If letters came out wrong, save it as UTF-8."];
}

/** Reads a JSON object, or `name=value` lines with comments and section titles. */
export function parseSettingsFile(bytes: Uint8Array): { entries: [string, unknown][]; warnings: string[] } {
  const warnings = warningsAbout(bytes);
  const text = decodeText(bytes);
  const trimmed = text.trim();
  if (trimmed === "") throw invalid("The settings file is empty.");
  const json = trimmed.startsWith("{") || /^\[\s*["{[\]]/.test(trimmed);
  return { entries: json ? fromJson(trimmed) : fromLines(text, warnings), warnings };
}
