import { tooLarge } from "./errors.ts";
import { LIMITS } from "./limits.ts";
import { decodeMixed } from "./text.ts";

const ESCAPES = /(?:%[0-9a-f]{2})+/gi;

/** Whether `formFields` reads some of this form's escapes as Latin-1. */
export function formIsGuessed(form: string): boolean {
  try {
    for (const run of form.match(ESCAPES) ?? []) decodeURIComponent(run);
    return false;
  } catch {
    return true;
  }
}

function decodeFormPart(part: string): string {
  const spaced = part.replaceAll("+", " ");
  return spaced.replace(ESCAPES, (run) =>
    decodeMixed(Uint8Array.from(run.slice(1).split("%"), (hex) => Number.parseInt(hex, 16))),
  );
}

/** Reads a form or a query. Unlike URLSearchParams, it keeps escaped Latin-1 bytes. */
export function formFields(text: string): [string, string][] {
  return text
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const at = pair.includes("=") ? pair.indexOf("=") : pair.length;
      return [decodeFormPart(pair.slice(0, at)), decodeFormPart(pair.slice(at + 1))];
    });
}

/** A name given twice makes a list. */
export function objectOf(fields: [string, unknown][]): Record<string, unknown> {
  const byName = Map.groupBy(fields, ([name]) => name);
  return Object.fromEntries(
    Array.from(byName, ([name, pairs]) => [name, pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0]?.[1]]),
  );
}

/** A form in place of a flat JSON object. */
export function formValue(text: string): Record<string, unknown> {
  // Read, a short field takes thirty times the memory of its text.
  if (text.split("&", LIMITS.formFields + 1).length > LIMITS.formFields) {
    throw tooLarge(`The form is over the limit of ${LIMITS.formFields} fields.`);
  }
  return objectOf(formFields(text));
}
