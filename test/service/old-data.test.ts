import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { espImage } from "../support/esp-image.ts";
import { startService } from "../support/service.ts";
import { temporaryFolder } from "../support/temporary-folder.ts";

// test/support/write-data-folder.ts adds one for each release. A released one is never written again.
const FOLDERS = join(import.meta.dirname, "../fixtures/data-folders");

async function expectEverything(service, version) {
  const { token, fleetToken, reads } = JSON.parse(readFileSync(join(FOLDERS, version, "expected.json"), "utf8"));
  const own = (path: string, json?: unknown) => service.fetch(`/v1/devices/self${path}`, { token, json });
  const ask = async (path: string, json?: unknown) => (await own(path, json)).json();

  const status = await (await service.fetch("/v1/status", { token: fleetToken })).json();
  expect(status).toMatchObject({ devices: [{ id: "porch", name: "Porch light", tags: ["garden"] }] });
  const found = await service.admin("GET", "/v1/status?q=LIGHT&tag=garden");
  expect(found.devices).toMatchObject([{ id: "porch" }]);
  expect(await ask("/history?metric=rssi")).toMatchObject({ points: [{ value: -54 }] });
  expect((await ask("/events")).events.at(-1)).toMatchObject({ type: "online" });
  expect((await ask("/logs?ring=errors")).entries[0]).toMatchObject({ message: "The bulb is out" });
  expect(await ask("/ddns")).toMatchObject({ domains: ["porch"] });
  expect(await ask("/time")).toMatchObject({ timezone: "Europe/Lisbon" });
  expect(await ask("/config")).toMatchObject({
    values: { interval: "60" },
    declaration: [{ name: "interval", min: 1 }],
  });
  expect(await ask("/commands/1")).toMatchObject({ name: "blink", state: "done", output: "blinked" });
  expect(Buffer.from(await (await own("/ota")).arrayBuffer())).toEqual(espImage({ seed: "fixture" }));
  expect(await service.admin("GET", "/v1/rollouts/1")).toMatchObject({ tag: "unused", percent: 10 });
  expect(await service.admin("GET", "/v1/notifiers")).toMatchObject({
    notifiers: [{ kind: "ntfy", tags: ["unused"] }],
  });
  for (const [command, reply] of reads) expect(await ask("/redis", command), command.join(" ")).toEqual(reply);
  expect(await ask("/redis", ["LPUSH", "readings", "new"])).toEqual({ result: 2001 });
  expect(await ask("/redis", ["ZADD", "ranking", "999.5", "new"])).toEqual({ result: 1 });
  expect(await ask("/redis", ["ZRANGE", "ranking", "999", "1001"])).toEqual({ result: ["m999", "new", "m1000"] });
}

test.each(readdirSync(FOLDERS))("opens a data folder that version %s wrote", async (version) => {
  const data = temporaryFolder();
  cpSync(join(FOLDERS, version), data, { recursive: true });
  const service = await startService({ data });
  onTestFinished(() => service.stop());
  await expectEverything(service, version);
});

test.each(readdirSync(FOLDERS))("restores a backup that version %s wrote", async (version) => {
  const service = await startService({ env: { ROOST_TOKEN_KEY: "token-key-for-tests" } });
  onTestFinished(() => service.stop());
  expect(await service.cli(["restore", join(FOLDERS, version, "backup.roost.gz"), "--yes"])).toMatchObject({ code: 0 });
  await expectEverything(service, version);
});
