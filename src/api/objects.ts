import type { DeviceOperations } from "../device/device.ts";
import { type Env, FLEET_NAME } from "../env.ts";
import type { FleetOperations } from "../fleet/fleet.ts";
import { APPROACH_HEADER, type Approach, approachText } from "../model/access.ts";
import { type Ask, asker, reach } from "../model/operations.ts";

export function fleetOf(env: Env, idempotent = false): Ask<FleetOperations> {
  return asker((name, args) => env.FLEET.getByName(FLEET_NAME).call(name, args), idempotent);
}

/** A way to one Device object, on behalf of one caller. Each call has the object check that caller. */
export class DeviceLink {
  /** Whether the object has been given the chance to refuse the caller. */
  private asked = false;
  readonly ask: Ask<DeviceOperations>;

  constructor(
    private readonly env: Env,
    private readonly handle: string,
    private readonly approach: Approach,
    idempotent = false,
  ) {
    this.ask = asker((name, args) => {
      this.asked = true;
      return env.DEVICE.getByName(handle).call(approachText(approach), name, ...args);
    }, idempotent);
  }

  /** Lets the object refuse a caller whom it has not seen yet, so that they get that answer and not one about their input. */
  async confirm(): Promise<void> {
    if (!this.asked) await this.ask("device.admit");
  }

  /** Asks for a WebSocket. The object answers 101, or an error in the API's form. */
  connect(url: string, headers: Record<string, string> = {}): Promise<Response> {
    this.asked = true;
    const approach = encodeURIComponent(approachText(this.approach));
    const init = { headers: { ...headers, Upgrade: "websocket", [APPROACH_HEADER]: approach } };
    return reach(() => this.env.DEVICE.getByName(this.handle).fetch(new Request(url, init)), true);
  }
}
