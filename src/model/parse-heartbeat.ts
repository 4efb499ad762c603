import { z } from "zod";
import { salvageJson } from "./broken-json.ts";
import { invalid } from "./errors.ts";
import { formFields, formIsGuessed } from "./form.ts";
import { type DocumentEntry, emptyHeartbeat, type Heartbeat, namedFieldsSchema } from "./heartbeat.ts";
import { booleanOf, fieldsOf, isRecord, numberOf, parseFirmwareJson, textOf } from "./json.ts";
import { LIMITS } from "./limits.ts";
import { clockTime, millisOf } from "./parse-logs.ts";
import { cutText } from "./text.ts";

type Field = [name: string, value: unknown];

const NAMED = new Map<string, z.ZodType>(
  Object.entries(namedFieldsSchema.shape).map(([name, schema]) => [name, schema.unwrap()]),
);
/** What printf and Arduino's Print make of a failed reading. */
const NOT_A_NUMBER = /^\s*[+-]?(?:nan|inf|infinity|ovf)\s*$/i;
/** Digits that name something, such as a serial number, and would change as a number. */
const DIGIT_STRING = /^(?:0\d+|\d{16,})$/;
const SERVICE_FIELD = /^services[.[]([^\]]+)\]?$/i;

// Each reader keeps a field and returns nothing, or returns why it could not.

function readNamed(beat: Heartbeat, name: string, schema: z.ZodType, raw: unknown): string | undefined {
  let value: unknown;
  if (schema instanceof z.ZodNumber) {
    value = numberOf(raw);
    if (value === undefined) return "it is not a finite number";
    if (!schema.safeParse(value).success) return "it is out of range";
  } else if (schema instanceof z.ZodBoolean) {
    value = booleanOf(raw);
    if (value === undefined) return "it is not true or false";
  } else {
    const text = textOf(raw)?.trim();
    if (!text) return "it is not text";
    value = name === "status" && /^success$/i.test(text) ? "success" : cutText(text, LIMITS.shortText);
  }
  Object.assign(beat.fields, { [name]: value });
  return undefined;
}

function keep<Value>(
  record: Record<string, Value>,
  name: string,
  value: Value,
  kind: "metrics" | "attributes" | "services",
): string | undefined {
  if (name === "" || name === "__proto__" || name.length > LIMITS.fieldName) {
    return `a name has 1 to ${LIMITS.fieldName} characters and is not __proto__`;
  }
  if (!Object.hasOwn(record, name) && Object.keys(record).length >= LIMITS[kind]) {
    return `a heartbeat holds at most ${LIMITS[kind]} ${kind}`;
  }
  record[name] = value;
  return undefined;
}

function readOther(beat: Heartbeat, name: string, raw: unknown): string | undefined {
  const text = textOf(raw);
  if (raw === null || (text !== undefined && NOT_A_NUMBER.test(text))) return "it is not a finite number";
  if (text === undefined) return "only numbers and short text are kept";
  const number = typeof raw === "string" && DIGIT_STRING.test(raw) ? undefined : numberOf(raw);
  if (number !== undefined) return keep(beat.metrics, name, number, "metrics");
  if (text.length > LIMITS.shortText) return `text is limited to ${LIMITS.shortText} characters`;
  return keep(beat.attributes, name, text, "attributes");
}

function readService(beat: Heartbeat, name: string, raw: unknown): string | undefined {
  const text = typeof raw === "boolean" ? (raw ? "ok" : "failing") : textOf(raw)?.trim();
  if (text === undefined) return 'a service is "ok" or a text';
  beat.services ??= {};
  return keep(beat.services, name, /^ok$/i.test(text) ? "ok" : cutText(text, LIMITS.shortText), "services");
}

/** In a form, a list or an object arrives as JSON text. */
function nested(raw: unknown): unknown {
  try {
    return typeof raw === "string" ? parseFirmwareJson(raw) : raw;
  } catch {
    return raw;
  }
}

function readServices(beat: Heartbeat, raw: unknown): string | undefined {
  if (!isRecord(raw)) return "it is not an object";
  beat.services ??= {};
  for (const [name, value] of Object.entries(raw)) note(beat, `services.${name}`, readService(beat, name, value));
  return undefined;
}

function documentEntry(raw: unknown): DocumentEntry | undefined {
  const fields = isRecord(raw) ? fieldsOf(raw) : new Map([["error", raw]]);
  const message = textOf(fields.get("error") ?? fields.get("message"));
  if (message === undefined && !fields.has("status")) return undefined;
  return {
    time: booleanOf(fields.get("timestamp_valid")) === false ? null : (clockTime(fields.get("time")) ?? null),
    localTime: millisOf(fields.get("local_time")) ?? null,
    status: cutText(textOf(fields.get("status") ?? fields.get("level")) ?? "success", LIMITS.fieldName),
    type: textOf(fields.get("type")) ?? "",
    message: message ?? "",
  };
}

function readLog(beat: Heartbeat, given: unknown): string | undefined {
  // One entry needs no list around it. Text that starts like a list is a broken one.
  const raw = isRecord(given) || (typeof given === "string" && /^[^[]/.test(given)) ? [given] : given;
  if (!Array.isArray(raw)) return "it is not a list";
  const skipped = Math.max(0, raw.length - LIMITS.documentEntries);
  if (skipped > 0) note(beat, `log[0-${skipped - 1}]`, `a heartbeat holds at most ${LIMITS.documentEntries} entries`);
  raw.slice(skipped).forEach((item, at) => {
    const entry = documentEntry(item);
    if (entry) beat.log.push(entry);
    else note(beat, `log[${skipped + at}]`, 'it has no "error" text');
  });
  return undefined;
}

function note(beat: Heartbeat, name: string, reason: string | undefined): void {
  if (reason) beat.dropped.push({ name: cutText(name, LIMITS.shortText), reason });
}

function readField(beat: Heartbeat, [given, raw]: Field): void {
  const name = given.trim();
  const lower = name.toLowerCase();
  const schema = NAMED.get(lower);
  const service = SERVICE_FIELD.exec(name)?.[1];
  if (schema) note(beat, lower, readNamed(beat, lower, schema, raw));
  else if (lower === "services") note(beat, lower, readServices(beat, nested(raw)));
  else if (lower === "log") note(beat, lower, readLog(beat, /^\s*[{[]/.test(textOf(raw) ?? "") ? nested(raw) : raw));
  else if (service) note(beat, name, readService(beat, service, raw));
  // A token sent in the wrong place must not be shown to everyone who may read the status.
  else if (lower === "token") note(beat, name, "send the token in the Authorization header or as _token");
  else if (lower !== "_token") note(beat, name, readOther(beat, name, raw));
}

/** Reads a heartbeat's body by its looks, since firmware's content types cannot be trusted. */
export function parseHeartbeat(body: string, more: Field[] = []): Heartbeat {
  const beat = emptyHeartbeat();
  const text = body.trim();
  let fields: Field[] = [];
  if (/^[{[]/.test(text)) {
    const { value, lost } = salvageJson(text);
    if (!isRecord(value)) throw invalid("A heartbeat is a JSON object, a form, or empty. This one is a list.");
    fields = Object.entries(value);
    for (const name of lost) note(beat, name, "it is cut off, or its quotes or commas are wrong");
  } else if (text.includes("=")) {
    fields = formFields(text);
    if (formIsGuessed(text)) beat.guessed = true;
  } else if (text !== "") note(beat, "the body", "it is neither a JSON object nor a form");
  for (const field of [...more, ...fields]) readField(beat, field);
  return beat;
}
