import { MIB } from "./limits.ts";

export const REST_BODY_BYTES = 8 * MIB;

/** The commands that answer with server-sent events. */
export const STREAMING = /^(?:[ps]?subscribe|monitor)$/i;

export type RestFormat = "json" | "base64" | "resp2";

/**
 * A request in Upstash's REST protocol, with the path after the base address and the query as the URL has them. The
 * object reads it and writes its answer, since a Worker on the free plan has too little CPU time for either.
 */
export type RestRequest = [format: RestFormat, path: string, query: string, body?: Uint8Array];

/** One character (0 to 255) for each byte, so that a URL can carry any value. */
export function unescaped(part: string): string {
  if (!part.includes("%")) return part;
  return part.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function wordsInPath(path: string): string[] {
  return path === "" ? [] : path.split("/").map(unescaped);
}
