import { KIB } from "./limits.ts";
import { streamOf } from "./streams.ts";

// The free plan gives the Worker 10 ms of CPU time for a request, and an object 30 s. So an object writes a large answer
// out itself, and the Worker only passes it on.

export type Body = string | ReadableStream<Uint8Array>;

/** A short text is cheapest as it is. A longer one is streamed, and then never enters the Worker's JavaScript. */
const LONGEST_STRING = 128 * KIB;

export function bodyOf(text: string): Body {
  return text.length <= LONGEST_STRING ? text : streamOf([new TextEncoder().encode(text)].values());
}

/** A value as JSON. A route may answer with this in place of the value. */
export interface Written<Value> {
  writtenJson: Body;
  /** Never set. It lets the compiler hold the value's type against the route's. */
  value?: Value;
}

export function written<Value>(value: Value): Written<Value> {
  return { writtenJson: bodyOf(JSON.stringify(value)) };
}

export function isWritten(reply: unknown): reply is Written<unknown> {
  return typeof reply === "object" && reply !== null && "writtenJson" in reply;
}
