import { expect } from "vitest";
import { eventually, test } from "./tab.ts";

test("the console completes, hints, remembers and keeps its connection's state", async ({ tab, device }) => {
  const input = tab.field("Redis command");
  async function run(line, reply) {
    await input.fill(line);
    await input.press("Enter");
    await eventually(() => tab.page.getByRole("log").locator("pre").last().textContent()).toBe(reply);
  }
  await tab.open(`${device.page}/console`);
  await input.fill("hgeta");
  await tab.button("HGETALL").waitFor();
  await input.press("Tab");
  expect(await input.inputValue()).toBe("HGETALL ");
  await input.fill("set k");
  await tab.sees(/SET key value \[NX\|XX\]/);

  await run("select 2", "OK");
  await run('rpush l "two words" "\\xff" ü', "(integer) 3");
  await run("lrange l 0 -1", '1) "two words"\n2) "\\xff"\n3) "ü"');
  await run("incrby n 9007199254740993", "(integer) 9007199254740993");
  await run("get l", "(error) WRONGTYPE Operation against a key holding the wrong kind of value");
  expect(await device.redis("EXISTS", "l")).toBe(0);
  await input.press("ArrowUp");
  await input.press("ArrowUp");
  expect(await input.inputValue()).toBe("incrby n 9007199254740993");
  await tab.audit();

  await run("subscribe news", '1) "subscribe"\n2) "news"\n3) (integer) 1');
  await device.redis("PUBLISH", "news", "extra");
  await tab.sees('3) "extra"');
  await tab.click("Disconnect");
  await run("dbsize", "(integer) 0");
});

test("a device command is queued, and shows its result", async ({ tab, device }) => {
  await tab.open(`${device.page}/console`);
  await tab.complete("Reboot");
  await tab.complete("Other…", { Name: "blink", Arguments: '{"times": 3, "sim": 8944500102198304826}' });
  await tab.click("Set clock");
  await tab.click("Cancel forcentp");
  await tab.button("Send forcentp again").waitFor();
  const { commands } = await device.beat();
  expect(commands).toMatchObject([
    { name: "reboot" },
    { name: "blink", args: { times: 3, sim: "8944500102198304826" } },
  ]);
  await device.post(`/commands/${commands[0].id}/result`, { ok: true });
  await device.post(`/commands/${commands[1].id}/result`, { ok: false, output: "no LED" });
  await tab.sees("no LED");
  await tab.sees("Done");
  await tab.audit();
});
