import { invalid, RoostError, tooLarge } from "./errors.ts";
import { LIMITS } from "./limits.ts";

// The closing quote is optional so that an unclosed string is scanned once.
const TOKEN = /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|[{}[\]:,]|[^\s"{}[\]:,]+/g;
const LITERAL = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parsed, an empty list takes ten times the memory of its text, so the size of a body is no bound. */
function checkNesting(text: string): void {
  let depth = 0;
  let containers = 0;
  for (let at = 0, quoted = false; at < text.length; at++) {
    const char = text[at];
    if (quoted && char === "\\") at++;
    else if (char === '"') quoted = !quoted;
    else if (!quoted && (char === "}" || char === "]")) depth--;
    else if (!quoted && (char === "{" || char === "[")) {
      if (++depth > LIMITS.jsonDepth) {
        throw invalid(`The JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels.`);
      }
      if (depth > 1 && ++containers > LIMITS.jsonContainers) {
        throw tooLarge(`The JSON is over the limit of ${LIMITS.jsonContainers} commands, lists or objects. Split it.`);
      }
    }
  }
}

function notJson(cause: unknown): RoostError {
  // The parser's message can quote the input, which may hold a secret: keep only the place.
  const place = /line \d+ column \d+/.exec(String(cause))?.[0];
  const cut = /end of JSON|Unterminated/.test(String(cause));
  const detail = cut ? "it ends too early" : `check its quotes and commas${place ? ` near ${place}` : ""}`;
  return new RoostError(400, "invalid_json", `The text is not valid JSON: ${detail}.`);
}

const LONG_NUMBER = /[:,[]\s*-?\d{16}/;

function keepDigits(_: string, value: unknown, context?: { source?: string }): unknown {
  const rounded = typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(context?.source ?? "");
  return rounded ? context?.source : value;
}

/** A whole number that a double would round, such as a SIM card's or a chat's id, becomes text. */
function parseExactly(text: string): unknown {
  return LONG_NUMBER.test(text) ? JSON.parse(text, keepDigits) : JSON.parse(text);
}

export function parseJson(text: string): unknown {
  checkNesting(text);
  try {
    return parseExactly(text);
  } catch (cause) {
    throw notJson(cause);
  }
}

function mendString(token: string): string {
  return token.replace(/\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})|[\\\p{Cc}]/gu, (found) =>
    found.length > 1 ? found : JSON.stringify(found).slice(1, -1),
  );
}

function mend(text: string): string {
  const tokens = text.match(TOKEN) ?? [];
  const mended = tokens.map((token, at) => {
    const closes = ",}]".includes(tokens[at + 1] ?? ",");
    if (token === ",") return closes ? "" : ",";
    if (token === ":") return closes ? ":null" : ":";
    if (token.startsWith('"')) return mendString(token);
    return "{}[]".includes(token) || LITERAL.test(token) ? token : JSON.stringify(token);
  });
  return mended.join(" ");
}

/**
 * Reads JSON as firmware builds it with printf. Bare words such as `nan` become text, a missing value becomes null,
 * and raw control characters, stray backslashes and trailing commas are let through.
 */
export function parseFirmwareJson(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof RoostError && error.code !== "invalid_json") throw error;
    try {
      return parseExactly(mend(text));
    } catch {
      throw error;
    }
  }
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** A finite number, whether it was sent as one or in quotes. */
export function numberOf(value: unknown): number | undefined {
  const number = typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

export function booleanOf(value: unknown): boolean | undefined {
  const word = typeof value === "object" ? "" : String(value).trim().toLowerCase();
  if (["true", "1", "yes", "on"].includes(word)) return true;
  return ["false", "0", "no", "off"].includes(word) ? false : undefined;
}

/** Text for anything but a list, an object or null. */
export function textOf(value: unknown): string | undefined {
  return typeof value === "object" || value === undefined ? undefined : String(value);
}

/** An object's fields under lower-case names. */
export function fieldsOf(record: Record<string, unknown>): Map<string, unknown> {
  return new Map(Object.entries(record).map(([name, value]) => [name.trim().toLowerCase(), value]));
}
