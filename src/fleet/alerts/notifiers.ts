import { randomBytes } from "node:crypto";
import { z } from "zod";
import { sameTag } from "../../model/device.ts";
import { invalid, RoostError } from "../../model/errors.ts";
import { check, pageOf, timestamp } from "../../model/fields.ts";
import {
  type Alert,
  type CreatedNotifier,
  MOST_NOTIFIERS,
  type NewNotifier,
  type Notifier,
  type NotifierList,
  type NotifierView,
  newNotifierSchema,
} from "../../model/notifiers.ts";
import { iso } from "../../model/time.ts";
import { checkUrl } from "../../outside/notifiers/index.ts";
import { newSigningSecret } from "../../outside/notifiers/webhook.ts";
import { Document } from "../../storage/document.ts";
import type { Task } from "../../storage/scheduler.ts";
import type { FleetCore } from "../core.ts";
import { Outbox } from "./outbox.ts";

/** The free plan allows 50 outside requests in one invocation, which all receivers share. */
const REQUESTS_AT_A_TIME = 40;

const savedSchema = z.array(
  newNotifierSchema.extend({ id: z.string().regex(/^[a-z0-9]{1,32}$/), created_at: timestamp }),
);

function checked({ secret, ...notifier }: Notifier): Notifier {
  const { kind, url, events, tags, remind } = notifier;
  checkUrl(kind, url);
  if (secret !== undefined && kind !== "webhook") throw invalid("Only a webhook is signed. Leave the secret out.");
  if (remind && events.length > 0 && !events.includes("offline")) {
    throw invalid('Reminders repeat the event "offline". Add it to the events, or leave remind out.');
  }
  return {
    ...notifier,
    events: [...new Set(events)],
    tags: [...new Set(tags)],
    remind: remind ? Math.max(1, remind) : null,
    ...(kind === "webhook" && { secret: secret ?? newSigningSecret() }),
  };
}

function newAlertId(): string {
  return `msg_${randomBytes(12).toString("hex")}`;
}

/** The receivers of alerts. Each has an outbox of its own, so that a dead one delays no other. */
export class Notifiers implements Task {
  private readonly document: Document<Notifier[]>;
  private readonly outboxes = new Map<string, Outbox>();

  constructor(private readonly core: FleetCore) {
    this.document = new Document(core.database, "notifiers");
    core.scheduler.add(this);
  }

  get all(): Notifier[] {
    return this.document.get() ?? [];
  }

  find(id: string): Notifier | undefined {
    return this.all.find((notifier) => notifier.id === id);
  }

  view(notifier: Notifier): NotifierView {
    return this.outboxOf(notifier).view(notifier);
  }

  add(given: NewNotifier): CreatedNotifier {
    const notifier = checked({ id: randomBytes(6).toString("hex"), ...given, created_at: iso(this.core.now()) });
    this.store([...this.all, notifier]);
    return { ...this.view(notifier), secret: notifier.secret };
  }

  list({ limit, cursor = "" }: { limit: number; cursor?: string }): NotifierList {
    const keyOf = ({ created_at, id }: Notifier): string => created_at + id;
    const rest = this.all.filter((one) => keyOf(one) > cursor).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const { items, next } = pageOf(rest, limit, keyOf);
    return { notifiers: items.map((notifier) => this.view(notifier)), next };
  }

  remove(id: string): void {
    const notifier = this.require(id);
    this.core.database.transaction(() => {
      this.store(this.all.filter((other) => other !== notifier));
      this.outboxOf(notifier).erase();
    });
  }

  /** Takes what `all` once gave, in place of the notifiers with the same ids. */
  restore(saved: unknown[]): void {
    const restored = check(savedSchema, saved, "list of notifiers").map(checked);
    this.store([...new Map([...this.all, ...restored].map((notifier) => [notifier.id, notifier])).values()]);
  }

  async test(id: string): Promise<NotifierView> {
    const notifier = this.require(id);
    const time = iso(this.core.now());
    const alert: Alert = { id: newAlertId(), event: "test", device: null, time, message: "A test alert from Roost" };
    const failure = await this.outboxOf(notifier).test(notifier, alert);
    if (failure) throw new RoostError(502, "delivery_failed", failure.message);
    return this.view(notifier);
  }

  /** The notifiers whose filters let an event of a device through. */
  wanting(event: Alert["event"], deviceTags: string[]): Notifier[] {
    const has = (tag: string): boolean => deviceTags.some((own) => sameTag(own, tag));
    return this.all
      .filter(({ events }) => events.length === 0 || events.some((wanted) => wanted === event))
      .filter(({ tags }) => tags.length === 0 || tags.some(has));
  }

  /** Stores an alert for some notifiers. A reminder is not worth a place behind alerts that are stuck. */
  send(receivers: Notifier[], content: Omit<Alert, "id">): void {
    const alert = { id: newAlertId(), ...content };
    for (const outbox of receivers.map((notifier) => this.outboxOf(notifier))) {
      if (alert.reminder && outbox.backedUp) continue;
      outbox.add(alert);
      outbox.start(this.share);
    }
  }

  due(): number | null {
    const times = this.all.map((notifier) => this.outboxOf(notifier).due()).filter((time) => time !== null);
    return times.length > 0 ? Math.min(...times) : null;
  }

  wake(): void {
    for (const notifier of this.all) this.outboxOf(notifier).start(this.share);
  }

  private get share(): number {
    return Math.floor(REQUESTS_AT_A_TIME / this.all.length);
  }

  private store(notifiers: Notifier[]): void {
    if (notifiers.length > MOST_NOTIFIERS) {
      throw new RoostError(409, "too_many_notifiers", `The limit is ${MOST_NOTIFIERS} notifiers. Remove one first.`);
    }
    this.document.set(notifiers);
  }

  private require(id: string): Notifier {
    const notifier = this.find(id.toLowerCase());
    if (notifier) return notifier;
    throw new RoostError(404, "notifier_not_found", "No notifier has this id. List the notifiers to see their ids.");
  }

  private outboxOf({ id }: Notifier): Outbox {
    const outbox = this.outboxes.get(id) ?? new Outbox(this.core, id, () => this.find(id));
    this.outboxes.set(id, outbox);
    return outbox;
  }
}
