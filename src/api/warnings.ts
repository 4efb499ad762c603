import { LIMITS } from "../model/limits.ts";

/** Adds warnings to a reply, each once. With none, the reply has no such field. */
export function withWarnings<Reply>(reply: Reply, warnings: string[]): Reply & { warnings?: string[] } {
  const distinct = [...new Set(warnings)].slice(0, LIMITS.warnings);
  return { ...reply, ...(distinct.length > 0 && { warnings: distinct }) };
}
