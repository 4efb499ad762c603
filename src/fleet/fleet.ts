import { DurableObject } from "cloudflare:workers";
import type { Env } from "../env.ts";
import type { DeviceView, IssuedToken, NewToken, TokenList, Usage } from "../model/device.ts";
import { unknownDevice, unknownToken } from "../model/errors.ts";
import type { Report } from "../model/events.ts";
import { type Outcome, outcomeOf, perform } from "../model/operations.ts";
import { secretsOf } from "../model/secrets.ts";
import { iso } from "../model/time.ts";
import { mintToken } from "../model/tokens.ts";
import { Database } from "../storage/database.ts";
import { ringAlarm, Scheduler } from "../storage/scheduler.ts";
import { migrate } from "../storage/schema.ts";
import { Tokens } from "../storage/tokens.ts";
import { type AlertsOperations, alertsOperations } from "./alerts/index.ts";
import type { FleetCore } from "./core.ts";
import { type PlacesOperations, placesOperations } from "./places.ts";
import { type RolloutsOperations, rolloutsOperations } from "./rollouts/index.ts";
import { FLEET_MIGRATIONS } from "./schema.ts";
import { Status } from "./status.ts";
import { type StatusPageOperations, statusPageOperations } from "./status-pages.ts";

export type FleetOperations = AlertsOperations &
  PlacesOperations &
  RolloutsOperations &
  StatusPageOperations & {
    "status.report"(report: Report): void;
    "status.remove"(id: string, incarnation: number): void;
    "status.find"(id: string): DeviceView | undefined;
    /** Refuses a revoked token, and then a device that does not exist, so that no object is made for it. */
    "tokens.admit"(hash: string, deviceId?: string): void;
    "tokens.issue"(token: NewToken): IssuedToken;
    "tokens.list"(page: { limit: number; cursor?: string }): TokenList;
    "tokens.revoke"(id: string): void;
    "fleet.usage"(): Usage;
  };

const now = (): number => Date.now();

/** The one object that knows all devices. No heartbeat or command waits for it. */
export class Fleet extends DurableObject<Env> {
  private assembled: { scheduler: Scheduler; operations: FleetOperations } | undefined;
  private armed: number | null = null;
  private readonly database = new Database(this.ctx.storage);
  private readonly wokeAt = now();
  private requests = 0;

  constructor(state: DurableObjectState, env: Env) {
    super(state, env);
    state.blockConcurrencyWhile(async () => {
      this.armed = await state.storage.getAlarm();
    });
  }

  call(name: string, args: unknown[]): Outcome | Promise<Outcome> {
    this.requests++;
    return outcomeOf(async () => {
      const { scheduler, operations } = this.parts();
      try {
        return await perform(operations, name, args);
      } finally {
        scheduler.settle();
      }
    });
  }

  override alarm(): Promise<void> {
    this.requests++;
    return ringAlarm(this.ctx.storage, () => this.parts().scheduler);
  }

  private parts(): { scheduler: Scheduler; operations: FleetOperations } {
    if (this.assembled) return this.assembled;
    const { env, database } = this;
    migrate(database, "fleet", FLEET_MIGRATIONS);
    const scheduler = new Scheduler(this.ctx, database, now, this.armed);
    const status = new Status(database);
    const tokens = new Tokens(database, () => mintToken(secretsOf(env).tokenKey, null), now);
    const core: FleetCore = { env, database, scheduler, now, status, tokens };
    const operations: FleetOperations = {
      "status.report": (report) => status.report(report),
      "status.remove": (id, incarnation) => status.remove(id, incarnation),
      "status.find": (id) => status.find(id),
      "tokens.admit": (hash, deviceId) => {
        if (!tokens.find(hash)) throw unknownToken();
        if (deviceId !== undefined && !status.find(deviceId)) throw unknownDevice();
      },
      "tokens.issue": (token) => tokens.issue(token),
      "tokens.list": (page) => tokens.list(page),
      "tokens.revoke": (id) => tokens.revoke(id),
      "fleet.usage": () => ({ since: iso(this.wokeAt), requests: this.requests, ...database.usage() }),
      ...alertsOperations(core),
      ...placesOperations(core),
      ...rolloutsOperations(core),
      ...statusPageOperations(core),
    };
    this.assembled = { scheduler, operations };
    return this.assembled;
  }
}
