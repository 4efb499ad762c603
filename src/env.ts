import type { Outcome } from "./model/operations.ts";

interface Namespace<Stub> {
  getByName(name: string): Stub;
}

export interface DeviceStub {
  /** `approach` comes from `approachText`. */
  call(approach: string, name: string, ...args: unknown[]): Promise<Outcome>;
  fetch(request: Request): Promise<Response>;
}

export interface ObjectStub {
  call(name: string, args: unknown[]): Promise<Outcome>;
  fetch(request: Request): Promise<Response>;
}

/** The Worker's bindings, secrets and variables. */
export interface Env {
  DEVICE: Namespace<DeviceStub>;
  FLEET: Namespace<ObjectStub>;
  FIRMWARE: Namespace<ObjectStub>;
  ROOST_ADMIN_TOKEN?: string;
  ROOST_TOKEN_KEY?: string;
  /** Keys of another Roost whose backup was restored here, so that its tokens keep working. */
  ROOST_OLD_TOKEN_KEYS?: string;
  ROOST_DUCKDNS_URL?: string;
  ROOST_WEATHER_URL?: string;
  /** `local` under `roost serve`, where Cloudflare's headers are whatever the caller typed. */
  ROOST_RUNTIME?: string;
  ROOST_TRUST_PROXY?: string;
  /** Lets the Redis port of `roost serve` tell the address of the client that it relays. */
  ROOST_RELAY_KEY?: string;
}

/** The name of the one Fleet object. */
export const FLEET_NAME = "fleet";
