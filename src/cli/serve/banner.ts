import { relative } from "node:path";
import { type DataFolder, DEFAULT_DATA_FOLDER } from "../data-folder.ts";
import { roostCommand, shellQuote } from "../invocation.ts";
import { hostAndPort, networkHosts, reachableHost } from "./addresses.ts";

export interface Serving {
  folder: DataFolder;
  host: string;
  port: number;
  redisPort: number;
  demo: boolean;
  trustProxy: boolean;
}

function adviceOnReach({ host, trustProxy }: Serving): string[] {
  const loopback = /^(127\.|::1$)/.test(host);
  if (loopback && !trustProxy) return ["Only this machine can connect. For devices, add --host 0.0.0.0."];
  if (!loopback && trustProxy)
    return ["Let only the proxy reach the HTTP port: any other caller can claim any address."];
  return [];
}

/** What `roost serve` says once it is ready. It names the way to the admin token, since this text ends up in logs. */
export function banner(serving: Serving): string {
  const { folder, host, port, redisPort, demo } = serving;
  const nearby = relative(process.cwd(), folder.path);
  const path = nearby === "" || nearby.startsWith("..") ? folder.path : nearby;
  const roost = (words: string) =>
    `${roostCommand()} ${words}${path === DEFAULT_DATA_FOLDER ? "" : ` --data ${shellQuote(path)}`}`;
  const local = reachableHost(host);
  return [
    demo ? "Roost is running, with simulated devices." : "Roost is running.",
    "",
    `  Address      http://${hostAndPort(local, port)}`,
    ...networkHosts(host).map((address) => `               http://${hostAndPort(address, port)}`),
    `  Redis port   ${hostAndPort(local, redisPort)}`,
    `  Data         ${folder.path}`,
    `  Admin token  ${process.env.ROOST_ADMIN_TOKEN ? "from ROOST_ADMIN_TOKEN" : `run: ${roost("admin-token")}`}`,
    "",
    ...adviceOnReach(serving),
    `Next, in another terminal: ${roost(demo ? "status" : "device add my-esp32")}`,
  ].join("\n");
}
