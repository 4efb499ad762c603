import { z } from "zod";
import { limit, next, position, timestamp, warnings, word } from "./fields.ts";
import { textOf } from "./json.ts";
import { LIMITS } from "./limits.ts";
import { oneLine } from "./text.ts";

export const LEVELS = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof LEVELS)[number];

export const LOG_CHANNEL = "roost:logs";

const LEVEL_WORDS: [RegExp, Level][] = [
  [/^(?:d|debug|v|verbose|trace)$/i, "debug"],
  [/^(?:i|info|notice|success|ok)$/i, "info"],
  [/^(?:w|warn|warning)$/i, "warn"],
  [/^(?:e|err|error|fail|failed|failure|fatal|crit|critical)$/i, "error"],
];

export function levelOf(text: string | undefined): Level | undefined {
  return LEVEL_WORDS.find(([pattern]) => pattern.test(text?.trim() ?? ""))?.[1];
}

export const levelWord: z.ZodType<Level> = z.preprocess((given) => levelOf(textOf(given)) ?? given, z.enum(LEVELS));

/** A line on its way into the ring. */
export interface LogLine {
  level: Level;
  type: string;
  message: string;
  /** Its true time, where that is known. */
  time?: number;
  /** The device's `millis()` when it wrote the line. */
  localTime?: number;
  /** The word that the status document used in place of a level. */
  status?: string;
}

export const logEntrySchema = z
  .object({
    seq: z.number().int(),
    time: timestamp,
    level: z.enum(LEVELS),
    type: z.string(),
    message: z.string(),
    local_time: z.number().optional(),
    status: z.string().optional(),
  })
  .meta({ id: "LogEntry" });
export type LogEntry = z.infer<typeof logEntrySchema>;

const postedLine = z.object({
  message: z.string(),
  level: z.enum(LEVELS).optional(),
  type: z.string().optional(),
  local_time: z.number().optional().describe("Milliseconds since boot"),
  time: z.union([z.string(), z.number()]).optional().describe("ISO 8601, or seconds since the epoch"),
});
export const logBodySchema = z.union([postedLine, z.array(postedLine)]).describe("Or plain text, a line an entry");

export const logReceiptSchema = z.object({
  stored: z.number().int(),
  last_seq: z.number().int(),
  warnings,
});

export const logQuery = z.object({
  ring: word(["recent", "errors"]).default("recent"),
  after: position.optional().describe("The entries after this `seq`; without it, the newest"),
  cursor: position.optional().describe("The same as `after`"),
  before: position.optional().describe("Only entries before this `seq`"),
  level: levelWord.optional().describe("This level and those above it"),
  type: z.string().max(LIMITS.shortText).optional(),
  limit: limit(100),
  format: word(["json", "text"]).default("json"),
});
export type LogQuery = z.infer<typeof logQuery>;

export const logPageSchema = z.object({ entries: z.array(logEntrySchema), next });
export type LogPage = z.infer<typeof logPageSchema>;

export function matchesLog(entry: LogEntry, { ring, level, type }: LogQuery): boolean {
  const lowest = ring === "errors" ? "error" : (level ?? "debug");
  if (LEVELS.indexOf(entry.level) < LEVELS.indexOf(lowest)) return false;
  return type === undefined || entry.type.toLowerCase() === type.toLowerCase();
}

export function logText({ time, level, type, message }: LogEntry): string {
  return `${time} ${level.toUpperCase().padEnd(5)} ${oneLine(type)} ${oneLine(message)}\n`;
}
