import { Buffer } from "node:buffer";
import type { Env } from "../env.ts";
import { RoostError, unknownToken } from "../model/errors.ts";
import { secretsOf } from "../model/secrets.ts";
import { readToken, type SignedToken, sameSecret } from "../model/tokens.ts";

/** Whose token a request carries. That it has not been revoked is for its object to say. */
export type Caller = { kind: "admin" } | SignedToken;

const MOST_REMEMBERED = 2000;

/** Checking a tag costs more than the rest of a small request. Only tokens that passed are kept. */
const remembered = new WeakMap<Env, Map<string, Caller>>();

function recognize(token: string, env: Env): Caller {
  const { adminToken, tokenKeys } = secretsOf(env);
  if (sameSecret(token, adminToken)) return { kind: "admin" };
  for (const key of tokenKeys) {
    const caller = readToken(key, token);
    if (caller) return caller;
  }
  throw unknownToken();
}

/** Nothing for a token that has not passed `callerOf` lately. */
export function rememberedCaller(token: string, env: Env): Caller | undefined {
  return remembered.get(env)?.get(token);
}

export function callerOf(token: string, env: Env): Caller {
  let callers = remembered.get(env);
  if (!callers || callers.size > MOST_REMEMBERED) {
    callers = new Map();
    remembered.set(env, callers);
  }
  const caller = callers.get(token) ?? recognize(token, env);
  callers.set(token, caller);
  return caller;
}

/** The token in an Authorization header: Bearer, or the password of Basic. */
export function tokenInHeader(header: string | null | undefined): string | undefined {
  const [, scheme = "", value = ""] = /^\s*(\S+)\s+(.*)$/.exec(header ?? "") ?? [];
  if (/^bearer$/i.test(scheme)) return value.trim() || undefined;
  if (!/^basic$/i.test(scheme)) return undefined;
  const pair = Buffer.from(value, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1).trim() || undefined;
}

export function tokenMissing(): RoostError {
  const message =
    'This needs a token. Send it as "Authorization: Bearer <token>", as a Basic password, or as ?_token=.';
  return new RoostError(401, "unauthorized", message);
}
