import { RoostError } from "./errors.ts";

export const TOKEN_ROLES = ["device", "write", "read"] as const;
export type TokenRole = (typeof TOKEN_ROLES)[number];
export type Role = TokenRole | "admin" | "fleet";

/** What a route under one device needs: its state, its data, a change to its data, or control over it. */
export type Right = "status" | "read" | "write" | "admin";

const HOLDERS: Record<Right, readonly Role[]> = {
  status: ["admin", "device", "write", "read", "fleet"],
  read: ["admin", "device", "write", "read"],
  write: ["admin", "device", "write"],
  admin: ["admin"],
};

export const WHO_HOLDS: Record<Right, string> = {
  status: "a token of this device, a fleet token or the admin token",
  read: "a token of this device or the admin token",
  write: "a device or write token of this device, or the admin token",
  admin: "the admin token",
};

export function holds(role: Role, right: Right): boolean {
  return HOLDERS[right].includes(role);
}

export function forbidden(needed: string): RoostError {
  return new RoostError(403, "forbidden", `This token may not do that. Use ${needed}.`);
}

/** The Worker vouches for admin and fleet callers. A device's own token is checked by its object, by hash. */
export type Credential = { kind: "admin" } | { kind: "fleet" } | { kind: "token"; hash: string };

export interface Origin {
  /** The caller's IP address, from a source that can be trusted. */
  address: string | null;
  /** Cloudflare's guess of where that address is. */
  place?: { latitude?: number; longitude?: number; timezone?: string };
}

/** What the Worker tells a Device object with each request. */
export interface Approach {
  credential: Credential;
  right: Right;
  origin: Origin;
}

/** RPC spends several times as long on a few small objects as on their JSON. */
export const approachText = (approach: Approach): string => JSON.stringify(approach);

let lastRead: { text: string; approach: Approach } | undefined;

/** A busy caller sends the same text each time. The result is shared, so it must not be changed. */
export function approachIn(text: string): Approach {
  if (lastRead?.text !== text) lastRead = { text, approach: JSON.parse(text) };
  return lastRead.approach;
}

/** A caller whom a Device object has let in. */
export interface Visit {
  role: Role;
  tokenId: string | null;
  origin: Origin;
}

/** Carries the text of the Approach, URI-encoded, where RPC cannot: on a WebSocket upgrade. */
export const APPROACH_HEADER = "X-Roost-Approach";
