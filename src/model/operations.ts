import { asRoostError, messageOf, RoostError } from "./errors.ts";

/** What an object can be asked, by name. Its type gives callers their argument and result types. */
export type Operations = Record<string, (...args: never[]) => unknown>;

/**
 * RPC keeps only the message of a thrown error, so failures travel as values. A text travels as it is: for any object
 * in a result, RPC keeps the call open and makes a disposer, which is a tenth of a small request's time.
 */
export type Outcome<Value = unknown> =
  | string
  | { ok: true; value: Value }
  | { ok: false; status: number; code: string; message: string; retryAfter?: number };

export type Ask<Ops extends Operations> = <Name extends keyof Ops & string>(
  name: Name,
  ...args: Parameters<Ops[Name]>
) => Promise<Awaited<ReturnType<Ops[Name]>>>;

export function perform(operations: Operations, name: string, args: unknown[]): unknown {
  const operation = operations[name];
  if (!operation) throw new Error(`No operation is named ${name}`);
  return Reflect.apply(operation, undefined, args);
}

const success = (value: unknown): Outcome => (typeof value === "string" ? value : { ok: true, value });

function failure(cause: unknown): Outcome {
  const { status, code, message, retryAfter } = asRoostError(cause);
  return { ok: false, status, code, message, retryAfter };
}

export function outcomeOf(work: () => unknown): Outcome | Promise<Outcome> {
  try {
    const value = work();
    return value instanceof Promise ? value.then(success, failure) : success(value);
  } catch (cause) {
    return failure(cause);
  }
}

function resultOf(outcome: Outcome): unknown {
  if (typeof outcome === "string") return outcome;
  if (outcome.ok) return outcome.value;
  throw new RoostError(outcome.status, outcome.code, outcome.message, outcome.retryAfter);
}

function flagged(cause: unknown, flag: "retryable" | "overloaded"): boolean {
  return cause instanceof Error && Reflect.get(cause, flag) === true;
}

/** Sends to an object. `send` must take a fresh stub each time: one that has failed stays broken. */
export async function reach<Value>(send: () => Promise<Value>, idempotent: boolean): Promise<Value> {
  try {
    return await send();
  } catch (cause) {
    if (idempotent && flagged(cause, "retryable") && !flagged(cause, "overloaded")) return reach(send, false);
    // The runtime tells of a full disk only as an "internal error".
    const advice = "Try again. If it lasts, check the disk or the plan's daily limits, and the Worker's log.";
    throw new RoostError(503, "storage_unavailable", `Storage did not answer (${messageOf(cause)}). ${advice}`, 1);
  }
}

export function asker<Ops extends Operations>(
  send: (name: string, args: unknown[]) => Promise<Outcome>,
  idempotent = false,
): Ask<Ops> {
  return async <Name extends keyof Ops & string>(
    name: Name,
    ...args: Parameters<Ops[Name]>
  ): Promise<Awaited<ReturnType<Ops[Name]>>> => {
    return resultOf(await reach(() => send(name, args), idempotent)) as Awaited<ReturnType<Ops[Name]>>;
  };
}
