import { LIMITS } from "../model/limits.ts";
import { GUESSED_ENCODING } from "../model/text.ts";

/** Adds warnings to a reply, each once, and first that of a guessed encoding. With none, it has no such field. */
export function withWarnings<Reply>(
  reply: Reply,
  warnings: string[],
  guessed = false,
): Reply & { warnings?: string[] } {
  const distinct = [...new Set(guessed ? [GUESSED_ENCODING, ...warnings] : warnings)].slice(0, LIMITS.warnings);
  return { ...reply, ...(distinct.length > 0 && { warnings: distinct }) };
}
