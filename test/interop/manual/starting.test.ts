import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../../scripts/build/refresh.ts";
import { startCloudflareApi } from "../../support/cloudflare-api.ts";
import { freshClone } from "../../support/fresh-clone.ts";
import { describePage, filledIn } from "../../support/manual/page.ts";
import { Shell, serviceForTest } from "../../support/manual/shell.ts";
import { temporaryFolder } from "../../support/temporary-folder.ts";

const FREE_PORTS = "--port 0 --redis-port 0";

describePage("README.md", (page) => {
  test("the first screen takes a fresh clone to a device online and a key read back", async () => {
    const cwd = freshClone();
    const start = filledIn(page.example("sh", "npm start"), { "npm start": `npm start -- ${FREE_PORTS}` });
    const server = await new Shell({ cwd }).start(start);
    const [, host] = await server.printed(/Address +http:\/\/(\S+).*^Next, /ms);
    const printed = await new Shell({ cwd, replace: { "127.0.0.1:8787": host } }).run(...page.remainingCommands());
    expect(printed).toMatch(/porch +online/);
    expect(printed).toContain('{"result":"412"}');
  });
});

describePage("docs/dashboard.md", (page) => {
  test("the demo starts, and the command that it names prints a token that sees its six devices", async () => {
    const shell = new Shell({ cwd: ROOT });
    const flags = `--demo ${FREE_PORTS} --data ${temporaryFolder()}`;
    const server = await shell.start(filledIn(page.example("sh", "--demo"), { "--demo": flags }));
    const [, url, command] = await server.printed(/Address +(\S+).*Admin token +run: ([^\n]+)\n/s);
    const status = await shell.run(`curl -H "Authorization: Bearer $(${command})" ${url}/v1/status?tag=simulated`);
    expect(JSON.parse(status).devices).toHaveLength(6);
  });
});

describePage("docs/deploying.md", (page) => {
  test("a fresh clone deploys, adds a device with the saved token, and replaces that token", async () => {
    const { account, env } = await startCloudflareApi();
    const cwd = freshClone();
    // The stand-in runs no Worker, so a local one with the same secret answers in its place.
    const secret = { ROOST_ADMIN_TOKEN: crypto.randomUUID() };
    const service = await serviceForTest({ env: secret });
    const shell = new Shell({ cwd, env: { ...env, ...secret } });
    const source = ". .roost/roost.env\n";
    await shell.run(filledIn(page.example("sh", source), { [source]: `${source}ROOST_URL=${service.url}\n` }));
    expect(account.secrets.get("ROOST_ADMIN_TOKEN")).toBe(secret.ROOST_ADMIN_TOKEN);
    expect(readFileSync(join(cwd, ".roost/roost.env"), "utf8")).toContain("https://roost.example.workers.dev");
    expect(await service.admin("GET", "/v1/devices/my-esp32")).toMatchObject({ state: "new" });

    const printed = await shell.run(`${page.example("sh", "secret put")}printenv ROOST_TOKEN`);
    const replaced = account.secrets.get("ROOST_ADMIN_TOKEN");
    expect(replaced).toMatch(/^[0-9a-f]{48}$/);
    expect(printed.trim().split("\n").at(-1)).toBe(replaced);
  });
});
