import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { espImage } from "../../support/esp-image.ts";
import { freePort } from "../../support/free-port.ts";
import { describePage } from "../../support/manual/page.ts";
import { serviceForTest, shellAt } from "../../support/manual/shell.ts";
import { requireProgram } from "../../support/peers.ts";
import { Program } from "../../support/program.ts";

async function kitchen(replace = {}) {
  const service = await serviceForTest();
  const { token } = await service.createDevice("kitchen", { tags: ["clocks"] });
  return {
    service,
    shell: shellAt(service, { env: { TOKEN: token }, replace }),
    key: async (name, id = "kitchen") => (await service.admin("POST", `/v1/devices/${id}/redis`, ["GET", name])).result,
  };
}

describePage("docs/remote-management.md", (page) => {
  test("settings are set, declared and moved, and a command gets its result", async () => {
    const { service, shell, key } = await kitchen();
    await shell.run(...page.remainingCommands());
    expect(await service.admin("GET", "/v1/devices/kitchen/config")).toMatchObject({
      values: { brightness: "3" },
      applied_version: 2,
      declaration: [{ name: "brightness", max: 7 }, {}, {}, { name: "api_key", secret: true }],
    });
    const blink = await service.admin("GET", "/v1/devices/kitchen/commands/2");
    expect(blink).toMatchObject({ name: "blink", state: "done", output: "blinked" });
    expect(await key("kitchen:config:controlPoint")).toBe("reset#619");
  });
});

describePage("docs/firmware.md", (page) => {
  test("an image is uploaded, pinned, rolled out and written to an update key", async () => {
    const { service, shell, key } = await kitchen();
    const image = espImage();
    writeFileSync(join(shell.cwd, "Clock.ino.bin"), image);
    await shell.run(...page.remainingCommands());
    const { url, otp } = JSON.parse(await key("kitchen:config:update"));
    expect(otp).toBe(619);
    expect(Buffer.from(await (await service.fetch(`/${url}`, { token: null })).arrayBuffer())).toEqual(image);
  });

  test("the HTTPUpdate function compiles", async () => {
    const flags = ["-std=gnu++20", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-Iarduino", "-x", "c++", "-"];
    const compiler = new Program(requireProgram("g++"), flags, {
      cwd: import.meta.dirname,
      input: page.example("cpp"),
    });
    expect(await compiler.ended).toEqual({ code: 0, stdout: "", stderr: "" });
  });
});

describePage("docs/backups.md", (page) => {
  test("a device and a fleet are saved and restored, and a Redis server is copied", async () => {
    const port = await freePort();
    const flags = ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", "--requirepass", "password"];
    const { shell, key } = await kitchen({ "localhost:6380": `127.0.0.1:${port}` });
    const redis = new Program(requireProgram("redis-server"), flags, { cwd: shell.cwd });
    onTestFinished(async () => void (await redis.stop()));
    await redis.printed(/Ready to accept/i);

    const fill = `redis-cli -a "$TOKEN" SET lux 412\nREDIS_PORT=${port} redis-cli -a password SET copied yes`;
    await shell.run(fill, ...page.remainingCommands());
    expect([await key("lux"), await key("lux", "spare"), await key("copied")]).toEqual(["412", "412", "yes"]);
  });
});
