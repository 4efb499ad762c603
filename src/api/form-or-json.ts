import { parseJson } from "../model/json.ts";
import { decode, formFields, formIsGuessed, GUESSED_ENCODING } from "../model/text.ts";
import { readBytes } from "./body.ts";

const FORM = /^[\w.:%-]+=[^\r\n]*$/;

/** A name given twice makes a list. */
function formValue(text: string): unknown {
  const byName = Map.groupBy(formFields(text), ([name]) => name);
  return Object.fromEntries(
    Array.from(byName, ([name, pairs]) => [name, pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0]?.[1]]),
  );
}

/** Reads JSON, or a form as `curl -d name=value` sends it, and warns if its encoding had to be guessed. */
export async function readFormOrJson(request: Request, most?: number): Promise<{ value: unknown; warnings: string[] }> {
  const decoded = decode(await readBytes(request, most));
  const text = decoded.text.trim();
  const isForm = FORM.test(text);
  const value = text === "" ? {} : isForm ? formValue(text) : parseJson(text);
  return { value, warnings: decoded.guessed || (isForm && formIsGuessed(text)) ? [GUESSED_ENCODING] : [] };
}
