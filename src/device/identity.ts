import { type DeviceChange, type NewDevice, sameTag } from "../model/device.ts";
import { unknownDevice } from "../model/errors.ts";
import type { Schedule } from "../model/presence.ts";
import { iso } from "../model/time.ts";
import type { Database } from "../storage/database.ts";
import { Document } from "../storage/document.ts";

export interface Profile extends Schedule {
  id: string;
  name: string;
  tags: string[];
  public: boolean;
  created_at: string;
}

/** Of two spellings of a tag, the first stays. */
function distinct(tags: string[]): string[] {
  return tags.filter((tag, at) => tags.findIndex((other) => sameTag(other, tag)) === at);
}

/** What the admin has said about a device. */
export class Identity {
  private readonly document: Document<Profile>;

  constructor(database: Database) {
    this.document = new Document(database, "identity");
  }

  get profile(): Profile {
    const profile = this.document.get();
    if (!profile) throw unknownDevice();
    return profile;
  }

  create({ id, ...given }: NewDevice, now: number): void {
    const defaults = { name: id, tags: [], period: 300, grace: 120, public: false, paused: false };
    this.store({ id, ...defaults, created_at: iso(now) }, given);
  }

  change(change: DeviceChange): void {
    this.store(this.profile, change);
  }

  private store(before: Profile, change: DeviceChange): void {
    const profile = { ...before, ...change };
    this.document.set({ ...profile, name: profile.name || profile.id, tags: distinct(profile.tags) });
  }
}
