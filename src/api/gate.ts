import type { Env } from "../env.ts";
import { type Credential, forbidden, holds, type Right, WHO_HOLDS } from "../model/access.ts";
import { DEVICE_ID, DEVICE_ID_RULE } from "../model/device.ts";
import { invalid } from "../model/errors.ts";
import { secretsOf } from "../model/secrets.ts";
import { handleOf } from "../model/tokens.ts";
import { type Caller, callerOf, tokenInHeader, tokenMissing } from "./caller.ts";
import { tokenInCookie } from "./dashboard/cookie.ts";
import { DeviceLink, fleetOf } from "./objects.ts";
import { originOf } from "./origin.ts";
import type { ApiContext } from "./route.ts";

/**
 * Who may use a route that is not about one device. `open` looks at no token; `public` is `fleet`, or no token at
 * all; `token` is any valid token; `fleet` is a fleet token or the admin's.
 */
export type FleetAccess = "open" | "public" | "token" | "fleet" | "admin";

function identify(c: ApiContext, changes: boolean): Caller | null {
  const token =
    tokenInHeader(c.req.header("Authorization")) ??
    (c.req.query("_token")?.trim() || undefined) ??
    tokenInCookie(c.req.raw, secretsOf(c.env).tokenKey, changes);
  return token === undefined ? null : callerOf(token, c.env);
}

/** A link to the object with this handle. A token is only ever shown to its own device's object. */
export function linkTo(
  c: { env: Env; req: { raw: Request } },
  handle: string,
  caller: Credential,
  right: Right,
  idempotent = false,
): DeviceLink {
  const credential = caller.kind === "token" ? { kind: caller.kind, hash: caller.hash } : { kind: caller.kind };
  return new DeviceLink(c.env, handle, { credential, right, origin: originOf(c.req.raw, c.env) }, idempotent);
}

/** Refuses a revoked token. */
export async function verify(c: ApiContext, caller: Caller): Promise<void> {
  if (caller.kind === "fleet") await fleetOf(c.env, true)("tokens.admit", caller.hash);
  if (caller.kind === "token") await linkTo(c, caller.handle, caller, "status", true).ask("device.admit");
}

export async function admitToFleet(c: ApiContext, access: FleetAccess, changes: boolean): Promise<Caller | null> {
  if (access === "open") return null;
  const caller = identify(c, changes);
  if (!caller && access === "public") return null;
  if (!caller) throw tokenMissing();
  await verify(c, caller);
  if (caller.kind === "admin" || access === "token") return caller;
  if (access === "admin") throw forbidden(WHO_HOLDS.admin);
  if (caller.kind === "token") throw forbidden("a fleet token or the admin token");
  return caller;
}

export async function admitToDevice(c: ApiContext, right: Right, changes: boolean): Promise<DeviceLink> {
  const caller = identify(c, changes);
  if (!caller) throw tokenMissing();
  const id = c.req.param("id") ?? "";
  const self = id.toLowerCase() === "self";
  if (caller.kind === "token" && (self || handleOf(id) === caller.handle)) {
    return linkTo(c, caller.handle, caller, right, !changes);
  }
  if (caller.kind === "token" || !holds(caller.kind, right)) {
    await verify(c, caller);
    throw forbidden(WHO_HOLDS[right]);
  }
  if (self || !DEVICE_ID.test(id)) {
    await verify(c, caller);
    throw invalid(
      self
        ? '"self" needs a token of one device. Put the device\'s id in the path.'
        : `That is no device id: ${DEVICE_ID_RULE}.`,
    );
  }
  if (caller.kind === "fleet") await fleetOf(c.env, true)("tokens.admit", caller.hash, id);
  return linkTo(c, handleOf(id), caller, right, !changes);
}
