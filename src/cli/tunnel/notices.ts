import { printable } from "../terminal-text.ts";

const QUIET_MS = 60_000;

/** Prints each of the Redis port's notices once a minute at most: one restart of Roost cuts off every client. */
export function noticePrinter(): (message: string) => void {
  const recent = new Set<string>();
  return (message) => {
    if (recent.has(message)) return;
    recent.add(message);
    setTimeout(() => recent.delete(message), QUIET_MS).unref();
    console.error(`The Redis port ${printable(message)}`);
  };
}
