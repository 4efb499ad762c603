import { Redis } from "ioredis";
import { z } from "zod";
import { MIB } from "../../model/limits.ts";
import { type Api, ApiError, devicePath } from "../admin/api.ts";
import { Progress } from "../admin/progress.ts";
import { CliError, errorCode, errorMessage } from "../errors.ts";
import { roostCommand } from "../invocation.ts";
import { startRedisPort } from "../tunnel/port.ts";
import { copyByType, isRefusal } from "./redis-values.ts";

export interface Copied {
  keys: number;
  libraries: number;
  skipped: { db: number; key: string; reason: string }[];
}

const KEYS_AT_ONCE = 100;
/** A larger value goes in pages, which blocks neither server and fits any limit. */
const LARGEST_DUMP = MIB / 2;
const NO_RETRIES = { lazyConnect: true, retryStrategy: () => null, enableReadyCheck: false, protocol: 2 } as const;

const Libraries = z.array(z.array(z.unknown()));

/** A command that the source may lack or forbid, as hosted ones do. */
function ifAllowed<Value>(reply: Promise<Value>): Promise<Value | undefined> {
  return reply.catch((error) => (isRefusal(error) ? undefined : Promise.reject(error)));
}

async function opened(client: Redis, name: string): Promise<Redis> {
  let cause: unknown;
  client.on("error", (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    await client.ping();
    if (cause) throw cause;
    return client;
  } catch (error) {
    client.disconnect();
    throw new CliError(`Cannot use ${name}: ${errorCode(cause) ?? errorMessage(cause ?? error)}`);
  }
}

/** The database in the address, or else all that hold keys. */
async function databasesOf(source: Redis, url: URL): Promise<number[]> {
  if (url.pathname.length > 1) return [Number(url.pathname.slice(1))];
  const info = (await ifAllowed(source.info())) ?? "db0:";
  if (/^cluster_enabled:1/m.test(info)) {
    console.error("This is a node of a cluster. Only its own keys are copied, so repeat this for each master.");
  }
  return Array.from(info.matchAll(/^db(\d+):/gm), ([, number]) => Number(number));
}

/** Gives "paged" for a value that has to go in pages, and "gone" for one that has expired meanwhile. */
async function copyWhole(source: Redis, target: Redis, key: Buffer): Promise<"copied" | "paged" | "gone"> {
  const size = await ifAllowed(source.memory("USAGE", key));
  if (size === undefined || Number(size) > LARGEST_DUMP) return "paged";
  const [payload, ttl] = await Promise.all([ifAllowed(source.dumpBuffer(key)), source.pttl(key)]);
  if (payload === null || ttl === -2 || ttl === 0) return "gone";
  if (payload === undefined || payload.length > LARGEST_DUMP) return "paged";
  // Roost refuses the payloads of releases after Redis 7.0.
  return (await ifAllowed(target.restore(key, Math.max(ttl, 0), payload, "REPLACE"))) ? "copied" : "paged";
}

async function copyDatabase(source: Redis, target: Redis, db: number, match: string, copied: Copied): Promise<void> {
  const progress = new Progress(`Keys of database ${db}`, undefined, String);
  for await (const page of source.scanBufferStream({ match, count: KEYS_AT_ONCE })) {
    const keys = z.array(z.instanceof(Buffer)).parse(page);
    const outcomes = await Promise.all(keys.map((key) => copyWhole(source, target, key)));
    for (const [at, key] of keys.entries()) {
      try {
        if (outcomes[at] === "copied" || (outcomes[at] === "paged" && (await copyByType(source, target, key))))
          copied.keys++;
      } catch (error) {
        if (!isRefusal(error) || /^(?:OOM|IOERR)/.test(errorMessage(error))) throw error;
        copied.skipped.push({ db, key: key.toString(), reason: errorMessage(error) });
      }
    }
    progress.advance(keys.length);
  }
  progress.finish();
}

async function copyLibraries(source: Redis, target: Redis, copied: Copied): Promise<void> {
  for (const fields of Libraries.parse((await ifAllowed(source.call("FUNCTION", "LIST", "WITHCODE"))) ?? [])) {
    const field = (name: string): string => String(fields[fields.indexOf(name) + 1]);
    try {
      await target.call("FUNCTION", "LOAD", "REPLACE", field("library_code"));
      copied.libraries++;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      copied.skipped.push({ db: 0, key: `the function library ${field("library_name")}`, reason: errorMessage(error) });
    }
  }
}

/** Copies keys with their expiry times, and functions. It only reads from the source, and leaves other keys alone. */
export async function copyFromRedis(
  address: string,
  api: Api,
  token: string,
  id: string,
  match?: string,
): Promise<Copied> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^rediss?:$/.test(url.protocol) || !url.hostname || !/^(?:\/\d*)?$/.test(url.pathname)) {
    throw new CliError("--from takes an address such as redis://:password@host:6379/0, or rediss:// for TLS.");
  }
  await api.request("GET", devicePath(id)).catch((error) => {
    const missing = error instanceof ApiError && error.code === "device_not_found";
    throw missing ? new CliError(`There is no device ${id}. Add it first: ${roostCommand()} device add ${id}`) : error;
  });
  const source = await opened(new Redis(address, NO_RETRIES), `the Redis server at ${url.host}`);
  const tunnel = await startRedisPort({ url: api.url, host: "127.0.0.1", port: 0 });
  const target = new Redis(tunnel.port, "127.0.0.1", { ...NO_RETRIES, username: id, password: token });
  const copied: Copied = { keys: 0, libraries: 0, skipped: [] };
  try {
    await opened(target, `the keyspace of ${id}`);
    for (const db of await databasesOf(source, url)) {
      if (!(await ifAllowed(target.select(db)))) {
        copied.skipped.push({ db, key: "all keys", reason: "a device has databases 0 to 15" });
        continue;
      }
      // Servers with one database may refuse SELECT.
      if (db !== 0) await source.select(db);
      await copyDatabase(source, target, db, match ?? "*", copied);
    }
    if (match === undefined) await copyLibraries(source, target, copied);
    return copied;
  } catch (error) {
    throw new CliError(`The copy stopped after ${copied.keys} keys, and can be run again: ${errorMessage(error)}`);
  } finally {
    source.disconnect();
    target.disconnect();
    await tunnel.close();
  }
}
