import { once } from "node:events";
import type { Command } from "commander";
import { parsePort } from "../arguments.ts";
import { CliError, errorMessage } from "../errors.ts";
import { hostAndPort, listenError } from "../serve/addresses.ts";
import { stopSignal } from "../signals.ts";
import { findUrl, type TargetFlags } from "../target.ts";
import { dial, Refusal } from "./dial.ts";
import { noticePrinter } from "./notices.ts";
import { type RedisPortOptions, startRedisPort } from "./port.ts";

interface TunnelFlags extends TargetFlags {
  port: number;
  host: string;
  device?: string;
}

export function registerTunnel(program: Command): void {
  program
    .command("tunnel")
    .description("open a local Redis port for any Roost")
    .option("--port <port>", "the port to listen on", parsePort, 6379)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--url <url>", "the address of the Roost (default: ROOST_URL, else the local server)")
    .option("--data <folder>", "the data folder of a local server")
    .option("--token <token>", "give this token's keyspace to clients that never send AUTH")
    .option("--device <id>", "the device to open, when --token is the admin token")
    .action(tunnel);
}

async function tunnel(flags: TunnelFlags): Promise<void> {
  const { host, port, device } = flags;
  const token = flags.token?.trim();
  if (device !== undefined && token === undefined) throw new CliError("--device needs --token.");
  const url = findUrl(flags);
  const options = { url, host, port, token, device, notice: noticePrinter() };
  await check(options);
  const redis = await startRedisPort(options).catch((error) => {
    throw listenError(error, host, port, "--port");
  });
  const stopped = once(stopSignal(), "abort");
  console.log(`Redis port ${hostAndPort(host, redis.port)} leads to ${url}`);
  console.log(`Try: redis-cli -p ${redis.port}${token === undefined ? " -a <device token>" : ""} PING`);
  if (token !== undefined && !["127.0.0.1", "localhost", "::1"].includes(host)) {
    console.error("Anyone who can reach this port can use the token's keyspace.");
  }
  await stopped;
  await redis.close();
}

/** Finds a wrong address or token now, and not when the first client comes. */
async function check({ url, token, device = "self" }: RedisPortOptions): Promise<void> {
  try {
    (await dial(url, { device, token: token ?? "none" })).close(1000);
  } catch (error) {
    if (!(error instanceof Refusal)) throw new CliError(errorMessage(error));
    if (token === undefined && error.status === 401) return;
    const needsDevice = token !== undefined && device === "self" && [400, 403].includes(error.status);
    throw new CliError(
      `${url} refused the tunnel: ${error.message}${needsDevice ? " (name a device with --device)" : ""}`,
    );
  }
}
