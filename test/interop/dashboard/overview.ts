import { expect } from "vitest";
import { duckdnsAccount, party } from "../../support/stand-in-client.ts";
import { sharedStandIns } from "../../support/stand-ins.ts";
import { eventually, test } from "./tab.ts";

test("a device's page shows its outage, charts, diagnostics, events and usage", async ({ tab, service, device }) => {
  await device.beat({ rssi: -80, free_heap: 2048, lux: 11 });
  await service.admin("PATCH", device.path, { period: 1, grace: 1 });
  await eventually(async () => (await device.get()).state).toBe("offline");
  await service.admin("PATCH", device.path, { period: 300 });
  await device.beat({ rssi: -61, free_heap: 153_600, lux: 42, services: { ntp: "ok", mqtt: "refused by the broker" } });

  await tab.open(device.page);
  await tab.sees(/\d% · 1 outage/, tab.card("Uptime"));
  expect(await tab.page.locator(".uptime [data-tone=offline]").count()).toBeGreaterThan(0);
  await eventually(() => tab.page.locator("figcaption").allTextContents()).toEqual([
    "Signal-61 dBm",
    "Free heap150 KiB",
    "lux42",
  ]);
  await tab.field("lux, reading").press("ArrowLeft");
  await eventually(() => tab.page.locator("figcaption strong").last().innerText()).toBe("11");
  await tab.sees("refused by the broker", tab.card("Diagnostics"));
  await tab.sees(/offline/i, tab.card("Events"));
  await tab.sees("672 of 100,000", tab.card("Usage"));
  await tab.audit();

  await tab.click("Pause");
  await tab.sees("Paused", tab.page.locator(".device-heading"));
  expect((await device.get()).state).toBe("paused");
  await tab.click("Resume");
  await tab.button("Pause").waitFor();
  expect((await device.get()).paused).toBe(false);
});

test("a device that was never seen shows its exact period, and no uptime bar", async ({ tab, service, device }) => {
  await service.admin("PATCH", device.path, { period: 90 });
  await tab.open(device.page);
  await tab.sees("Counted from the first heartbeat", tab.card("Uptime"));
  await tab.sees("90 s", tab.card("Uptime"));
  expect(await tab.page.locator(".uptime").count()).toBe(0);
});

test("DuckDNS is set up, counts down, updates on request, shows a failure and is turned off", async ({
  tab,
  service,
  device,
}) => {
  const account = await duckdnsAccount(await sharedStandIns(), ["myhome"]);
  await tab.open(`${device.page}/manage`);
  await tab.complete("Set up DuckDNS", {
    Domains: "MyHome.duckdns.org",
    "DuckDNS token": account.token,
    Refresh: "300",
    "Roost is on": true,
  });
  await device.beat();
  await eventually(async () => (await device.get("/ddns")).state).toBe("ok");
  await tab.follow("Overview");
  await tab.sees("192.0.2.200", tab.card("DuckDNS"));
  const countdown = () => tab.page.getByRole("timer").innerText();
  const first = await countdown();
  expect(first).toMatch(/^in [45]:\d\d$/);
  await eventually(countdown).not.toBe(first);

  await account.set({ detected: "192.0.2.77" });
  await tab.click("Update now");
  await tab.sees("192.0.2.77", tab.card("DuckDNS"));
  await account.answer({ body: "KO" });
  await tab.click("Update now");
  await tab.sees("Failing", tab.card("DuckDNS"));
  await tab.expectRefusal(502);
  await tab.audit();

  await tab.follow("Manage");
  await tab.complete("Turn off");
  await tab.button("Set up DuckDNS").waitFor();
  expect((await service.fetch(`${device.path}/ddns`)).status).toBe(404);
});

test("a place is found by name or typed, and its conditions are shown with their credits", async ({ tab, device }) => {
  const card = tab.card("Conditions");
  await tab.open(device.page);
  await tab.click("Place");
  await tab.fill({ "Town or postal code": "Sydney" });
  await tab.sees("Australia");
  await tab.audit();
  await tab
    .button(/^Sydney/)
    .first()
    .click();
  for (const text of [
    "Sydney · Australia/Sydney",
    "12°",
    "Partly cloudy",
    "Next high",
    "not for navigation",
    "Open-Meteo.com",
  ]) {
    await tab.sees(text, card);
  }
  await tab.audit();
  await tab.click("°C, switch to imperial");
  await tab.sees("mph", card);

  await party(await sharedStandIns(), "air@10.5,20.5").answer({ status: 500 });
  await tab.click("Place");
  await tab.page.getByText("Give coordinates").click();
  await tab.submit({ Latitude: "10.5", Longitude: "20.5" });
  await tab.sees("The air quality is missing", card);
  expect(await device.get("/location")).toMatchObject({ source: "fixed", latitude: 10.5 });

  await device.beat({ latitude: 48.85, longitude: 2.35 });
  await tab.click("Place");
  await tab.click("Forget the fixed place");
  await tab.sees("48.85, 2.35, from its heartbeat", card);
  await tab.click("Show the weather there");
  await tab.sees("Partly cloudy", card);
});
