import type { Standing } from "../../model/firmware.ts";
import { SECOND } from "../../model/time.ts";
import type { Database } from "../../storage/database.ts";
import { Document } from "../../storage/document.ts";
import { backOff, CONFIRMED, type Retry } from "../../storage/retry.ts";
import type { Task } from "../../storage/scheduler.ts";
import type { Core } from "../core.ts";

interface Outbox extends Retry {
  standing: Standing;
  /** A failure's alert waits for the fleet's answer, so that it can say whether the rollout has halted. */
  alert: string | null;
}

const DOCUMENT = "rollout_standing";
const FIRST_RETRY = 5 * SECOND;

export function forgetStanding(database: Database): void {
  new Document(database, DOCUMENT).delete();
}

/** Tells the fleet how this device is doing in its rollout, until the fleet confirms. */
export class Standings implements Task {
  private readonly document: Document<Outbox>;

  constructor(private readonly core: Core) {
    this.document = new Document(core.database, DOCUMENT);
    core.scheduler.add(this);
  }

  /** Numbers a standing. A changed one is sent, unless the caller takes it to the fleet itself. */
  update(fresh: Omit<Standing, "revision">, { alert, carried }: { alert?: string; carried?: boolean }): Standing {
    const before = this.document.get();
    const known = before?.standing;
    if (known?.rollout === fresh.rollout && known.state === fresh.state && known.detail === fresh.detail && !alert) {
      return known;
    }
    const standing = { ...fresh, revision: (known?.revision ?? 0) + 1 };
    const waiting = alert ?? before?.alert ?? null;
    const sends = !carried || waiting !== null;
    this.document.set({ standing, alert: waiting, ...(sends ? backOff(0, FIRST_RETRY, this.core.now()) : CONFIRMED) });
    if (sends) this.core.scheduler.background(() => this.send());
    return standing;
  }

  due(): number | null {
    return this.document.get()?.retryAt ?? null;
  }

  wake(): void {
    const outbox = this.document.get();
    if (!outbox) return;
    this.document.set({ ...outbox, ...backOff(outbox.attempts + 1, FIRST_RETRY, this.core.now()) });
    this.core.scheduler.background(() => this.send());
  }

  private async send(): Promise<void> {
    const { core } = this;
    const standing = this.document.get()?.standing;
    if (!standing) return;
    const halted = await core.fleet("rollouts.hear", core.identity.profile.id, standing);
    const outbox = core.database.retired ? undefined : this.document.get();
    if (outbox?.standing.revision !== standing.revision) return;
    core.database.transaction(() => {
      this.document.set({ standing, alert: null, ...CONFIRMED });
      const message = `${outbox.alert}${halted ? `. Rollout ${standing.rollout} has halted` : ""}`;
      if (outbox.alert) core.events.record({ type: "firmware_failed", message });
    });
    core.scheduler.postpone();
  }
}
