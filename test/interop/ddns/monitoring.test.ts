import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../support/free-port.ts";
import { describePage, filledIn } from "../../support/manual/page.ts";
import { serviceForTest, shellAt } from "../../support/manual/shell.ts";
import { requireProgram, requirePythonModule } from "../../support/peers.ts";
import { Program } from "../../support/program.ts";
import { receiver } from "../../support/stand-in-client.ts";
import { startSetting } from "./setting.ts";

const A = "203.0.113.7";

let setting;
beforeAll(async () => {
  setting = await startSetting();
});
afterAll(() => setting.stop());

async function beat({ id, token }, json) {
  const { service } = setting;
  await service.fetch("/v1/devices/self/heartbeat", { token, json, headers: { "X-Forwarded-For": A } });
  const published = async () => expect((await service.admin("GET", `/v1/devices/${id}/ddns`)).state).toBe("ok");
  await vi.waitFor(published, { timeout: 30_000 });
}

async function python(args, options) {
  const { stdout, stderr } = await setting.run(requireProgram("/usr/bin/python3", "python3"), args, options);
  expect(stderr).toBe("");
  return stdout.trim();
}

describePage("docs/home-assistant.md", (page) => {
  test("the Home Assistant configuration works before and after the first heartbeat", async () => {
    requirePythonModule("jinja2", "python3-jinja2");
    requirePythonModule("yaml", "python3-yaml");
    const device = await setting.addDevice("porch");
    const token = (await shellAt(setting.service).run(page.example("sh"))).trim();
    const files = [
      fileURLToPath(new URL("home_assistant.py", import.meta.url)),
      setting.file(
        "configuration.yaml",
        filledIn(page.example("yaml", "rest:"), { "https://roost.example.com": setting.service.url }),
      ),
      setting.file("secrets.yaml", filledIn(page.example("yaml", "WRITE_TOKEN"), { WRITE_TOKEN: token })),
    ];
    expect(Object.values(JSON.parse(await python(files)))).toEqual([
      "False",
      "pending",
      ...Array(5).fill("unavailable"),
    ]);

    await beat(device, { rssi: -61, uptime: 900, free_heap: 182_000 });
    const { last_update } = await setting.service.admin("GET", "/v1/devices/porch/ddns");
    expect(JSON.parse(await python([...files, "press"]))).toEqual({
      "Porch online": "True",
      "Porch status": "success",
      "Porch address": A,
      "Porch last update": last_update.replace(/\d{3}Z/, "000Z"),
      "Porch RSSI": -61,
      "Porch uptime": 900,
      "Porch free heap": 182_000,
      "Porch update DNS": 200,
      "Porch set clock": 202,
    });
    expect(await device.duckdns.calls()).toHaveLength(2);
    const reply = await setting.service.fetch("/v1/devices/self/heartbeat", { token: device.token });
    expect((await reply.json()).commands).toMatchObject([{ name: "forcentp" }]);
  });

  test("promtool accepts the metrics, awkward text included, and Prometheus scrapes them", async () => {
    const promtool = requireProgram("promtool", "prometheus");
    const { service } = setting;
    const awkward = 'a"b\\c\nd\r} é';
    await service.admin("POST", "/v1/notifiers", { kind: "ntfy", url: receiver(setting.standIns).url });
    const device = await setting.addDevice("awkward", { name: awkward, tags: [awkward] });
    const numbers = { rssi: -70, uptime: 5, free_heap: 1, "temp °C": 1e-7, big: 1e21 };
    await beat(device, { ...numbers, version: awkward, services: { [awkward]: "ok" } });
    await service.admin("PATCH", "/v1/devices/awkward", {});

    const { token } = await service.admin("POST", "/v1/tokens", {});
    const input = await (await service.fetch("/metrics", { token })).text();
    for (const [, name] of input.matchAll(/^# TYPE (\w+)/gm)) expect(input).toContain(`\n${name}{`);
    expect(await setting.run(promtool, ["check", "metrics"], { input })).toEqual({ code: 0, stdout: "", stderr: "" });

    const values = { "roost.example.com": `"${setting.host}"`, https: "http", "2m": "1s", FLEET_TOKEN: token };
    const config = setting.file("prometheus.yml", filledIn(page.example("yaml", "scrape_configs"), values));
    const host = `127.0.0.1:${await freePort()}`;
    const flags = [`--config.file=${config}`, `--web.listen-address=${host}`, "--storage.tsdb.path=metrics"];
    const prometheus = new Program(requireProgram("prometheus"), flags, { cwd: setting.folder });
    onTestFinished(async () => void (await prometheus.stop("SIGKILL")));
    const query = `http://${host}/api/v1/query?query=roost_device_rssi_dbm{device="awkward"}`;
    const scraped = async () => (await (await fetch(query)).json()).data.result[0].value[1];
    await expect.poll(scraped, { timeout: 60_000, interval: 250 }).toBe("-70");
  });

  test("the badge needs no token once the device is public", async () => {
    await shellAt(setting.service).run(/`(roost device set .*?)`/.exec(page.text)[1]);
    const image = filledIn(page.example("markdown"), { "https://roost.example.com": setting.service.url });
    const badge = await fetch(/\((.*)\)/.exec(image)[1]);
    expect([badge.status, await badge.text()]).toEqual([200, expect.stringContaining("online")]);
  });
});

test("the badge of an awkward name is well-formed XML", async () => {
  await setting.service.createDevice("badge", { name: "<b>&\u0007\"' 庭" });
  const input = await (await setting.service.fetch("/v1/devices/badge/badge.svg")).text();
  const script =
    "import sys, xml.etree.ElementTree as xml; print(ascii(xml.parse(sys.stdin.buffer).getroot()[0].text))";
  expect(await python(["-c", script], { input })).toBe("'<b>& \"\\' \\u5ead: new'");
});

describePage("docs/alerts.md", (page) => {
  test("the commands add a notifier, and an outage gives a webhook like the one shown", async () => {
    const service = await serviceForTest();
    const [ntfy, hook] = [receiver(setting.standIns), receiver(setting.standIns)];
    const shell = shellAt(service, { replace: { "https://ntfy.sh/a-topic-nobody-can-guess": ntfy.url } });
    expect(await shell.run(...page.remainingCommands())).toContain("ntfy");
    await service.admin("POST", "/v1/notifiers", { kind: "webhook", url: hook.url });
    const { token } = await service.createDevice("porch", {
      name: "Porch light",
      tags: ["garden"],
      period: 1,
      grace: 2,
    });
    await service.fetch("/v1/devices/self/heartbeat", { token });

    await expect
      .poll(async () => [...(await ntfy.calls()), ...(await hook.calls())], { timeout: 30_000 })
      .toHaveLength(2);
    // On a busy machine the alarm may ring only once both times have passed.
    const steady = (json) => JSON.parse(json.replace(/msg_\w{24}|\d{4}-[\d:.T-]+Z|late|online/g, "…"));
    expect(steady((await hook.calls())[0].body)).toEqual(steady(page.example("json")));
  });

  test("the signature check accepts a webhook, and refuses a changed one", async () => {
    const hook = receiver(setting.standIns);
    const { id, secret } = await setting.service.admin("POST", "/v1/notifiers", { kind: "webhook", url: hook.url });
    await setting.service.admin("POST", `/v1/notifiers/${id}/test`);
    const [{ headers, body }] = await hook.calls();
    const script = `${page.example("python")}
import json, sys
secret, headers, body = json.load(sys.stdin)
print(is_genuine(secret, headers, body.encode()), is_genuine(secret, headers, body.encode() + b" "))`;
    expect(await python(["-c", script], { input: JSON.stringify([secret, headers, body]) })).toBe("True False");
  });
});
