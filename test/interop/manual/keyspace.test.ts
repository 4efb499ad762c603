import { expect, test } from "vitest";
import { FIELDS } from "../../../src/model/conditions.ts";
import { describePage, filledIn } from "../../support/manual/page.ts";
import { serviceForTest, shellAt } from "../../support/manual/shell.ts";
import { Program } from "../../support/program.ts";
import { party } from "../../support/stand-in-client.ts";
import { sharedStandIns } from "../../support/stand-ins.ts";

async function porch() {
  const service = await serviceForTest();
  return { service, token: (await service.createDevice("porch")).token };
}

describePage("docs/connecting.md", (page) => {
  test("the examples print what their comments say", async () => {
    const { service, token } = await porch();
    const env = { TOKEN: token };
    await shellAt(service, { env }).run(...page.remainingCommands());

    const script = filledIn(page.example("js"), { "127.0.0.1:8787": `127.0.0.1:${service.port}` });
    const { stdout } = await new Program(process.execPath, ["-e", script], { env }).ended;
    expect(stdout.trim().split(/\s+/)).toEqual(Array.from(script.matchAll(/^\/\/ (.*)$/gm), ([, line]) => line));
  });
});

describePage("docs/redis.md", (page) => {
  test("the examples print what their comments say", async () => {
    const { service, token } = await porch();
    const printed = await shellAt(service, { env: { REDISCLI_AUTH: token } }).run(...page.remainingCommands());
    expect(printed).toContain("22.0");
  });
});

describePage("docs/scripting.md", (page) => {
  test("the script and the function each record a reading", async () => {
    const { service, token } = await porch();
    const shell = shellAt(service, { env: { REDISCLI_AUTH: token } });
    const printed = await shell.run(...page.remainingCommands(), "redis-cli LRANGE readings 0 -1");
    expect(printed.trim().split("\n")).toEqual(["21.5", "sensors", "OK", "22.0", "21.5"]);
  });
});

describePage("docs/conditions.md", (page) => {
  /** Takes out what the hour and the season change. */
  const steady = (text) =>
    text.replace(/("(?:unix_ms|utc_offset|age|tzdata|forecast_from)":)[^,}]+|,"warning":"[^"]*"/g, "$1");

  test("the examples print what their comments say, and the values outlive kill -9", async () => {
    const { service, token } = await porch();
    await shellAt(service, { env: { TOKEN: token }, steady }).run(...page.remainingCommands());

    await service.restart();
    const document = await service.admin("GET", "/v1/devices/porch/conditions?fields=temperature");
    expect(document).toMatchObject({ temperature: 12.3, place: "fixed" });
    expect(await party(await sharedStandIns(), "weather@45.52,-122.68").calls()).toHaveLength(1);
  });

  test("every field is named", () => expect(FIELDS.filter((field) => !page.text.includes(`\`${field}\``))).toEqual([]));
});
