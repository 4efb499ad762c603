import type { Benchmark, Run } from "../run.ts";
import { ADMIN_TOKEN, ask, type HttpServer, startWorker } from "../servers.ts";
import { microseconds, ratio, rounded, table, verdict, whole } from "../table.ts";
import { wrk } from "../tools/wrk.ts";

const SIZES = [1000, 10_000];
const PAGE = 100;
/** Reports that are on their way at the same time. */
const TOGETHER = 100;

const idOf = (i: number) => `sensor-${`${i}`.padStart(5, "0")}`;

/** A fleet whose reports are copies of one real device's. One device in ten is offline, and one in five has a tag. */
async function startFleet(run: Run, size: number) {
  const server = await startWorker(run, "staged.js", ["unsafe_module"]);
  const { token } = await ask(server, "/v1/devices", { id: "model" });
  await ask(server, "/v1/devices/self/heartbeat", { rssi: -61, free_heap: 181_000, version: "1.4.0" }, token);
  const model = await ask(server, "/v1/devices/model");
  const device = (i: number, sharedState?: string) => {
    const [state, tags] = [sharedState ?? (i % 10 === 0 ? "offline" : "online"), i % 5 === 0 ? ["barn"] : []];
    return { ...model, id: idOf(i), name: idOf(i), state, tags, as_of: new Date().toISOString() };
  };
  /** Gives the reports a second. */
  const reportAll = async (sharedState?: string) => {
    const started = performance.now();
    for (let from = 0; from < size; from += TOGETHER) {
      const devices = Array.from({ length: TOGETHER }, (_, i) => device(from + i, sharedState));
      await ask(server, "/stage/reports", devices);
    }
    return (size * 1000) / (performance.now() - started);
  };
  await reportAll();
  return { ...server, size, reportAll };
}

async function rowsRead(server: HttpServer, path: string): Promise<number> {
  const before = await ask(server, "/v1/usage");
  const { devices } = await ask(server, path);
  if (devices.length === 0) throw new Error(`${path} lists no device.`);
  return (await ask(server, "/v1/usage")).rows_read - before.rows_read;
}

export const status: Benchmark = {
  name: "status",
  title: `a page of /v1/status with ${whole(SIZES[1])} devices, beside ${whole(SIZES[0])}`,
  needs: ["wrk"],
  async measure(run) {
    const fleets = [await startFleet(run, SIZES[0]), await startFleet(run, SIZES[1])];
    const queries = {
      "the first page": () => "",
      "the last, by state": (size: number) => `&state=offline&cursor=${idOf(size - SIZES[0])}`,
      "a tag": () => "&tag=barn",
      "a tag and a state": () => "&tag=barn&state=offline",
      "a search for one name": (size: number) => `&q=${idOf(size - 1)}`,
    };
    const times = SIZES.map((size) => `µs, ${whole(size)}`);
    const row = table(21, "page", ...times, "larger over smaller", "target", "rows read", "target");
    for (const [name, query] of Object.entries(queries)) {
      const paths = SIZES.map((size) => `/v1/status?limit=${PAGE}${query(size)}`);
      const request = { tokens: [ADMIN_TOKEN], expected: '"id":"sensor-', connections: 1 };
      const [small, large] = await run.race(fleets.map((fleet, i) => wrk(fleet, { ...request, path: paths[i] })));
      const [few, many] = await Promise.all(fleets.map((fleet, i) => rowsRead(fleet, paths[i])));
      const rows = [`${whole(few)} / ${whole(many)}`, verdict(many / few, { most: 1.5 })];
      row(name, microseconds(small), microseconds(large), ...ratio(small, large, { most: 1.5 }), ...rows);
    }

    const [, fleet] = fleets;
    const [routine, changes] = [rounded(await fleet.reportAll()), rounded(await fleet.reportAll("late"))];
    const bytes = whole((await ask(fleet, "/v1/usage")).bytes / fleet.size);
    console.log(`\nThe Fleet object took ${routine} routine reports a second, or ${changes} changes of state.`);
    console.log(`It stores ${bytes} bytes a device.`);
  },
};
