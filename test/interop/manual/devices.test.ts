import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describePage } from "../../support/manual/page.ts";
import { serviceForTest, shellAt } from "../../support/manual/shell.ts";

describePage("docs/api.md", (page) => {
  test("the variables hold working tokens, and an error reads as shown", async () => {
    const service = await serviceForTest();
    const shell = shellAt(service, { env: { ROOST_URL: undefined, ROOST_TOKEN: undefined } });
    symlinkSync(service.data, join(shell.cwd, ".roost"));
    await shell.run(...page.remainingCommands());
    const asked = (token, id) => shell.run(`curl -H "Authorization: Bearer ${token}" $ROOST_URL/v1/devices/${id}`);
    expect(await asked("$ROOST_TOKEN", "porch")).toContain('"id":"porch"');
    expect(await asked("$TOKEN", "self")).toContain('"id":"porch"');
    expect(await (await service.fetch("/v1/devices/nobody")).json()).toEqual(JSON.parse(page.example("json")));
  });

  // test/interop/cors.test.ts makes such calls from a browser.
  test("the script of a web page reads the status and a key", async () => {
    const service = await serviceForTest();
    await service.createDevice("shed", { public: true });
    await service.admin("POST", "/v1/devices/shed/redis/set/temperature/21");
    const body = `return (async () => { ${page.example("js")}; return [devices.length, await reply.json()]; })()`;
    const script = new Function("roostUrl", "readToken", body);
    expect(await script(service.url, await service.createToken("shed", "read"))).toEqual([1, { result: "21" }]);
  });
});

describePage("docs/devices.md", (page) => {
  test("a device is added, reports and logs, and can post the status document", async () => {
    const service = await serviceForTest();
    const shell = shellAt(service);
    const { token } = JSON.parse(await shell.run(page.example("sh", '"id": "shed"')));
    const printed = await shell.run(`TOKEN=${token}`, ...page.remainingCommands());
    expect(printed).toMatch(/"unix_ms".*"counts".*ERROR pump stalled/s);

    const body = page.example("json");
    const reply = await service.fetch("/v1/devices/self/heartbeat", { method: "POST", token, body });
    expect(await reply.json()).not.toHaveProperty("warnings");
    const { log, ...fields } = JSON.parse(body);
    const document = await service.admin("GET", "/v1/devices/shed/api/status");
    expect(Object.keys(document)).toEqual(expect.arrayContaining(Object.keys(fields)));
    expect(document.log).toContainEqual(log[0]);
  });
});

describePage("docs/cli.md", (page) => {
  test("a device is added, looked at, given tokens and erased", async () => {
    const service = await serviceForTest();
    const printed = await shellAt(service).run(...page.remainingCommands());
    expect(printed).toMatch(/Porch light.*Home Assistant.*Prometheus/s);
    expect((await service.fetch("/v1/devices/porch")).status).toBe(404);
  });
});
