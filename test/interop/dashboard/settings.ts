import { expect } from "vitest";
import { test } from "./tab.ts";

const DECLARATION = {
  brightness: { type: "integer", min: 1, max: 15, default: 8, label: "Brightness", group: "Display" },
  face: { options: ["digits", "words"], default: "digits", label: "Face", group: "Display" },
  seconds: { type: "boolean", default: true, label: "Show seconds" },
  greeting: { type: "string", label: "Greeting" },
  pin: { type: "string", secret: true, advanced: true, label: "Menu PIN" },
};

test("the form follows the declaration, sends only what was touched, and goes from pending to applied", async ({
  tab,
  service,
  device,
}) => {
  await service.admin("PUT", `${device.path}/config/declaration`, DECLARATION);
  await service.admin("PATCH", `${device.path}/config`, { pin: "2468", greeting: "hi", legacy: "x" });
  await tab.open(`${device.page}/settings`);
  await tab.fill({ Brightness: "12", Face: "words", "Show seconds": false, legacy: "" });
  expect(await tab.field("Menu PIN").isVisible()).toBe(false);
  await tab.page.getByText("Advanced").click();
  expect(await tab.field("Menu PIN").inputValue()).not.toBe("2468");
  await tab.audit();

  await service.admin("PATCH", `${device.path}/config`, { greeting: "set elsewhere" });
  await tab.click("Save settings");
  await tab.sees("Settings saved");
  await tab.sees("Pending");
  const { values, version } = await device.get("/config?reveal=true");
  expect(values).toEqual({ brightness: "12", face: "words", seconds: "0", greeting: "set elsewhere", pin: "2468" });
  expect([await tab.field("Face").inputValue(), await tab.field("Greeting").inputValue()]).toEqual([
    "words",
    "set elsewhere",
  ]);
  await device.beat({ config_version: version });
  await tab.sees("Applied");
});

test("settings are added, exported, and imported with each bad value named", async ({ tab, service, device }) => {
  await tab.open(`${device.page}/settings`);
  await tab.sees("No settings yet");
  await tab.complete("Add a setting", { Name: "pin", Value: "2468" });
  await service.admin("PUT", `${device.path}/config/declaration`, DECLARATION);
  const exported = JSON.parse(String(await tab.download("Export")));
  expect(exported.values).toEqual({ pin: "2468" });
  Object.assign(exported.values, { greeting: "hello", brightness: 99, old: 1 });
  await tab.complete("Import", { "Settings file": Buffer.from(`\ufeff${JSON.stringify(exported)}\r\n`, "utf16le") });
  for (const text of ["Imported 2 settings", "brightness: it must be from 1 to 15", "Unknown to this firmware: old"])
    await tab.sees(text);
  expect(await tab.field("Greeting").inputValue()).toBe("hello");
});

test("an import says when it had to guess the file's encoding", async ({ tab, device }) => {
  await tab.open(`${device.page}/settings`);
  await tab.complete("Import", { "Settings file": Buffer.from("greeting=olá", "latin1") });
  await tab.sees("read as Windows-1252");
});

test("a backup is downloaded and restored, and a cut-off one is refused", async ({ tab, device }) => {
  await device.redis("SET", "k", "before");
  await tab.open(`${device.page}/settings`);
  const backup = await tab.download("Back up");
  await device.redis("SET", "k", "after");
  await tab.click("Restore");
  await tab.submit({ "Backup file": backup.subarray(0, -100) });
  await tab.page.getByRole("dialog").getByRole("alert").waitFor();
  await tab.expectRefusal(400);
  expect(await device.redis("GET", "k")).toBe("after");
  await tab.submit({ "Backup file": backup });
  await tab.sees(`Restored the backup of ${device.id}`);
  expect(await device.redis("GET", "k")).toBe("before");
});
