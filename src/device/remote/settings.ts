import { forbidden, holds, type Visit, WHO_HOLDS } from "../../model/access.ts";
import { invalid } from "../../model/errors.ts";
import { checkValue, declarationOf, nameProblem } from "../../model/setting-values.ts";
import {
  type Config,
  type DeclaredSetting,
  type GivenSetting,
  type ImportResult,
  MASK,
  SETTING_LIMITS,
} from "../../model/settings.ts";
import { cutText } from "../../model/text.ts";
import { Document } from "../../storage/document.ts";
import type { Core } from "../core.ts";
import type { SettingKeys } from "./setting-keys.ts";

export type Entries = [name: string, value: unknown][];
type Sorted = Omit<ImportResult, "version" | "applied"> & { values: Map<string, string | null> };

const MOST_NAMED = 5;

/** The settings as the API has them: checked against the device's declaration, and with secrets masked. */
export class Settings {
  private readonly declaration: Document<DeclaredSetting[]>;

  constructor(
    private readonly core: Core,
    private readonly keys: SettingKeys,
  ) {
    this.declaration = new Document(core.database, "settings_declaration");
    core.heartbeats.replying.add(() => ({ config_version: keys.version }));
  }

  view({ role }: Visit, reveal = false): Config {
    if (reveal && !holds(role, "write")) throw forbidden(WHO_HOLDS.write);
    const { version, values } = this.keys.read();
    const declaration = this.declaration.get() ?? null;
    const applied_version = this.core.vitals.current.heartbeat?.config_version ?? null;
    if (reveal || role === "device" || !declaration) return { values, version, applied_version, declaration };
    const masked = (name: string, value: string): string =>
      this.declared(name)?.secret && value !== "" ? MASK : value;
    return {
      values: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, masked(name, value)])),
      version,
      applied_version,
      declaration: declaration.map((own) => (own.default ? { ...own, default: masked(own.name, own.default) } : own)),
    };
  }

  /** Firmware declares at each start, so the same declaration again writes nothing. An empty one withdraws it. */
  declare(given: GivenSetting[]): void {
    const declaration = declarationOf(given);
    if (JSON.stringify(declaration) === JSON.stringify(this.declaration.get() ?? [])) return;
    if (declaration.length > 0) this.declaration.set(declaration);
    else this.declaration.delete();
  }

  /** Applies every entry, or none. An undeclared name is taken, since it may be for the next firmware. */
  change(entries: Entries): void {
    const { values, rejected } = this.sort(entries, false);
    const problems = rejected.slice(0, MOST_NAMED).map(({ name, reason }) => `${name}: ${reason}`);
    if (problems.length > 0) throw invalid(`No setting was changed. ${problems.join("; ")}.`);
    this.keys.write(values);
  }

  import(entries: Entries): ImportResult {
    const { values, rejected, ignored } = this.sort(entries, true);
    this.keys.write(values);
    return { applied: [...values.keys()], rejected, ignored, version: this.keys.version };
  }

  private declared(name: string): DeclaredSetting | undefined {
    const all = this.declaration.get() ?? [];
    return all.find((own) => own.name === name) ?? all.find((own) => own.name.toLowerCase() === name.toLowerCase());
  }

  private sort(entries: Entries, importing: boolean): Sorted {
    const sorted: Sorted = { values: new Map(), rejected: [], ignored: [] };
    const names = new Set(this.keys.names);
    for (const [given, value] of entries) {
      const setting = this.declared(given.trim());
      const exists = names.has(given);
      const name = exists ? given : (setting?.name ?? given.trim());
      const shown = cutText(name, SETTING_LIMITS.nameBytes);
      const unknown = importing && !setting && this.declaration.get() !== undefined;
      if (unknown || (value === MASK && (importing || setting?.secret))) {
        sorted.ignored.push(shown);
        continue;
      }
      const full = value !== null && !names.has(name) && names.size >= SETTING_LIMITS.count;
      const problem = nameProblem(name) ?? (full ? `the limit is ${SETTING_LIMITS.count} settings` : null);
      const checked = problem ? { reason: problem } : value === null ? { value } : checkValue(value, setting);
      if ("reason" in checked) sorted.rejected.push({ name: shown, reason: checked.reason });
      else {
        sorted.values.set(name, checked.value);
        if (checked.value === null) names.delete(name);
        else names.add(name);
      }
    }
    return sorted;
  }
}
