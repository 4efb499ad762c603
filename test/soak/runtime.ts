import { once } from "node:events";
import { onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { freePort } from "../support/free-port.ts";
import { startService } from "../support/service.ts";

export const MB = 1_000_000;
export const TARGET_MB = 64;

export const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/** Does the work for each number below `count`, ten at a time. */
export async function inTurn(count: number, work: (i: number) => Promise<unknown>) {
  for (let at = 0; at < count; at += 10) await Promise.all(range(at, Math.min(at + 10, count)).map(work));
}

/** A `roost serve` with the variables of `runtime-flags.ts`. */
function start(env, data?: string) {
  const preload = `--import=${new URL("runtime-flags.ts", import.meta.url)}`;
  return startService({ data, env: { ...env, NODE_OPTIONS: preload } });
}

/** Its runtime dies if the live JavaScript heap ever passes the cap, also in the middle of a command. */
export function startCapped(capMb: number, env = {}) {
  return start({ ...env, RUNTIME_HEAP_MB: `${Math.floor((capMb * MB) / 2 ** 20)}` });
}

/** One that ends with the test. */
export async function startWithFlags(env = {}, data?: string) {
  const service = await start(env, data);
  onTestFinished(() => service.stop());
  return service;
}

/** A capped service that ends with the test. `measure` gives the heap and the ArrayBuffers in MB, without garbage. */
export async function startInspected(capMb: number) {
  const port = await freePort();
  const service = await startCapped(capMb, { RUNTIME_INSPECTOR_PORT: `${port}` });
  onTestFinished(() => service.stop());
  const socket = new WebSocket(`ws://127.0.0.1:${port}/roost`);
  await once(socket, "open");
  onTestFinished(() => socket.terminate());
  const waiting = new Map();
  socket.on("error", () => {});
  socket.on("message", (data) => {
    const { id, result, error } = JSON.parse(data);
    waiting.get(id)?.(error ? Promise.reject(new Error(error.message)) : result);
  });
  const closed = once(socket, "close").then(() => ({ died: true }));
  async function ask(method) {
    const id = waiting.size + 1;
    socket.send(JSON.stringify({ id, method }));
    const result = await Promise.race([new Promise((resolve) => waiting.set(id, resolve)), closed]);
    if (result?.died) throw new Error(`The runtime died:\n${service.program.stderr.slice(0, 2000)}`);
    return result;
  }
  async function measure() {
    // workerd never answers collectGarbage, but a snapshot collects it too.
    await ask("HeapProfiler.takeHeapSnapshot");
    const { usedSize, backingStorageSize } = await ask("Runtime.getHeapUsage");
    return { heap: usedSize / MB, buffers: backingStorageSize / MB };
  }
  return { service, measure };
}
