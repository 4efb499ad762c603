import { DurableObject } from "cloudflare:workers";
import type { Env } from "../env.ts";
import {
  APPROACH_HEADER,
  type Approach,
  approachIn,
  forbidden,
  holds,
  type Visit,
  WHO_HOLDS,
} from "../model/access.ts";
import type { CreatedDevice, NewDevice, Usage } from "../model/device.ts";
import { asRoostError, RoostError, unknownDevice, unknownToken } from "../model/errors.ts";
import { type Outcome, outcomeOf, perform } from "../model/operations.ts";
import { iso } from "../model/time.ts";
import { Database } from "../storage/database.ts";
import { ringAlarm, Scheduler } from "../storage/scheduler.ts";
import { hasSchema, migrate } from "../storage/schema.ts";
import { assemble, type PartOperations, type Parts } from "./parts.ts";
import { DEVICE_MIGRATIONS } from "./schema.ts";

type LifeOperations = {
  "device.create"(visit: Visit, device: NewDevice): Promise<CreatedDevice>;
  "device.erase"(visit: Visit): Promise<void>;
  "device.usage"(visit: Visit): Usage;
};

type AllOperations = LifeOperations & PartOperations;

/** A Device's operations as a caller sees them: the object supplies the visit. */
export type DeviceOperations = {
  [Name in keyof AllOperations]: AllOperations[Name] extends (visit: Visit, ...args: infer Args) => infer Result
    ? (...args: Args) => Result
    : never;
};

const now = (): number => Date.now();

/** One device. The class lets callers in and passes the platform's events on; its parts do the work. */
export class Device extends DurableObject<Env> {
  private database = new Database(this.ctx.storage);
  private assembled: Parts | undefined;
  /** The alarm that is set while there is no scheduler to know it. */
  private armed: number | null = null;
  private readonly wokeAt = now();
  private requests = 0;

  private readonly life: LifeOperations = {
    "device.create": (_, device) => this.create(device),
    "device.erase": () => this.erase(),
    "device.usage": () => ({ since: iso(this.wokeAt), requests: this.requests, ...this.database.usage() }),
  };

  constructor(state: DurableObjectState, env: Env) {
    super(state, env);
    state.blockConcurrencyWhile(async () => {
      this.armed = await state.storage.getAlarm();
    });
  }

  call(approachText: string, name: string, ...args: unknown[]): Outcome | Promise<Outcome> {
    return outcomeOf(() =>
      this.handle((parts) => {
        const approach = approachIn(approachText);
        if (!parts && name !== "device.create") throw this.absent(approach);
        const visit = this.admit(approach, parts);
        return perform(parts && !(name in this.life) ? parts.operations : this.life, name, [visit, ...args]);
      }),
    );
  }

  override async fetch(request: Request): Promise<Response> {
    try {
      const approach = approachIn(decodeURIComponent(request.headers.get(APPROACH_HEADER) ?? ""));
      return await this.handle((parts) => {
        if (!parts) throw this.absent(approach);
        return parts.keyspace.accept(request, this.admit(approach, parts));
      });
    } catch (cause) {
      return asRoostError(cause).toResponse();
    }
  }

  override webSocketMessage(socket: WebSocket, message: string | ArrayBuffer): void | Promise<void> {
    return this.handle((parts) => parts?.keyspace.message(socket, message));
  }

  override webSocketClose(socket: WebSocket): void | Promise<void> {
    return this.handle((parts) => parts?.keyspace.closed(socket));
  }

  override webSocketError(socket: WebSocket): void | Promise<void> {
    return this.webSocketClose(socket);
  }

  override alarm(): Promise<void> {
    this.requests++;
    return ringAlarm(this.ctx.storage, () => this.parts()?.core.scheduler);
  }

  /** Counts a request, and leaves the alarm set for whatever it changed. */
  private handle<Result>(work: (parts: Parts | undefined) => Result | Promise<Result>): Result | Promise<Result> {
    this.requests++;
    const settle = (): void => this.assembled?.core.scheduler.settle();
    try {
      const result = work(this.parts());
      return result instanceof Promise ? result.finally(settle) : result;
    } finally {
      settle();
    }
  }

  private absent({ credential }: Approach): RoostError {
    return credential.kind === "token" ? unknownToken() : unknownDevice();
  }

  private admit({ credential, right, origin }: Approach, parts: Parts | undefined): Visit {
    const holder =
      credential.kind === "token" ? parts?.core.tokens.find(credential.hash) : { role: credential.kind, id: null };
    if (!holder) throw unknownToken();
    if (!holds(holder.role, right)) throw forbidden(WHO_HOLDS[right]);
    return { role: holder.role, tokenId: holder.id, origin };
  }

  /** Undefined while no device lives here. */
  private parts(): Parts | undefined {
    return this.assembled ?? (hasSchema(this.database) ? this.open() : undefined);
  }

  private open(): Parts {
    const { ctx: state, env, database } = this;
    migrate(database, "device", DEVICE_MIGRATIONS);
    const scheduler = new Scheduler(state, database, now, this.armed);
    this.assembled = assemble({ state, env, database, scheduler, now, reload: () => this.close() });
    return this.assembled;
  }

  private close(): void {
    const { rowsRead, rowsWritten } = this.database;
    this.assembled?.core.closing.call();
    this.armed = this.assembled?.core.scheduler.stop() ?? null;
    this.assembled = undefined;
    this.database.retired = true;
    this.database = Object.assign(new Database(this.ctx.storage), { rowsRead, rowsWritten });
  }

  private async create(device: NewDevice): Promise<CreatedDevice> {
    const taken = this.assembled?.core.identity.profile.id;
    if (taken) throw new RoostError(409, "device_exists", `The device ${taken} exists already. Choose another id.`);
    const { core, token } = this.found(device);
    await core.reports.deliver();
    return { ...core.view(), token: token.token, token_id: token.id };
  }

  private found(device: NewDevice): { core: Parts["core"]; token: { id: string; token: string } } {
    try {
      return this.database.transaction(() => {
        const { core } = this.open();
        core.identity.create(device, now());
        core.reports.restart();
        return { core, token: core.tokens.issue({ role: "device", name: "first" }) };
      });
    } catch (cause) {
      this.close();
      throw cause;
    }
  }

  private async erase(): Promise<void> {
    const core = this.assembled?.core;
    if (!core) return;
    // The fleet goes first: if it cannot be reached, nothing has changed and the request can be repeated.
    await core.reports.leave(core.identity.profile.id);
    if (core !== this.assembled?.core) return;
    this.close();
    this.armed = null;
    await this.ctx.blockConcurrencyWhile(async () => {
      await this.ctx.storage.deleteAlarm();
      await this.ctx.storage.deleteAll();
    });
  }
}
