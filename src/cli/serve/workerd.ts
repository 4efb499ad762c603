import { type ChildProcess, spawn } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Readable, Writable } from "node:stream";
import { z } from "zod";
import { builtWorker } from "../built-worker.ts";
import type { DataFolder } from "../data-folder.ts";
import { CliError } from "../errors.ts";
import { hostAndPort } from "./addresses.ts";
import { workerdConfig } from "./workerd-config.ts";

/** workerd drains on SIGTERM, but devices never hang up, and every answered write is already on disk. */
const DRAIN_MS = 1000;

const Listening = z.object({ event: z.literal("listen"), port: z.number() });

export interface WorkerdOptions {
  folder: DataFolder;
  host: string;
  port: number;
  variables: Record<string, string>;
  trustProxy: boolean;
}

export interface Workerd {
  pid: number;
  port: number;
  /** Says how the process ended. */
  exited: Promise<string>;
  stop(): Promise<void>;
}

/** Runs the built Worker, and resolves once it listens. */
export async function startWorkerd({ folder, host, port, trustProxy, ...options }: WorkerdOptions): Promise<Workerd> {
  const worker = builtWorker();
  const variables = { ...worker.config.vars, ...options.variables };
  const configPath = join(folder.run, "workerd.capnp");
  const config = workerdConfig(worker, Object.keys(variables), trustProxy);
  // A crashed runtime must come back on a full disk too.
  if (!existsSync(configPath) || readFileSync(configPath, "utf8") !== config) writeFileSync(configPath, config);

  const flags = [
    `--import-path=${worker.folder}`,
    `--directory-path=objects=${folder.objects}`,
    `--socket-addr=http=${hostAndPort(host, port)}`,
    "--control-fd=3",
  ];
  const binary: string = createRequire(import.meta.url)("workerd").default;
  // Cloudflare's clock is in UTC.
  const child = spawnTied(binary, ["serve", ...flags, configPath], { ...process.env, ...variables, TZ: "UTC" });
  const exited = new Promise<string>((resolve) => {
    child.once("error", (error) => resolve(error.message));
    child.once("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
  });

  const boundPort = await reportedPort(child);
  if (boundPort === undefined || child.pid === undefined) {
    throw new CliError(`The runtime (workerd) did not start: ${await exited}.`);
  }
  const stop = async () => {
    child.kill("SIGTERM");
    const deadline = setTimeout(() => child.kill("SIGKILL"), DRAIN_MS);
    await exited;
    clearTimeout(deadline);
  };
  return { pid: child.pid, port: boundPort, exited, stop };
}

async function reportedPort(child: ChildProcess): Promise<number | undefined> {
  const control = child.stdio[3];
  if (!(control instanceof Readable)) return undefined;
  for await (const line of createInterface({ input: control })) {
    const message = Listening.safeParse(JSON.parse(line));
    if (message.success) return message.data.port;
  }
  return undefined;
}

/** Leaves a watcher on descriptor 4, and then becomes the program. An end of file without a line means "kill it". */
const TIE = '(read line <&4 || kill -9 $$) >/dev/null 2>&1 3>&- & exec "$@" 4<&-';

/**
 * Starts a program that ends with this process, with a pipe as its descriptor 3. No handler runs on kill -9, so a shell
 * watches from before the program starts. Windows ends children with their parent by itself.
 */
function spawnTied(program: string, args: string[], env: NodeJS.ProcessEnv): ChildProcess {
  const stdio = ["ignore", "inherit", "inherit", "pipe"] as const;
  if (process.platform === "win32") return spawn(program, args, { env, stdio: [...stdio] });
  // Detached, it is out of reach of the terminal's Ctrl-C, which would look like a crash.
  const child = spawn("/bin/sh", ["-c", TIE, "sh", program, ...args], {
    env,
    stdio: [...stdio, "pipe"],
    detached: true,
  });
  const watcher = child.stdio[4];
  if (watcher instanceof Writable) {
    watcher.on("error", () => {});
    child.once("exit", () => watcher.end("\n"));
  }
  return child;
}
