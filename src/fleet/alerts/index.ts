import type { CreatedNotifier, NewNotifier, NotifierList, NotifierView } from "../../model/notifiers.ts";
import { streamOf } from "../../model/streams.ts";
import { migrate } from "../../storage/schema.ts";
import type { FleetCore } from "../core.ts";
import { metricsText } from "./metrics.ts";
import { Notifiers } from "./notifiers.ts";
import { ALERTS_MIGRATIONS } from "./schema.ts";
import { Watch } from "./watch.ts";

export type AlertsOperations = {
  "notifiers.add"(notifier: NewNotifier): CreatedNotifier;
  "notifiers.list"(page: { limit: number; cursor?: string }): NotifierList;
  "notifiers.remove"(id: string): void;
  "notifiers.test"(id: string): Promise<NotifierView>;
  /** For backups: secrets included. */
  "notifiers.export"(): unknown[];
  "notifiers.import"(saved: unknown[]): void;
  "metrics.text"(tag?: string): ReadableStream<Uint8Array>;
};

export function alertsOperations(core: FleetCore): AlertsOperations {
  migrate(core.database, "alerts", ALERTS_MIGRATIONS);
  const notifiers = new Notifiers(core);
  new Watch(core, notifiers);
  const views = (): NotifierView[] => notifiers.all.map((notifier) => notifiers.view(notifier));
  return {
    "notifiers.add": (notifier) => notifiers.add(notifier),
    "notifiers.list": (page) => notifiers.list(page),
    "notifiers.remove": (id) => notifiers.remove(id),
    "notifiers.test": (id) => notifiers.test(id),
    "notifiers.export": () => notifiers.all,
    "notifiers.import": (saved) => notifiers.restore(saved),
    "metrics.text": (tag) => streamOf(metricsText(core.status, views(), tag)),
  };
}
