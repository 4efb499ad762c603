import { expect, test } from "vitest";
import { freshClone } from "../../support/fresh-clone.ts";
import { describePage, filledIn } from "../../support/manual/page.ts";
import { serviceForTest, shellAt } from "../../support/manual/shell.ts";
import { temporaryFolder } from "../../support/temporary-folder.ts";
import { buildSanitized } from "../bridge/build.ts";
import { Running } from "../bridge/running.ts";

describePage("firmware-bridge/README.md", (page) => {
  test("the serial lines bring the Bridge example online", { timeout: 600_000 }, async () => {
    await buildSanitized("sketches");
    const service = await serviceForTest();
    const [, token] = /TOKEN=(\S+)/.exec(await shellAt(service).run(page.example("sh", "roost device add")));
    const board = new Running("Bridge.sketch", [], temporaryFolder());
    board.type(
      filledIn(page.example("text", "wifi"), { "https://roost.example.workers.dev": service.url, "THE-TOKEN": token }),
    );
    await board.printed(/roost: online/);
    board.type("status");
    await board.printed(/LAN password: A-LAN-PASSWORD/);
  });

  test("the Linux program builds and delivers a write", { timeout: 600_000 }, async () => {
    const service = await serviceForTest();
    const env = { TOKEN: (await service.createDevice("porch")).token, MAKEFLAGS: "-j2", CXXFLAGS: "-O0" };
    const shell = shellAt(service, { cwd: freshClone(), env });
    const bridge = await shell.start(filledIn(page.example("sh", "make"), { "--listen 6380": "--listen 0" }));
    await bridge.printed(/^online$/m);
    const visits = () => service.admin("GET", "/v1/devices/porch/redis/get/visits");
    await expect.poll(visits, { timeout: 30_000 }).toEqual({ result: "1" });
  });
});
