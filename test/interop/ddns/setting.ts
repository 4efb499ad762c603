import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Program } from "../../support/program.ts";
import { startService } from "../../support/service.ts";
import { duckdnsAccount } from "../../support/stand-in-client.ts";
import { startStandIns } from "../../support/stand-ins.ts";

/** `roost serve` with the DuckDNS stand-in behind it, and a folder for the peers' files. */
export async function startSetting() {
  const standIns = await startStandIns();
  const service = await startService({ env: { ROOST_DUCKDNS_URL: standIns.url }, flags: ["--trust-proxy"] });
  const folder = mkdtempSync(join(tmpdir(), "roost-ddns-"));
  const noProxy = { http_proxy: undefined, https_proxy: undefined, ALL_PROXY: undefined, all_proxy: undefined };
  return {
    service,
    folder,
    standIns: standIns.url,
    host: new URL(service.url).host,
    run: (program, args, options = {}) =>
      new Program(program, args, { cwd: folder, ...options, env: { ...noProxy, ...options.env } }).ended,
    file(name, text) {
      writeFileSync(join(folder, name), text, { mode: 0o600 });
      return join(folder, name);
    },
    async addDevice(id = crypto.randomUUID(), fields = {}) {
      const duckdns = await duckdnsAccount(standIns.url, ["myhome", "other"]);
      const { token } = await service.createDevice(id, fields);
      await service.admin("PUT", `/v1/devices/${id}/ddns`, { domains: ["myhome"], token: duckdns.token });
      return { id, token, duckdns };
    },
    async stop() {
      await service.stop();
      standIns.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
