import { salvageJson } from "./broken-json.ts";
import { invalid } from "./errors.ts";
import { formFields, formIsGuessed } from "./form.ts";
import { fieldsOf, isRecord, numberOf, textOf } from "./json.ts";
import { type Level, type LogLine, levelOf } from "./logs.ts";
import { GUESSED_ENCODING } from "./text.ts";
import { instantOf, MILLIS_WRAP } from "./time.ts";

const CLOCK_SET_AFTER = Date.UTC(2001, 0);

/** A time from a device's clock, unless that clock was still counting from 1970. */
export function clockTime(value: unknown): number | undefined {
  const time = instantOf(value);
  return time !== undefined && time > CLOCK_SET_AFTER ? time : undefined;
}

/** A `millis()` reading. Printed with %d, it turns negative after 24.8 days. */
export function millisOf(value: unknown): number | undefined {
  const millis = numberOf(value);
  if (millis === undefined || millis < -MILLIS_WRAP / 2) return undefined;
  return Math.floor(millis < 0 ? millis + MILLIS_WRAP : millis);
}

export interface ParsedLogs {
  lines: LogLine[];
  warnings: string[];
}

type Defaults = { level?: Level; type?: string };

// The level as ESP-IDF ("E (120) wifi: ..."), Arduino ("[  120][E][...") and people ("ERROR: ...") write it.
const LEVEL_PREFIX = /^(?:([EWIDV]) \(\d+\) |\[ *\d+\]\[([EWIDV])\]|\[(\w{3,8})\]|(\w{3,8}):)/;

// biome-ignore lint/suspicious/noControlCharactersInRegex: ESP-IDF colours its lines for a terminal.
const COLOUR = /\x1b\[[\d;]*m/g;

function textLine(line: string, { level, type = "" }: Defaults): LogLine {
  const message = line.replace(COLOUR, "");
  const marked = levelOf(LEVEL_PREFIX.exec(message)?.slice(1).find(Boolean));
  return { level: level ?? marked ?? "info", type, message };
}

function readItem(item: unknown, place: string, defaults: Defaults, into: ParsedLogs): void {
  const fields = isRecord(item) ? fieldsOf(item) : new Map([["message", item]]);
  const given = fields.get("message") ?? fields.get("msg");
  if (given === undefined || given === null) {
    into.warnings.push(`${place} has no "message", so it was left out`);
    return;
  }
  const named = textOf(fields.get("level"));
  const level = levelOf(named);
  if (named && !level)
    into.warnings.push(`${place} has a level other than debug, info, warn or error; it is kept as info`);
  into.lines.push({
    level: level ?? (named ? "info" : (defaults.level ?? "info")),
    type: textOf(fields.get("type")) ?? defaults.type ?? "",
    message: textOf(given) ?? JSON.stringify(given),
    time: clockTime(fields.get("time")),
    localTime: millisOf(fields.get("local_time")),
  });
}

function structuredItems(text: string, lines: string[], warnings: string[]): unknown[] | undefined {
  // A text line can start with a bracket too, but not with a bracket and then a quote or a brace.
  if (/^(?:\{\s*["'}]|\[\s*[{"\]])/.test(text)) {
    const onePerLine = lines.every((line) => /^\{.*\}$/.test(line.trim()));
    return (onePerLine ? lines : [text]).flatMap((json) => {
      const { value, lost } = salvageJson(json);
      if (lost.length > 0) warnings.push("An entry is cut off, or its quotes or commas are wrong; it is kept as text");
      return lost.length > 0 && isRecord(value) ? { ...value, message: json } : value;
    });
  }
  const isForm = lines.length === 1 && /^(?:(?:level|type|local_time|time)=[^&]*&)*message=/i.test(text);
  if (isForm && formIsGuessed(text)) warnings.push(GUESSED_ENCODING);
  return isForm ? [Object.fromEntries(formFields(text))] : undefined;
}

/** Reads a log request by its looks: JSON, a list, JSON lines, a form, or text. */
export function parseLogs(body: string, defaults: Defaults = {}): ParsedLogs {
  const lines = body.split(/\r\n?|\n/).filter((line) => line.trim() !== "");
  const warnings: string[] = [];
  const items = structuredItems(body.trim(), lines, warnings);
  const parsed: ParsedLogs = { lines: items ? [] : lines.map((line) => textLine(line, defaults)), warnings };
  for (const [at, item] of items?.entries() ?? []) readItem(item, `Entry ${at + 1}`, defaults, parsed);
  if (parsed.lines.length === 0 && items?.length !== 0) {
    throw invalid('There is nothing to log. Send {"message": "..."}, a list of those, or lines of text.');
  }
  return parsed;
}
