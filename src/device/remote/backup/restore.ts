import { type RestoreQuery, type RestoreResult, TOKEN_KEYS_MISSING } from "../../../model/backup.ts";
import {
  BackupReader,
  badBackup,
  cutOffBackup,
  type DeviceHeader,
  type Entry,
  lacksTokenKeys,
  linesOf,
  type Place,
} from "../../../model/backup-file.ts";
import { RoostError } from "../../../model/errors.ts";
import { MINUTE, SECOND } from "../../../model/time.ts";
import { Database } from "../../../storage/database.ts";
import { Document } from "../../../storage/document.ts";
import type { Task } from "../../../storage/scheduler.ts";
import type { Core } from "../../core.ts";
import type { VitalSigns } from "../../vitals.ts";
import { type Commands, retireCommands } from "../commands.ts";
import type { SettingKeys } from "../setting-keys.ts";
import { retireUpdate } from "../update-record.ts";
import type { Updates } from "../updates.ts";
import { adoptStaged, dropStaged, type StagedTable, stageRows, stageTable } from "./staging.ts";

const DOCUMENT = "restore_under_way";
/** How long an upload may rest between its parts. */
const PATIENCE = 15 * MINUTE;
/** How long the Worker has to call `finish`. It is stopped if its client hangs up. */
const FINISH_WITHIN = 10 * SECOND;

interface Progress {
  upload: string;
  part: number;
  /** The device was added for this restore. */
  made?: boolean;
  /** No part may follow until this one has been read to its end. */
  reading: boolean;
  until: number;
  place: Place;
  source: { id: string; taken_at: string; keysMissing: boolean } | null;
  tables: StagedTable[];
  rows: number;
  /** Set once the tables are replaced: what was known of the device in the field before that. */
  replaced?: { configVersion: number; vitals: VitalSigns };
  /** Only the fleet has yet to hear of the restored device. */
  fitted?: boolean;
}

interface Parts {
  keys: SettingKeys;
  commands: Commands;
  updates: Updates;
}

/** Reads a backup into tables beside the device's own, and exchanges them only when all of it has been checked. */
export class Restore implements Task {
  private readonly document: Document<Progress>;

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {
    this.document = new Document(core.database, DOCUMENT);
    core.scheduler.add(this);
  }

  /** Takes a whole file or a part of one. When `done`, this object's parts are gone: call `finish` on the new ones. */
  async take(body: ReadableStream<Uint8Array>, query: RestoreQuery, made: boolean): Promise<RestoreResult> {
    const { core } = this;
    try {
      // A new upload takes the place of the last one's record, and may yet fail.
      if (this.document.get()?.replaced) await this.finish();
      const progress = this.resume(query, made);
      try {
        return await this.read(body, progress, query.upload !== undefined);
      } catch (cause) {
        if (!core.database.retired && this.document.get()?.upload === progress.upload) this.discard();
        throw cause;
      }
    } catch (cause) {
      // A client that is still sending would miss the answer.
      await body.pipeTo(new WritableStream()).catch(() => {});
      throw cause;
    }
  }

  /** Fits the restored data to this device and this Roost. The alarm does it if the Worker does not. */
  async finish(): Promise<string[]> {
    const { core, parts } = this;
    const progress = this.document.get();
    if (!progress?.replaced || !progress.source) return [];
    const { source, replaced } = progress;
    const retried = { ...progress, until: core.now() + MINUTE };
    this.document.set(retried);
    const { id } = core.identity.profile;
    const renamed = source.id.toLowerCase() !== id.toLowerCase();
    if (!progress.fitted) {
      parts.keys.takeOver(source.id, replaced.configVersion);
      core.database.transaction(() => {
        this.keepVitals(replaced.vitals, renamed);
        core.reports.restart();
        this.document.set({ ...retried, fitted: true });
      });
    }
    await core.reports.deliver();
    const warnings = await parts.updates.rejoin();
    if (this.document.get()?.replaced) this.document.delete();
    if (renamed) {
      warnings.push(
        `The tokens of ${source.id} were left out, because a token belongs to one id. ${id} needs its own.`,
      );
    }
    return source.keysMissing ? [...warnings, TOKEN_KEYS_MISSING] : warnings;
  }

  due(): number | null {
    return this.document.get()?.until ?? null;
  }

  wake(): void {
    if (this.document.get()?.replaced) this.core.scheduler.background(async () => void (await this.finish()));
    else this.discard();
  }

  /** An old backup must not make a device that is alive look silent, and raise an alert. */
  private keepVitals(live: VitalSigns, renamed: boolean): void {
    const { vitals, events, presence } = this.core;
    const { state: from, lastSeen } = vitals.current;
    if (renamed || (live.lastSeen ?? 0) > (lastSeen ?? 0)) {
      vitals.save(live);
      if (live.state !== from)
        events.record({ type: live.state, message: "Restored from a backup", from, to: live.state });
    }
    presence.wake();
  }

  private resume({ upload = crypto.randomUUID(), part }: RestoreQuery, made: boolean): Progress {
    const { database, now } = this.core;
    const stored = this.document.get();
    if (part > 0 && (stored?.upload !== upload || stored.part !== part - 1 || stored.reading)) {
      throw new RoostError(409, "conflict", "This part is not the next of an upload. Start again with part 0.");
    }
    const fresh = { upload, made, place: new BackupReader().place, source: null, tables: [], rows: 0 };
    const progress = { ...(part > 0 && stored ? stored : fresh), part, reading: true, until: now() + PATIENCE };
    database.transaction(() => {
      if (part === 0) dropStaged(database);
      this.document.set(progress);
    });
    this.core.scheduler.settle();
    return progress;
  }

  private async read(body: ReadableStream<Uint8Array>, begun: Progress, inParts: boolean): Promise<RestoreResult> {
    const { core } = this;
    const progress = { ...begun };
    const reader = new BackupReader(begun.place);
    let stored = begun;
    const checkTurn = (): void => {
      if (this.document.get() !== stored) {
        throw new RoostError(409, "conflict", "This restore rested too long, or another one has begun.");
      }
    };
    for await (const line of linesOf(arriving(body))) {
      checkTurn();
      const entry = reader.read(line);
      core.database.transaction(() => this.apply(entry, reader, progress));
      if (stored.until - core.now() < PATIENCE / 2) {
        stored = { ...stored, until: core.now() + PATIENCE };
        this.document.set(stored);
      }
      // Writes that wait for the disk are held in memory.
      await core.state.storage.sync();
    }
    checkTurn();
    const { source, rows } = progress;
    const done = reader.place.check === null;
    if (!source) throw badBackup("The file is empty.");
    if (!done && !inParts) throw cutOffBackup();
    const own = core.identity.profile.id;
    // Firmware spells its keys as the id was first spelled, whatever the case of the address that brings it back.
    const id = progress.made && own.toLowerCase() === source.id.toLowerCase() ? source.id : own;
    const next = {
      ...progress,
      place: reader.place,
      reading: done,
      until: core.now() + (done ? FINISH_WITHIN : PATIENCE),
    };
    this.document.set(next);
    if (done) this.replace(next, source.id, id);
    const { taken_at, keysMissing } = source;
    return { done, id, source: source.id, taken_at, rows, token_keys_missing: keysMissing, warnings: [] };
  }

  private apply(entry: Entry, reader: BackupReader, progress: Progress): void {
    const { database } = this.core;
    const table = progress.tables.at(-1);
    if (entry.type === "header") {
      if (entry.header.kind !== "device" || progress.source) {
        throw badBackup("This file holds more than one device's backup. Restore it with roost restore.");
      }
      progress.source = this.sourceOf(entry.header);
    } else if (entry.type === "record") {
      if (table && "rows" in entry.record) progress.rows += stageRows(database, reader, table, entry.record);
      else progress.tables = [...progress.tables, stageTable(database, reader, entry.record)];
    }
  }

  private sourceOf({ id, taken_at, token_keys }: DeviceHeader): Progress["source"] {
    const same = id.toLowerCase() === this.core.identity.profile.id.toLowerCase();
    return { id, taken_at, keysMissing: same && lacksTokenKeys(this.core.env, token_keys) };
  }

  /** Nothing is awaited in here, so no request sees the device without its parts or with half of its tables. */
  private replace(progress: Progress, sourceId: string, id: string): void {
    const { core, parts } = this;
    const replaced = { configVersion: parts.keys.version, vitals: core.vitals.current };
    const commandId = parts.commands.lastId;
    core.scheduler.settle();
    core.reload();
    const database = new Database(core.state.storage);
    database.transaction(() => {
      adoptStaged(database, progress.tables, sourceId, id);
      // These cannot wait for `finish`: a heartbeat before it would be handed the backup's commands and image.
      retireCommands(database, commandId, core.now());
      retireUpdate(database);
      new Document<Progress>(database, DOCUMENT).set({ ...progress, tables: [], replaced });
    });
  }

  private discard(): void {
    this.core.database.transaction(() => {
      dropStaged(this.core.database);
      this.document.delete();
    });
  }
}

async function* arriving(body: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* body.values({ preventCancel: true });
  } catch {
    throw badBackup("The upload was cut off.");
  }
}
