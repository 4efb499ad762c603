import type { Bytes } from "../bytes.ts";
import type { Records } from "../database.ts";
import { Cache, type Cached } from "./cache.ts";
import type { Tables } from "./tables.ts";

interface Held extends Cached {
  readonly kind: string;
  readonly name: Bytes;
  readonly value: Bytes | undefined;
}

const hold = (kind: string, name: Bytes, value: Bytes | undefined): Held => ({
  kind,
  name,
  value,
  weight: 200 + 2 * name.length + (value?.length ?? 0),
  epoch: 0,
});

export class StoredRecords implements Records {
  private readonly clean = new Cache<string, Held>();
  private readonly dirty = new Map<string, Held>();
  uncommittedBytes = 0;

  constructor(private readonly tables: Tables) {}

  get(kind: string, name: Bytes): Bytes | undefined {
    const id = `${kind} ${name}`;
    let held = this.dirty.get(id) ?? this.clean.get(id);
    if (held === undefined) {
      held = hold(kind, name, this.tables.readRecord(kind, name));
      this.clean.put(id, held, held.weight);
    }
    return held.value;
  }

  set(kind: string, name: Bytes, value: Bytes | undefined): void {
    const id = `${kind} ${name}`;
    const known = this.dirty.get(id) ?? this.clean.peek(id);
    if (known && known.value === value) return;
    const held = hold(kind, name, value);
    this.dirty.set(id, held);
    this.uncommittedBytes += held.weight;
  }

  delete(kind: string, name: Bytes): void {
    this.set(kind, name, undefined);
  }

  names(kind: string): Bytes[] {
    const names = new Set(this.tables.listRecords(kind));
    for (const held of this.dirty.values()) {
      if (held.kind !== kind) continue;
      if (held.value === undefined) names.delete(held.name);
      else names.add(held.name);
    }
    return [...names];
  }

  clear(kind: string): void {
    for (const name of this.names(kind)) this.delete(kind, name);
  }

  write(): void {
    for (const [id, held] of this.dirty) {
      this.tables.writeRecord(held.kind, held.name, held.value);
      this.clean.put(id, held, held.weight);
    }
    this.dirty.clear();
    this.uncommittedBytes = 0;
  }
}
