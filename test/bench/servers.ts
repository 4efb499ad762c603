import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT } from "../../scripts/build/refresh.ts";
import { workerdConfig } from "../../src/cli/serve/workerd-config.ts";
import { freePort } from "../support/free-port.ts";
import { requireProgram } from "../support/peers.ts";
import { Program, roost } from "../support/program.ts";
import { startService } from "../support/service.ts";
import type { Run } from "./run.ts";

export interface RedisServer {
  pid: number;
  port: number;
  password?: string;
}

export interface HttpServer {
  pid: number;
  url: string;
}

export const ADMIN_TOKEN = "admin-token-for-benchmarks";

/** `roost serve` with one device. */
export async function startRoost(run: Run) {
  const service = await startService({ env: { ROOST_ADMIN_TOKEN: ADMIN_TOKEN } });
  run.defer(() => service.stop());
  const { token } = await service.createDevice("bench");
  return { pid: service.runtimePid, url: service.url, port: service.redisPort, password: token, service };
}

/** A redis-server that, like Roost, answers a write only once it is on disk. */
export async function startRedis(run: Run): Promise<RedisServer> {
  const port = await freePort();
  const settings = { bind: "127.0.0.1", port, dir: run.folder(), save: "", appendonly: "yes", appendfsync: "always" };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const program = new Program(requireProgram("redis-server"), flags);
  run.defer(() => program.stop("SIGKILL"));
  await program.printed(/ready to accept connections/i);
  return { pid: program.child.pid, port };
}

export async function startWebdis(run: Run, redis: RedisServer): Promise<HttpServer> {
  const [folder, port] = [run.folder(), await freePort()];
  const addresses = { redis_host: "127.0.0.1", redis_port: redis.port, http_host: "127.0.0.1", http_port: port };
  const settings = { ...addresses, threads: 2, daemonize: false, verbosity: 0, logfile: join(folder, "log") };
  writeFileSync(join(folder, "webdis.json"), JSON.stringify(settings));
  const program = new Program(requireProgram("webdis"), [join(folder, "webdis.json")]);
  run.defer(() => program.stop("SIGKILL"));
  const url = `http://127.0.0.1:${port}`;
  for (let attempt = 0; attempt < 100; attempt++) {
    if ((await fetch(`${url}/PING`).catch(() => undefined))?.ok) return { pid: program.child.pid, url };
    await sleep(50);
  }
  throw new Error(`Webdis did not start: ${program.stderr}`);
}

/** workers/empty.js, behind the relay that is Roost's Redis port. */
export async function startEmptyObject(run: Run): Promise<RedisServer & HttpServer> {
  const worker = await startWorker(run, "empty.js");
  const tunnel = roost(["tunnel", "--port", "0", "--url", worker.url]);
  run.defer(() => tunnel.stop("SIGKILL"));
  const [, port] = await tunnel.printed(/^Redis port \S+:(\d+)/m);
  return { ...worker, port: Number(port), password: "r".repeat(48) };
}

/**
 * Runs a file of workers/ on workerd, configured as `roost serve` does it. The file can import Roost's bundle as
 * ./roost.js. Without a file, that bundle runs as it is.
 */
export async function startWorker(run: Run, file?: string, compatibilityFlags: string[] = []): Promise<HttpServer> {
  const folder = run.folder();
  const { modules, config } = JSON.parse(readFileSync(join(ROOT, "dist/worker.json"), "utf8"));
  cpSync(join(ROOT, "dist/worker"), folder, { recursive: true });
  if (file) {
    renameSync(join(folder, "index.js"), join(folder, "roost.js"));
    copyFileSync(join(import.meta.dirname, "workers", file), join(folder, "index.js"));
    modules.push("roost.js");
  }
  config.compatibility_flags = [...(config.compatibility_flags ?? []), ...compatibilityFlags];
  const env = { ROOST_ADMIN_TOKEN: ADMIN_TOKEN, ROOST_TOKEN_KEY: "key-for-benchmarks", ROOST_RUNTIME: "local" };
  writeFileSync(join(folder, "workerd.capnp"), workerdConfig({ modules, config, folder }, Object.keys(env), false));
  mkdirSync(join(folder, "objects"));

  const flags = [
    `--import-path=${folder}`,
    `--directory-path=objects=${join(folder, "objects")}`,
    "--socket-addr=http=127.0.0.1:0",
    "--control-fd=3",
    ...(compatibilityFlags.length > 0 ? ["--experimental"] : []),
  ];
  // Detached, as Roost's runtime is: Linux shares the CPU out by session first.
  const child = spawn(createRequire(import.meta.url)("workerd").default, ["serve", ...flags, "workerd.capnp"], {
    cwd: folder,
    env: { ...env, TZ: "UTC" },
    stdio: ["ignore", "inherit", "inherit", "pipe"],
    detached: true,
  });
  const exited = once(child, "exit");
  const kill = () => child.kill("SIGKILL");
  process.setMaxListeners(0).once("exit", kill);
  run.defer(() => kill() && exited);
  for await (const line of createInterface({ input: child.stdio[3] })) {
    const { event, port } = JSON.parse(line);
    if (event === "listen") return { pid: child.pid, url: `http://127.0.0.1:${port}` };
  }
  throw new Error(`workerd did not start ${file ?? "Roost"}.`);
}

/** The JSON answer to a request that must succeed. With a body, it is a POST. */
export async function ask({ url }: HttpServer, path: string, json?: unknown, token = ADMIN_TOKEN) {
  const response = await fetch(url + path, {
    method: json === undefined ? "GET" : "POST",
    headers: { Authorization: `Bearer ${token}` },
    body: JSON.stringify(json),
  });
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return response.json();
}
