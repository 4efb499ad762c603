import type { DeviceView } from "../../model/device.ts";
import type { DeviceEvent } from "../../model/events.ts";
import { ALERT_EVENTS, type Alert, type AlertEvent, type Notifier } from "../../model/notifiers.ts";
import { iso, SECOND } from "../../model/time.ts";
import { formatDuration } from "../../model/wording.ts";
import type { FleetCore } from "../core.ts";
import {
  BLANK,
  type Memory,
  type News,
  noticed,
  released,
  troubleBegan,
  troubleEnded,
  type Verdict,
} from "./damping.ts";
import type { Notifiers } from "./notifiers.ts";
import { type Timer, Timers } from "./timers.ts";

const RULES: Record<AlertEvent, { topic: string; judge: (memory: Memory, news: News, cycle: number) => Verdict }> = {
  offline: { topic: "presence", judge: troubleBegan },
  online: { topic: "presence", judge: troubleEnded },
  ddns_failed: { topic: "ddns", judge: troubleBegan },
  ddns_recovered: { topic: "ddns", judge: troubleEnded },
  rebooted: { topic: "rebooted", judge: noticed },
  ip_changed: { topic: "ip_changed", judge: noticed },
  firmware_failed: { topic: "firmware_failed", judge: noticed },
};

function spanText(ms: number): string {
  return formatDuration(ms / SECOND);
}

function alertOf({ id, name, tags }: DeviceView, { event, at, message, from, to }: News): Omit<Alert, "id"> {
  const label = name === id ? id : `${name} (${id})`;
  return { event, device: id, time: iso(at), message: `${label}: ${message}`, name, tags, from, to };
}

function keyOf({ id }: DeviceView): string {
  return id.toLowerCase();
}

/** Turns the events of devices into alerts. It keeps track with no notifiers too, so that a new one starts in step. */
export class Watch {
  private readonly timers: Timers;

  constructor(
    private readonly core: FleetCore,
    private readonly notifiers: Notifiers,
  ) {
    this.timers = new Timers(core, (timer) => this.ring(timer));
    core.status.reported.add((device, events, before) => {
      for (const event of events) this.hear(device, event);
      // A restore can end an outage with no event, and the next one must still be told.
      if (before?.state === "offline" && device.state === "online" && !events.some(({ type }) => type === "online")) {
        this.hear(device, {
          type: "online",
          time: device.as_of,
          message: "Came online",
          from: "offline",
          to: "online",
        });
      }
      // Settings that were removed while failing leave no trouble behind.
      if (before?.diagnostics.ddns && !device.diagnostics.ddns && events.length === 0) this.forget(device, "ddns");
    });
    core.status.removed.add((device) => {
      core.database.run("DELETE FROM alert_topics WHERE device = ?", keyOf(device));
      for (const kind of ["reminder", "release"] as const) this.timers.cancel(keyOf(device), kind);
    });
  }

  private hear(device: DeviceView, { type, time, message, from, to }: Omit<DeviceEvent, "seq">): void {
    if (from === "offline") this.timers.cancel(keyOf(device), "reminder");
    const event = ALERT_EVENTS.find((name) => name === type);
    if (!event) return;
    const { topic, judge } = RULES[event];
    const memory = this.memoryOf(device, topic);
    if (device.paused) {
      if (judge === troubleEnded) this.forget(device, topic);
      return;
    }
    const at = Date.parse(time);
    const lasted = event === "online" && memory.openSince !== null ? ` after ${spanText(at - memory.openSince)}` : "";
    const cycle = (device.period + device.grace) * SECOND;
    this.apply(device, topic, memory, judge(memory, { event, at, message: message + lasted, from, to }, cycle));
    if (event === "offline")
      for (const notifier of this.notifiers.wanting(event, device.tags)) this.remindLater(device, notifier);
  }

  private apply(device: DeviceView, topic: string, before: Memory, { memory, tell }: Verdict): void {
    if (memory === before) return;
    const key = keyOf(device);
    this.core.database.run("INSERT OR REPLACE INTO alert_topics VALUES (?, ?, ?)", key, topic, JSON.stringify(memory));
    if (memory.held?.until !== before.held?.until) {
      if (memory.held) this.timers.set({ device: key, kind: "release", subject: topic }, memory.held.until);
      else this.timers.cancel(key, "release", topic);
    }
    if (tell && !device.paused)
      this.notifiers.send(this.notifiers.wanting(tell.event, device.tags), alertOf(device, tell));
  }

  private ring({ device: key, kind, subject }: Timer): void {
    const device = this.core.status.find(key);
    if (!device) return;
    const now = this.core.now();
    if (kind === "release") {
      const memory = this.memoryOf(device, subject);
      if (memory.held) this.apply(device, subject, memory, released(memory, now));
      return;
    }
    const notifier = this.notifiers.wanting("offline", device.tags).find(({ id }) => id === subject);
    if (!notifier || device.state !== "offline") return;
    const message = `Still offline after ${spanText(now - Date.parse(device.since))}; last seen ${device.last_seen}`;
    this.notifiers.send([notifier], { ...alertOf(device, { event: "offline", at: now, message }), reminder: true });
    this.remindLater(device, notifier);
  }

  private remindLater(device: DeviceView, { id, remind }: Notifier): void {
    if (remind === null) return;
    this.timers.set({ device: keyOf(device), kind: "reminder", subject: id }, this.core.now() + remind * SECOND);
  }

  private memoryOf(device: DeviceView, topic: string): Memory {
    const query = "SELECT memory FROM alert_topics WHERE device = ? AND topic = ?";
    const row = this.core.database.first<{ memory: string }>(query, keyOf(device), topic);
    return row ? JSON.parse(row.memory) : BLANK;
  }

  private forget(device: DeviceView, topic: string): void {
    this.core.database.run("DELETE FROM alert_topics WHERE device = ? AND topic = ?", keyOf(device), topic);
  }
}
