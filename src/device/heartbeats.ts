import type { Visit } from "../model/access.ts";
import { nextBoot, wokeFromSleep } from "../model/boot.ts";
import { newEntries, type Seen } from "../model/document-log.ts";
import { type Heartbeat, type HeartbeatReply, mergeHeartbeat, numbersOf } from "../model/heartbeat.ts";
import { Hook } from "../model/hook.ts";
import { LIMITS } from "../model/limits.ts";
import { GUESSED_ENCODING } from "../model/text.ts";
import { iso, SECOND } from "../model/time.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";
import type { Events } from "./events.ts";
import type { Identity } from "./identity.ts";
import type { Logs } from "./logs.ts";
import type { Presence } from "./presence.ts";
import type { VitalSigns, Vitals } from "./vitals.ts";

const NOT_COUNTED = "Nothing was stored: only a token of role device gives a sign of life.";

function warningsOf({ dropped, guessed }: Heartbeat): string[] {
  const warnings = dropped.slice(0, LIMITS.warnings).map(({ name, reason }) => `Dropped ${name}: ${reason}.`);
  if (dropped.length > LIMITS.warnings) warnings.push(`Dropped ${dropped.length - LIMITS.warnings} more.`);
  if (guessed) warnings.push(GUESSED_ENCODING);
  return warnings;
}

/** Takes a heartbeat in and builds its reply. */
export class Heartbeats {
  /** Called for a heartbeat that counts, within its transaction, with the vital signs from before it. */
  readonly received = new Hook<[beat: Heartbeat, before: VitalSigns, visit: Visit]>();
  /** Lets other parts add to the reply, within the same transaction. */
  readonly replying = new Hook<[visit: Visit], Partial<HeartbeatReply>>();
  private readonly seenEntries: Document<Seen[]>;

  constructor(
    private readonly database: Database,
    private readonly identity: Identity,
    private readonly vitals: Vitals,
    private readonly presence: Presence,
    private readonly events: Events,
    private readonly logs: Logs,
    private readonly now: () => number,
  ) {
    this.seenEntries = new Document(database, "seen_log_entries");
  }

  take(visit: Visit, beat: Heartbeat): HeartbeatReply {
    return this.database.transaction(() => {
      const counts = visit.role === "device";
      if (counts) this.record(visit, beat);
      const warnings = counts ? warningsOf(beat) : [NOT_COUNTED];
      const reply: HeartbeatReply = {
        unix_ms: this.now(),
        public_ip: visit.origin.address,
        period: this.identity.profile.period,
        config_version: 0,
        commands: [],
        firmware: null,
      };
      return Object.assign(reply, ...this.replying.call(visit), warnings.length > 0 ? { warnings } : {});
    });
  }

  private record(visit: Visit, beat: Heartbeat): void {
    const now = this.now();
    const { fields } = beat;
    const before = this.vitals.current;
    const boot = nextBoot(before.boot, fields, now);
    const sleep = fields.next === undefined ? null : { from: now, until: now + fields.next * SECOND };
    const heartbeat = mergeHeartbeat(before.heartbeat, beat, iso(now));
    this.presence.sign(visit, now, { boot, sleep, heartbeat }, numbersOf(beat));

    if (boot.count > before.boot.count && !wokeFromSleep(fields, before.sleep !== null)) {
      const reason = fields.reset_reason === undefined ? "" : ` (${fields.reset_reason})`;
      this.events.record({ type: "rebooted", message: `Rebooted${reason}` });
    }
    // The global status would otherwise lack these, or show the old version, until the next routine report.
    const known = before.heartbeat?.version;
    const updated = heartbeat.version !== known && (known === undefined || boot.count > before.boot.count);
    if (!before.heartbeat || updated) this.presence.reportDue.call();
    if (beat.log.length > 0) {
      const persistent = heartbeat.persistent_logging !== false;
      const { lines, seen } = newEntries(beat.log, this.seenEntries.get() ?? [], { boot, persistent, now });
      if (lines.length > 0) {
        this.logs.append(lines);
        this.seenEntries.set(seen);
      }
    }
    this.received.call(beat, before, visit);
  }
}
