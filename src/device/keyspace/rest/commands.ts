import { invalid } from "../../../model/errors.ts";
import { parseJson } from "../../../model/json.ts";
import { decodeText } from "../../../model/text.ts";
import { STREAMING, unescaped, wordsInPath } from "../../../model/upstash.ts";
import { type Bytes, fromBinary, fromText } from "../../../redis/bytes.ts";

const ONE = 'a JSON array such as ["SET", "key", "value"]';
const MANY = 'a JSON array of commands such as [["SET", "key", "value"], ["GET", "key"]]';

/** They would end the transaction early. */
const TRANSACTIONAL = /^(?:multi|exec|discard|watch|reset|quit)$/i;

function inexact(value: unknown): boolean {
  return Array.isArray(value) ? value.some(inexact) : typeof value === "number" && !Number.isSafeInteger(value);
}

/** A number that a double may not hold exactly is taken as it was written. */
function parseExactly(text: string): unknown {
  const parsed = parseJson(text);
  if (!inexact(parsed)) return parsed;
  return JSON.parse(text, (_, value: unknown, context?: { source?: string }) =>
    typeof value === "number" ? (context?.source ?? value) : value,
  );
}

function wordOf(value: unknown, at: number): Bytes {
  if (typeof value === "string") return fromText(value);
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  const found = value === null ? "null" : "a list or an object: send it as a JSON string";
  throw invalid(`ERR item ${at + 1} of a command must be a string or a number, and is ${found}`);
}

function commandOf(value: unknown, expected: string): Bytes[] {
  if (!Array.isArray(value) || value.length === 0) throw invalid(`ERR the body must be ${expected}`);
  return value.map(wordOf);
}

/** `?EX=100&NX` adds three words. A name that starts with `_`, as `_token` does, is not for Redis. */
function wordsInQuery(query: string): Bytes[] {
  return query.split("&").flatMap((pair) => {
    const [name = "", value = ""] = pair.replaceAll("+", " ").split(/=(.*)/, 2).map(unescaped);
    if (name === "" || name.startsWith("_")) return [];
    return value === "" ? [name] : [name, value];
  });
}

export interface Batch {
  kind: "command" | "pipeline" | "multi-exec";
  commands: Bytes[][];
}

function read(path: string, query: string, body?: Uint8Array): Batch {
  const words = wordsInPath(path);
  const kind = words.length > 1 ? undefined : (words[0]?.toLowerCase() ?? "");
  if (kind !== "" && kind !== "pipeline" && kind !== "multi-exec") {
    if (body?.length) words.push(fromBinary(body));
    return { kind: "command", commands: [query === "" ? words : words.concat(wordsInQuery(query))] };
  }
  const text = body ? decodeText(body).trim() : "";
  const parsed = text === "" ? null : parseExactly(text);
  if (kind === "") {
    return { kind: "command", commands: [commandOf(parsed, `${ONE}; for several commands use /pipeline`)] };
  }
  if (!Array.isArray(parsed)) throw invalid(`ERR the body must be ${MANY}`);
  return { kind, commands: parsed.map((command) => commandOf(command, MANY)) };
}

/** The commands of a request, all checked before any of them runs. */
export function batchOf(path: string, query: string, body?: Uint8Array): Batch {
  const batch = read(path, query, body);
  for (const [name = ""] of batch.commands) {
    if (STREAMING.test(name)) {
      throw invalid(
        `ERR ${name.toUpperCase()} answers with server-sent events: put it in the path, as /${name.toLowerCase()}`,
      );
    }
    if (batch.kind === "multi-exec" && TRANSACTIONAL.test(name)) {
      throw invalid(`ERR ${name.toUpperCase()} is not allowed in /multi-exec, which is a transaction already`);
    }
  }
  return batch;
}
