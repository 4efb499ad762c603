import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { parsePort } from "../arguments.ts";
import { DataFolder, DEFAULT_DATA_FOLDER } from "../data-folder.ts";
import { type Demo, prepareDemo } from "../demo/index.ts";
import { errorCode } from "../errors.ts";
import { newSecret } from "../secrets.ts";
import { stopSignal } from "../signals.ts";
import { noticePrinter } from "../tunnel/notices.ts";
import { type RedisPort, startRedisPort } from "../tunnel/port.ts";
import { checkPort, hostAndPort, listenError, reachableHost } from "./addresses.ts";
import { banner } from "./banner.ts";
import { lockDataFolder } from "./lock.ts";
import { openFilesWarning } from "./open-files.ts";
import { supervise } from "./supervise.ts";
import { startWorkerd, type Workerd } from "./workerd.ts";

const DEFAULT_REDIS_PORT = 6379;
const NEIGHBOURING_PORTS = 10;

/** ROOST_ variables that belong to the CLI, or that only a flag may set. */
const NOT_PASSED_ON = new Set(["ROOST_URL", "ROOST_TOKEN", "ROOST_TRUST_PROXY"]);

interface ServeFlags {
  port: number;
  redisPort?: number;
  host: string;
  data: string;
  trustProxy?: boolean;
  demo?: boolean;
}

type Cleanup = () => void | Promise<void>;

export function registerServe(program: Command): void {
  program
    .command("serve")
    .description("run the whole service on this machine")
    .option("--port <port>", "the HTTP port", parsePort, 8787)
    .option("--redis-port <port>", `the Redis port (default: ${DEFAULT_REDIS_PORT}, or the next free one)`, parsePort)
    .option("--host <address>", "the address to listen on; 0.0.0.0 lets the network in", "127.0.0.1")
    .option("--data <folder>", "where data and secrets are kept", DEFAULT_DATA_FOLDER)
    .option("--trust-proxy", "take the caller's address from the last X-Forwarded-For entry")
    .option("--demo", "run simulated devices, in a data folder of their own")
    .action(async (flags: ServeFlags) => {
      const cleanups: Cleanup[] = [];
      try {
        await serve(flags, (cleanup) => cleanups.unshift(cleanup));
      } finally {
        for (const cleanup of cleanups) await cleanup();
      }
    });
}

async function serve(flags: ServeFlags, defer: (cleanup: Cleanup) => void): Promise<void> {
  const signal = stopSignal();
  const folder = new DataFolder(flags.demo ? join(flags.data, "demo") : flags.data);
  folder.create();
  defer(await lockDataFolder(folder));
  folder.forgetServer();
  defer(() => folder.forgetServer());
  const host = await checkPort(flags.host, flags.port);

  const demo = flags.demo ? await freshDemo(folder) : undefined;
  if (demo) defer(() => demo.stop());
  const relayKey = newSecret();
  const trustProxy = flags.trustProxy === true;
  const variables: Record<string, string> = {
    ...settings(folder),
    ...demo?.variables,
    ...(trustProxy && { ROOST_TRUST_PROXY: "1" }),
    ROOST_RUNTIME: "local",
    ROOST_RELAY_KEY: relayKey,
  };

  const start = (port: number) =>
    startWorkerd({ folder, host, port, trustProxy, variables: { ...variables, ...oldTokenKeys(folder) } });
  const first = await start(flags.port);
  defer(() => first.stop());
  const { port } = first;
  const url = `http://${hostAndPort(reachableHost(host), port)}`;
  const redis = await openRedisPort({ url, host, relayKey }, flags.redisPort);
  defer(() => redis.close());
  const record = (runtime: Workerd) => {
    folder.recordServer({ url, redis_port: redis.port, pid: process.pid, runtime_pid: runtime.pid });
    return runtime;
  };
  record(first);
  await demo?.start({ url, adminToken: variables.ROOST_ADMIN_TOKEN ?? "" });

  const warning = openFilesWarning();
  if (warning) console.error(warning);
  console.log(banner({ folder, host, port, redisPort: redis.port, demo: demo !== undefined, trustProxy }));
  await supervise(first, async () => record(await start(port)), signal);
}

/** The demo starts from nothing each time, since its devices' tokens are shown only once. */
function freshDemo(folder: DataFolder): Promise<Demo> {
  rmSync(folder.objects, { recursive: true });
  folder.create();
  return prepareDemo();
}

/** The ROOST_ variables of the environment, and the two secrets. */
function settings(folder: DataFolder): Record<string, string> {
  const { secrets, made } = folder.ensureSecrets(process.env);
  if (made.includes("ROOST_TOKEN_KEY") && readdirSync(folder.objects).length > 0) {
    console.error("This folder has data but had no ROOST_TOKEN_KEY. Earlier tokens work only with the earlier key.");
  }
  const passedOn = Object.entries(process.env).flatMap(([name, value]) =>
    /^ROOST_\w+$/.test(name) && !NOT_PASSED_ON.has(name) && value ? [[name, value] as const] : [],
  );
  return { ...Object.fromEntries(passedOn), ...secrets };
}

/** Read at each start of the runtime, because a restore may have added some. */
function oldTokenKeys(folder: DataFolder): Record<string, string> {
  const keys = [process.env.ROOST_OLD_TOKEN_KEYS, ...folder.oldTokenKeys()].filter(Boolean);
  return keys.length === 0 ? {} : { ROOST_OLD_TOKEN_KEYS: keys.join(",") };
}

/** A port that was asked for must be had. The default gives way, to a neighbour that is likely the same next time. */
async function openRedisPort(
  relay: { url: string; host: string; relayKey: string },
  chosen: number | undefined,
): Promise<RedisPort> {
  const wanted = chosen ?? DEFAULT_REDIS_PORT;
  for (let step = 0; ; step++) {
    const port = step > NEIGHBOURING_PORTS ? 0 : wanted + step;
    try {
      const redis = await startRedisPort({ ...relay, port, notice: noticePrinter() });
      if (step > 0) console.error(`Port ${wanted} is taken, so the Redis port is ${redis.port}.`);
      return redis;
    } catch (error) {
      const givesWay = chosen === undefined && port !== 0 && errorCode(error) === "EADDRINUSE";
      if (!givesWay) throw listenError(error, relay.host, port, "--redis-port");
    }
  }
}
