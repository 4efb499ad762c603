import type { Alert, Notifier, NotifierView } from "../../model/notifiers.ts";
import { DAY, HOUR, iso, SECOND } from "../../model/time.ts";
import { DELIVERY_TIMEOUT, deliver, maskedUrl, type Undelivered } from "../../outside/notifiers/index.ts";
import { Document } from "../../storage/document.ts";
import { backOff } from "../../storage/retry.ts";
import type { FleetCore } from "../core.ts";

const FIRST_RETRY = 2 * SECOND;
const LONGEST_RETRY_AFTER = HOUR;
const GIVE_UP_AFTER = 3 * DAY;
const MOST_PENDING = 25_000;
/** These speak of the one alert, so it must not hold up those behind it for days. */
const ABOUT_THE_ALERT = [400, 413, 422];
const ATTEMPTS_IF_REFUSED = 3;

interface Progress {
  /** The alerts that wait have the positions from `first` up to, but without, `end`. */
  first: number;
  end: number;
  retryAt: number;
  attempts: number;
  dropped: number;
  deliveredAt: number | null;
  error: { message: string; at: number } | null;
}

const UNUSED: Progress = { first: 0, end: 0, retryAt: 0, attempts: 0, dropped: 0, deliveredAt: null, error: null };

/** The alerts on their way to one receiver. They go in order, so that "online" never overtakes "offline". */
export class Outbox {
  private readonly document: Document<Progress>;
  private sending = false;
  /** If the object dies or its storage fails during an attempt, the alarm repeats it then. */
  private leasedUntil = 0;

  constructor(
    private readonly core: FleetCore,
    private readonly id: string,
    private readonly notifier: () => Notifier | undefined,
  ) {
    this.document = new Document(core.database, `outbox:${id}`);
  }

  get backedUp(): boolean {
    return this.progress.attempts > 0;
  }

  view({ secret: _secret, url, ...settings }: Notifier): NotifierView {
    const { first, end, retryAt, attempts, dropped, deliveredAt, error } = this.progress;
    return {
      ...settings,
      url: maskedUrl(url),
      last_delivery: iso(deliveredAt),
      last_error: error?.message ?? null,
      last_error_at: iso(error?.at ?? null),
      next_attempt: attempts > 0 ? iso(retryAt) : null,
      pending: end - first,
      dropped,
    };
  }

  add(alert: Alert): void {
    const { progress } = this;
    const insert = "INSERT INTO alert_outbox VALUES (?, ?, ?, ?)";
    this.core.database.run(insert, this.id, progress.end, this.core.now(), JSON.stringify(alert));
    const longer = { ...progress, end: progress.end + 1 };
    this.document.set(longer.end - longer.first > MOST_PENDING ? this.drop(longer, longer.first + 1) : longer);
  }

  due(): number | null {
    const { first, end, retryAt } = this.progress;
    return first === end ? null : Math.max(retryAt, this.leasedUntil);
  }

  /** Sends at most so many alerts, in the background. The alarm sees to the rest. */
  start(most: number): void {
    this.core.scheduler.background(async () => {
      if (this.sending) return;
      this.sending = true;
      try {
        for (let sent = 0; sent < most && this.ready(); sent++) await this.sendFirst();
        this.leasedUntil = 0;
        this.core.scheduler.postpone();
      } finally {
        this.sending = false;
      }
    });
  }

  /** Sends an alert past the queue. If that works, what waits is tried again at once. */
  async test(notifier: Notifier, alert: Alert): Promise<Undelivered | null> {
    const failure = await this.attempt(notifier, alert);
    const at = this.core.now();
    const outcome = failure
      ? { error: { message: failure.message, at } }
      : { error: null, deliveredAt: at, retryAt: 0 };
    if (this.notifier()) this.document.set({ ...this.progress, ...outcome });
    return failure;
  }

  erase(): void {
    this.core.database.run("DELETE FROM alert_outbox WHERE notifier = ?", this.id);
    this.document.delete();
  }

  private get progress(): Progress {
    return this.document.get() ?? UNUSED;
  }

  private ready(): boolean {
    const { first, end, retryAt } = this.progress;
    return first < end && retryAt <= this.core.now();
  }

  private attempt(notifier: Notifier, alert: Alert): Promise<Undelivered | null> {
    return deliver((url, init) => fetch(url, init), notifier, alert, this.core.now());
  }

  private async sendFirst(): Promise<void> {
    const { database, now } = this.core;
    this.leasedUntil = now() + DELIVERY_TIMEOUT + 5 * SECOND;
    const position = this.progress.first;
    const query = "SELECT alert FROM alert_outbox WHERE notifier = ? AND position = ?";
    const row = database.first<{ alert: string }>(query, this.id, position);
    const notifier = this.notifier();
    if (!row || !notifier) throw new Error("An outbox has lost its first alert");
    const failure = await this.attempt(notifier, JSON.parse(row.alert));
    if (!this.notifier()) return;
    database.transaction(() => {
      const { progress } = this;
      const delivered = (): Progress => ({ ...this.advance(progress, position + 1), deliveredAt: now(), error: null });
      this.document.set(failure ? this.afterFailure(progress, position, failure) : delivered());
    });
  }

  private afterFailure(before: Progress, position: number, { message, status = 0, retryAfter }: Undelivered): Progress {
    const now = this.core.now();
    const attempts = before.attempts + 1;
    const asked = now + Math.min(retryAfter ?? 0, LONGEST_RETRY_AFTER);
    const retryAt = Math.max(backOff(before.attempts, FIRST_RETRY, now).retryAt, asked);
    const progress = { ...before, attempts, retryAt, error: { message, at: now } };
    if (ABOUT_THE_ALERT.includes(status) && attempts >= ATTEMPTS_IF_REFUSED) {
      return { ...this.drop(progress, position + 1), attempts: 0, retryAt: 0 };
    }
    const query = "SELECT position FROM alert_outbox WHERE notifier = ? AND queued_at > ? ORDER BY position LIMIT 1";
    const fresh = this.core.database.first<{ position: number }>(query, this.id, now - GIVE_UP_AFTER);
    return this.drop(progress, fresh?.position ?? progress.end);
  }

  /** Gives up the alerts before a position. The receiver's back-off goes on while others wait. */
  private drop(progress: Progress, first: number): Progress {
    if (first <= progress.first) return progress;
    const rest = { ...this.advance(progress, first), dropped: progress.dropped + first - progress.first };
    return first === progress.end ? rest : { ...rest, attempts: progress.attempts, retryAt: progress.retryAt };
  }

  private advance(progress: Progress, first: number): Progress {
    this.core.database.run("DELETE FROM alert_outbox WHERE notifier = ? AND position < ?", this.id, first);
    return { ...progress, first: Math.max(first, progress.first), attempts: 0, retryAt: 0 };
  }
}
