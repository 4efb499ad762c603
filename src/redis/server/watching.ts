import type { Bytes } from "../bytes.ts";
import type { Client } from "./client.ts";
import { nameSize, qualified, Registry, unqualified } from "./registry.ts";

/** WATCH: which transactions a change to a key spoils. */
export class Watching {
  private readonly watchers = new Registry();

  watch(client: Client, name: Bytes): void {
    if (client.watched.has(name)) return;
    client.watched.add(name);
    client.nameBytes += nameSize(name);
    this.watchers.add(name, client);
    client.touch();
  }

  unwatch(client: Client): void {
    if (!client.isWatching) return;
    for (const name of client.watched) {
      this.watchers.delete(name, client);
      client.nameBytes -= nameSize(name);
    }
    client.watched.clear();
    client.watchSpoiled = false;
    client.touch();
  }

  keyChanged(db: number, key: Bytes): void {
    if (this.watchers.size === 0) return;
    for (const client of this.watchers.clients(qualified(db, key))) {
      this.unwatch(client);
      client.watchSpoiled = true;
    }
  }

  /** Spoils the watches on those keys of a database that `exists` picks. */
  databaseChanged(db: number, exists: (key: Bytes) => boolean): void {
    for (const [index, key] of this.watchers.names().map(unqualified)) {
      if (index === db && exists(key)) this.keyChanged(db, key);
    }
  }
}
