import type { Bytes } from "../bytes.ts";
import { truncate } from "../c-conversions.ts";
import type { Args, Command, Context } from "../command.ts";
import type { Database } from "../database.ts";
import { estimate, observe, REGISTERS } from "../hyperloglog/estimate.ts";
import { Sketch } from "../hyperloglog/sketch.ts";
import { keyAt, keyRange } from "../key-specs.ts";
import { OK, type Reply } from "../reply.ts";
import { COST, spend } from "../work.ts";

function sketchAt(db: Database, key: Bytes): Sketch | undefined {
  const value = db.string(key);
  return value === undefined ? undefined : Sketch.parse(value);
}

function save(db: Database, key: Bytes, sketch: Sketch): void {
  sketch.forgetCount();
  db.set(key, sketch.toString(), "keep");
  db.changed(key, "$", "pfadd");
}

function union(db: Database, keys: Bytes[]): { registers: Uint8Array; anyDense: boolean } {
  const registers = new Uint8Array(REGISTERS);
  let anyDense = false;
  for (const key of new Set(keys)) {
    const sketch = sketchAt(db, key);
    if (sketch) spend(COST.step * REGISTERS);
    sketch?.mergeInto(registers);
    anyDense ||= sketch?.dense ?? false;
  }
  return { registers, anyDense };
}

function count({ db, connection }: Context, [, ...keys]: Args): Reply {
  if (keys.length > 1) return truncate(estimate(union(db, keys).registers));
  const [key] = keys;
  const sketch = sketchAt(db, key);
  if (!sketch) return 0;
  if (sketch.lastCount !== null) return sketch.lastCount;
  spend(COST.step * REGISTERS);
  const counted = truncate(estimate(sketch.mergeInto()));
  // Redis keeps the count in the value until the next change, and GET shows it.
  if (connection.grant !== "read") {
    sketch.rememberCount(counted);
    db.set(key, sketch.toString(), "keep");
  }
  return counted;
}

export const hyperLogLogCommands: Command[] = [
  {
    name: "pfadd",
    arity: -2,
    flags: "write denyoom fast",
    acl: "hyperloglog",
    keys: [keyAt(1, "RW insert")],
    syntax: "key [element ...]",
    summary: "Adds elements to a HyperLogLog.",
    run({ db }, [, key, ...elements]) {
      const existing = sketchAt(db, key);
      const sketch = existing ?? Sketch.empty();
      let changed = !existing;
      for (const element of new Set(elements)) changed = sketch.raise(...observe(element)) || changed;
      if (changed) save(db, key, sketch);
      return Number(changed);
    },
  },
  {
    name: "pfcount",
    arity: -2,
    flags: "readonly may_replicate",
    acl: "hyperloglog",
    keys: [keyRange(1, -1, "RW access")],
    syntax: "key [key ...]",
    summary: "Estimates how many different elements the HyperLogLogs have seen.",
    run: count,
  },
  {
    name: "pfmerge",
    arity: -2,
    flags: "write denyoom",
    acl: "hyperloglog",
    keys: [keyAt(1, "RW access insert"), keyRange(2, -1, "RO access")],
    syntax: "destination [source ...]",
    summary: "Adds HyperLogLogs to another.",
    run({ db }, [, ...keys]) {
      const { registers, anyDense } = union(db, keys);
      const sketch = sketchAt(db, keys[0]) ?? Sketch.empty();
      if (anyDense) sketch.makeDense();
      for (const [register, rank] of registers.entries()) if (rank > 0) sketch.raise(register, rank);
      save(db, keys[0], sketch);
      return OK;
    },
  },
];
