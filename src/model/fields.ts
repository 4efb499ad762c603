import { z } from "zod";
import { invalid } from "./errors.ts";
import { booleanOf, numberOf } from "./json.ts";
import { LIMITS } from "./limits.ts";
import { instantOf } from "./time.ts";

// Schema pieces that take a value as JSON has it, or as text from a query or a hand-written body.

export function numeric(schema: z.ZodNumber): z.ZodType<number> {
  return z.preprocess((value) => numberOf(value) ?? value, schema);
}

export const flag: z.ZodType<boolean> = z.preprocess((value) => booleanOf(value) ?? value, z.boolean());

/** One of some lower-case words, in any case. */
export function word<const Words extends readonly [string, ...string[]]>(words: Words): z.ZodType<Words[number]> {
  return z.preprocess((value) => (typeof value === "string" ? value.trim().toLowerCase() : value), z.enum(words));
}

/** An array, or one text with commas between its items. */
export function list<Item>(schema: z.ZodType<Item[]>): z.ZodType<Item[]> {
  const itemsOf = (text: string): string[] => text.split(",").filter((item) => item.trim() !== "");
  return z.preprocess((value) => (typeof value === "string" ? itemsOf(value) : value), schema);
}

export const instant = z
  .string()
  .transform((text, context) => {
    const ms = instantOf(text);
    if (ms === undefined) context.addIssue({ code: "custom", message: "use ISO 8601 or epoch seconds" });
    return ms ?? z.NEVER;
  })
  .describe("ISO 8601, or seconds since the epoch");

export const timestamp = z.iso.datetime();

export function limit(fallback: number, most: number = LIMITS.page): z.ZodDefault<z.ZodType<number>> {
  return numeric(z.number().int().min(1).max(most)).default(fallback);
}

export const position: z.ZodType<number> = numeric(z.number().int().min(0));
export const pageQuery = z.object({ limit: limit(100), cursor: z.string().max(256).optional() });
export const next = z.string().nullable().describe("The `cursor` of the next page, or null at the end");

export const warnings = z.array(z.string()).optional().describe("What was left out or guessed, and why");

export const errorSchema = z.object({ error: z.string(), code: z.string() }).meta({ id: "Error" });

/** Cuts a page from rows that were fetched one past the limit. */
export function pageOf<Item>(
  items: Item[],
  size: number,
  cursorOf: (item: Item) => string | number,
): { items: Item[]; next: string | null } {
  const last = items.length > size ? items[size - 1] : undefined;
  return { items: items.slice(0, size), next: last === undefined ? null : String(cursorOf(last)) };
}

/** For the commonest mistakes, where the library's own message does not say how to mend them. */
function plainWords(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === "invalid_type" && issue.input === undefined) return "it is missing";
  if (issue.code !== "unrecognized_keys" || !(issue.inst instanceof z.ZodObject)) return undefined;
  const [unknown] = issue.keys;
  return `There is no field "${unknown?.slice(0, 40)}" to set. The fields are ${Object.keys(issue.inst.shape).join(", ")}`;
}

/** Checks input against a schema, and names each field that is wrong. */
export function check<Value>(schema: z.ZodType<Value>, input: unknown, what: string): Value {
  const result = schema.safeParse(input, { error: plainWords });
  if (result.success) return result.data;
  const problems = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) => `${path.length > 0 ? `${path.join(".")}: ` : ""}${message}`.slice(0, 200));
  throw invalid(`The ${what} is not valid. ${problems.join("; ")}.`);
}
