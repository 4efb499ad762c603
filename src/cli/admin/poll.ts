import { setTimeout as sleep } from "node:timers/promises";

/** Asks often at first, and rarely for a device that is asleep: each time is a request against the plan. */
export async function poll<Value>(read: () => Promise<Value>, settled: (value: Value) => boolean): Promise<Value> {
  for (let pause = 100; ; pause = Math.min(pause * 1.3, 4000)) {
    await sleep(pause);
    const value = await read();
    if (settled(value)) return value;
  }
}
