import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { gzipSync } from "node:zlib";
import { ROOT } from "../../../scripts/build/refresh.ts";
import { KIB, LIMITS, MIB } from "../../../src/model/limits.ts";
import { type Benchmark, cpuMicroseconds, Run } from "../run.ts";
import { ADMIN_TOKEN, ask, type HttpServer, startWorker } from "../servers.ts";
import { median, rounded, table, verdict, whole } from "../table.ts";

const LIMIT_MS = { startUp: 1000, request: 10 };
const FRONT = join(import.meta.dirname, "../workers/front.js");
const SELF = "/v1/devices/self";
const BEAT = {
  rssi: -61,
  uptime: 900,
  free_heap: 181_000,
  ip: "192.168.1.20",
  version: "1.4.0",
  celsius: 21.5,
  lux: 420,
};

/** Adds a largest page of public devices, and fills the first one's history, events and log. Gives its token. */
async function populate(server: HttpServer): Promise<string> {
  const add = async (i: number) => {
    const device = { id: `sensor-${i}`, name: `Barn sensor ${i}`, tags: ["barn"], public: true, period: 3600 };
    const { token } = await ask(server, "/v1/devices", device);
    await ask(server, `${SELF}/heartbeat`, BEAT, token);
    return token;
  };
  const token = await add(0);
  for (let i = 1; i < LIMITS.page; i++) await add(i);
  for (let i = 0; i < LIMITS.history; i++) {
    await ask(server, `${SELF}/heartbeat`, { ...BEAT, uptime: i % 2 ? 900 : 1 }, token);
  }
  const lines = Array.from({ length: 100 }, (_, i) => ({
    message: `Reading ${i} of the barn's sensors`.padEnd(100, "."),
  }));
  for (let i = 0; i < LIMITS.recentLogs; i += lines.length) await ask(server, `${SELF}/logs`, lines, token);
  await ask(server, `${SELF}/redis`, ["SET", "key", "xxx"], token);
  await ask(server, `${SELF}/redis`, ["SET", "large", "x".repeat(MIB / 2)], token);
  return token;
}

const requestsBy = (token: string) => ({
  "a heartbeat": [`${SELF}/heartbeat`, token, BEAT],
  "a Redis GET": [`${SELF}/redis/get/key`, token],
  "a Redis GET of a large value": [`${SELF}/redis/get/large`, token],
  "status, 100 devices": ["/v1/status", ADMIN_TOKEN],
  "status, 1,000 devices": ["/v1/status?limit=1000", ADMIN_TOKEN],
  "status, 1,000 without a token": ["/v1/status?limit=1000"],
  "status, 200 fresh": ["/v1/status?limit=200&fresh=1", ADMIN_TOKEN],
  "/status, 100 devices": ["/status"],
  "/status, 1,000 devices": ["/status?limit=1000"],
  "/metrics, 1,000 devices": ["/metrics", ADMIN_TOKEN],
  "a whole history": [`${SELF}/history`, token],
  "1,000 events": [`${SELF}/events?limit=1000`, token],
  "1,000 log lines": [`${SELF}/logs?limit=1000`, token],
  "1,000 log lines as text": [`${SELF}/logs?limit=1000&format=text`, token],
  "the dashboard's page": ["/"],
  "the dashboard's script": ["/assets/app.js"],
  "/openapi.json": ["/openapi.json"],
});

async function answerLength({ url }: HttpServer, path: string, token?: string, json?: unknown): Promise<number> {
  const response = await fetch(url + path, {
    method: json ? "POST" : "GET",
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: JSON.stringify(json),
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return (await response.arrayBuffer()).byteLength;
}

/** Of the thread that runs JavaScript. */
const cpuMs = ({ pid }: HttpServer) => cpuMicroseconds(pid, [`${pid}`]) / 1000;

/** The medians of what `measure` gives, on a new runtime in each round. */
async function onNewRuntimes(run: Run, file: string | undefined, measure: (server: HttpServer) => Promise<number[]>) {
  const rounds: number[][] = [];
  for (let round = 0; round < run.rounds; round++) {
    const short = new Run(1, 0);
    run.defer(() => short.finish());
    rounds.push(await measure(await startWorker(short, file)));
    await short.finish();
  }
  return rounds[0].map((_, column) => median(rounds.map((values) => values[column])));
}

async function costOf(server: HttpServer, request: (server: HttpServer) => Promise<unknown>): Promise<number> {
  const before = cpuMs(server);
  await request(server);
  return cpuMs(server) - before;
}

export const startUp: Benchmark = {
  name: "start-up",
  title: "the bundle's size, and milliseconds of the Worker's CPU time in a new isolate",
  needs: [],
  async measure(run) {
    const folder = join(ROOT, "dist/worker");
    const bundle = Buffer.concat(readdirSync(folder).map((name) => readFileSync(join(folder, name))));
    console.log(`The bundle has ${whole(bundle.length / KIB)} KiB, ${whole(gzipSync(bundle).length / KIB)} gzipped.\n`);

    const row = table(32, "work", "KiB", "first time", "second time", "free plan");
    const [runtime] = await onNewRuntimes(run, "empty.js", async (server) => [cpuMs(server)]);
    const [withRoost] = await onNewRuntimes(run, undefined, async (server) => [cpuMs(server)]);
    row("start-up", "", rounded(withRoost - runtime), "", verdict(withRoost - runtime, { most: LIMIT_MS.startUp }));

    const real = await startWorker(run, "front.js");
    const replayer = join(run.folder(), "replayer.js");
    for (const [name, [path, token, body]] of Object.entries(requestsBy(await populate(real)))) {
      const request = (server: HttpServer) => answerLength(server, path, token, body);
      await ask(real, "/stage/answers");
      const length = await request(real);
      const answers = JSON.stringify(await ask(real, "/stage/answers"));
      writeFileSync(replayer, `${readFileSync(FRONT)}\nreplay(${JSON.stringify(answers)});`);
      const twice = async (server: HttpServer) => [await costOf(server, request), await costOf(server, request)];
      const [first, second] = await onNewRuntimes(run, relative(dirname(FRONT), replayer), twice);
      row(name, rounded(length / KIB), rounded(first), rounded(second), verdict(first, { most: LIMIT_MS.request }));
    }
  },
};
