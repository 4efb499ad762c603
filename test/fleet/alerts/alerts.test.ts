import { evictDurableObject, runDurableObjectAlarm } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, onTestFinished, test } from "vitest";
import { ddnsDevice, from } from "../../support/ddns.ts";
import { failWrites } from "../../support/faults.ts";
import { receiver } from "../../support/stand-in-client.ts";
import { addDevice, api, eventually, fleetStub, refusal, request, stopClock } from "../../support/worker.ts";

async function addNotifier(settings = {}) {
  const hook = receiver(env.ROOST_DUCKDNS_URL);
  const added = await api("POST", "/v1/notifiers", { json: { kind: "webhook", url: hook.url, ...settings } });
  const path = `/v1/notifiers/${added.id}`;
  onTestFinished(async () => void (await (await request("DELETE", path)).text()));
  const shows = (fields) =>
    eventually(async () => {
      const view = (await api("GET", "/v1/notifiers")).notifiers.find(({ id }) => id === added.id);
      expect(view).toMatchObject(fields);
      return view;
    });
  /** All that has been sent, once the outbox is empty. */
  const alerts = async () => (await shows({ pending: 0 })) && hook.bodies();
  return { ...hook, ...added, path, shows, alerts, events: async () => (await alerts()).map(({ event }) => event) };
}

/** A device that is online, with a tag of its own. Each step waits until the fleet has heard of it. */
async function scene(fields = {}) {
  const clock = stopClock();
  const tag = crypto.randomUUID();
  const device = await addDevice({ tags: [tag], period: 60, grace: 60, ...fields });
  onTestFinished(() => api("DELETE", device.path));
  const report = () => api("PATCH", device.path, { json: {} });
  const beat = async (...args) => (await device.beat(...args)) && report();
  const pass = async (seconds) => {
    clock.pass(seconds);
    await report();
    await runDurableObjectAlarm(fleetStub());
  };
  await beat();
  return { device, tag, beat, pass, notifier: (settings) => addNotifier({ tags: [tag], ...settings }) };
}

describe("what is told", () => {
  test("one outage gives one offline, by alarm, and one online; being late gives none", async () => {
    const clock = stopClock();
    const { device, beat, pass, notifier } = await scene({ name: "Porch" });
    const hook = await notifier();
    await pass(90);
    await beat();
    const due = new Date(Date.now() + 120_000).toISOString();
    clock.pass(125);
    await device.ringAlarm();
    await eventually(async () => expect(await hook.calls()).toHaveLength(1));
    await pass(3595);
    await beat();
    await beat();
    expect(await hook.alerts()).toMatchObject([
      {
        id: expect.any(String),
        event: "offline",
        device: device.id,
        time: due,
        message: expect.stringMatching(/^Porch/),
      },
      { event: "online", message: `Porch (${device.id}): Came online after 1 h` },
    ]);
  });

  test("an outage that a restore ends does not hide the next", async () => {
    const { device, pass, notifier } = await scene();
    const hook = await notifier();
    const online = await device.get();
    await pass(120);
    const offline = await device.get();
    const [event] = (await device.get("/events")).events;
    const incarnation = Date.now();
    await fleetStub().call("status.report", [{ incarnation, version: 1, device: online, events: [] }]);
    await fleetStub().call("status.report", [{ incarnation, version: 2, device: offline, events: [event] }]);
    expect(await hook.events()).toEqual(["offline", "online", "offline"]);
  });

  test("events and tags filter", async () => {
    const { tag, beat, pass, notifier } = await scene();
    const some = await notifier({
      events: "Rebooted,ip_changed,firmware_failed",
      tags: ["elsewhere", tag.toUpperCase()],
    });
    const none = await notifier({ tags: ["elsewhere"] });
    await beat({ uptime: 5000 }, from("203.0.113.1"));
    await pass(200);
    await beat({ uptime: 3, firmware_failed: "2.0" }, from("203.0.113.2"));
    expect(await some.events()).toEqual(["ip_changed", "rebooted", "firmware_failed"]);
    expect(await none.events()).toEqual([]);
  });

  test("an announced sleep gives none, until it is overslept", async () => {
    const { beat, pass, notifier } = await scene();
    const hook = await notifier();
    await beat({ next: 3600, uptime: 40 });
    await pass(3600);
    await beat({ next: 3600, uptime: 2 });
    expect(await hook.events()).toEqual([]);
    await pass(3700);
    expect(await hook.events()).toEqual(["offline"]);
  });

  test("a paused device gives none, and a pause within an outage does not double it", async () => {
    const { device, beat, pass, notifier } = await scene();
    const hook = await notifier({ remind: 600 });
    const pause = (paused) => api("PATCH", device.path, { json: { paused } });
    await pause(true);
    await beat({ uptime: 5000 });
    await pass(1000);
    await beat({ uptime: 3 });
    await pause(false);
    expect(await hook.events()).toEqual([]);
    await pass(200);
    await pause(true);
    await pass(1000);
    await pause(false);
    await beat();
    expect(await hook.events()).toEqual(["offline", "online"]);
  });

  test("reminders repeat while the device stays offline, for the notifiers that ask", async () => {
    const { beat, pass, notifier } = await scene();
    const [hook, quiet] = [await notifier({ remind: 3600 }), await notifier()];
    await pass(120);
    await pass(3599);
    expect(await hook.events()).toEqual(["offline"]);
    await evictDurableObject(fleetStub());
    await pass(1);
    await pass(3600);
    await beat({ next: 10_000 });
    await pass(3600);
    const alerts = await hook.alerts();
    expect(alerts.map(({ event, reminder }) => (reminder ? "reminder" : event)).join()).toBe(
      "offline,reminder,reminder,online",
    );
    expect(alerts[2].message).toContain("Still offline after 2 h");
    expect(await quiet.events()).toEqual(["offline", "online"]);
  });

  test("a flapping device is damped, and its last state is told once it is steady", async () => {
    const { beat, pass, notifier } = await scene();
    const hook = await notifier();
    for (let flap = 0; flap < 12; flap++) {
      await pass(130);
      await beat();
    }
    expect(await hook.events()).toEqual(["offline", "online", "offline", "online", "offline"]);
    expect((await hook.alerts())[4].message).toContain("flapping");
    await beat({ next: 10_000 });
    await pass(3600);
    expect((await hook.events()).slice(5)).toEqual(["online"]);
  });

  test("a crash loop gives three alerts, and then the newest once an hour", async () => {
    const { beat, pass, notifier } = await scene({ period: 100_000 });
    const hook = await notifier();
    for (let boot = 0; boot < 9; boot++) await beat({ boot_id: `boot${boot}`, reset_reason: `panic ${boot}` });
    expect(await hook.events()).toHaveLength(3);
    await pass(3600);
    await beat({ boot_id: "again" });
    expect((await hook.alerts()).slice(3)).toMatchObject([{ message: expect.stringContaining("panic 8") }]);
  });

  test("DDNS trouble and its end are told, also after the settings were removed and set again", async () => {
    const device = await ddnsDevice();
    const hook = await addNotifier({ events: ["ddns_failed", "ddns_recovered"] });
    await device.seenAt("10.0.0.1");
    await eventually(async () => expect(await hook.events()).toEqual(["ddns_failed"]));
    await api("DELETE", `${device.path}/ddns`);
    await api("PATCH", device.path, { json: {} });
    await device.configure({ token: device.duckdns.token });
    await device.seenAt("203.0.113.1");
    await eventually(async () => expect(await hook.events()).toEqual(["ddns_failed", "ddns_failed", "ddns_recovered"]));
  });
});

describe("the outbox", () => {
  test("retries keep their id and their order through an eviction, and the error is shown meanwhile", async () => {
    const { beat, pass, notifier } = await scene();
    const hook = await notifier();
    await hook.answer({ status: 503, body: "down for repairs" });
    await pass(120);
    await hook.shows({ pending: 1, last_error: expect.stringContaining("503: down for repairs"), last_delivery: null });
    await beat();
    await evictDurableObject(fleetStub());
    await hook.answer(null);
    await pass(2);
    const [failed, repeated, online] = await hook.alerts();
    expect([repeated, online.event]).toEqual([failed, "online"]);
    await hook.shows({ last_error: null, last_delivery: new Date().toISOString(), dropped: 0 });
  });

  test("an alert that cannot be stored comes with the device's next report, once", async () => {
    const { pass, notifier } = await scene();
    const hook = await notifier();
    const cure = await failWrites(fleetStub, "alert_outbox");
    await pass(120);
    await cure();
    expect(await hook.events()).toEqual([]);
    await pass(10);
    await pass(10);
    expect(await hook.events()).toEqual(["offline"]);
  });

  test("a receiver that hangs delays no other", async () => {
    const { beat, pass, notifier } = await scene();
    const [dead, alive] = [await notifier(), await notifier()];
    await dead.hold();
    await pass(120);
    await beat();
    expect(await alive.events()).toEqual(["offline", "online"]);
    await dead.shows({ pending: 2, last_error: null });
    await dead.hold(false);
    expect(await dead.events()).toEqual(["offline", "online"]);
  });

  test("Retry-After is honoured, and after three days the alert is given up", async () => {
    const { pass, notifier } = await scene();
    const hook = await notifier({ remind: 60 });
    await hook.answer({ status: 429, headers: { "Retry-After": "500" } });
    await pass(120);
    await hook.shows({ next_attempt: new Date(Date.now() + 500_000).toISOString() });
    await pass(499);
    await hook.shows({ pending: 1 });
    expect(await hook.calls()).toHaveLength(1);
    await pass(3 * 86_400);
    await hook.shows({ pending: 0, dropped: 1, last_error: expect.stringContaining("429") });
  });

  test("an alert that the receiver refuses does not block the next", async () => {
    const { beat, pass, notifier } = await scene();
    const hook = await notifier();
    await hook.answer({ status: 400 });
    await pass(120);
    for (const wait of [2, 4]) {
      await hook.shows({ next_attempt: new Date(Date.now() + wait * 1000).toISOString() });
      await pass(wait);
    }
    await hook.shows({ pending: 0, dropped: 1 });
    await hook.answer(null);
    await beat();
    expect(await hook.events()).toEqual(["offline", "offline", "offline", "online"]);
  });
});

describe("notifiers", () => {
  test("a test reports the receiver's answer, and no later reply shows a secret", async () => {
    const hook = await addNotifier({ tags: ["none"] });
    expect(hook.secret).toMatch(/^whsec_/);
    expect(await api("POST", `${hook.path}/test`)).toMatchObject({
      last_error: null,
      url: `${env.ROOST_DUCKDNS_URL}/***`,
    });
    expect(await hook.bodies()).toMatchObject([{ event: "test", device: null }]);
    await hook.answer({ status: 404, body: `Cannot POST /receivers/${hook.key}` });
    const refused = await refusal("POST", `${hook.path}/test`);
    expect(refused).toMatchObject({ status: 502, code: "delivery_failed", error: expect.stringContaining("404") });
    const shown = JSON.stringify([refused, await hook.shows({ last_error: refused.error })]);
    for (const secret of [hook.key, hook.secret]) expect(shown).not.toContain(secret);
  });

  test.each([
    [{ kind: "pager" }, "kind"],
    [{ url: "not an address" }, "should look like"],
    [{ kind: "telegram" }, "chat_id"],
    [{ events: ["late"] }, "events.0"],
    [{ events: ["online"], remind: 60 }, "offline"],
    [{ secret: "short" }, "whsec_"],
  ])("%j is refused", async (fields, cause) => {
    const json = { kind: "webhook", url: receiver(env.ROOST_DUCKDNS_URL).url, ...fields };
    const refused = await refusal("POST", "/v1/notifiers", { json });
    expect(refused).toMatchObject({ status: 400, error: expect.stringContaining(cause) });
  });

  test("the list is paged and limited", async () => {
    const ids = [];
    for (let count = 0; count < 20; count++) ids.push((await addNotifier({ tags: ["none"] })).id);
    await expect(addNotifier()).rejects.toThrow("too_many_notifiers");
    const first = await api("GET", "/v1/notifiers?limit=15");
    const rest = await api("GET", `/v1/notifiers?cursor=${first.next}`);
    expect([...first.notifiers, ...rest.notifiers].map(({ id }) => id).sort()).toEqual(ids.sort());
  });

  test("a removed notifier comes back from an export with its secret", async () => {
    const hook = await addNotifier({ tags: ["none"], remind: 60 });
    const { value: saved } = await fleetStub().call("notifiers.export", []);
    await api("DELETE", hook.path);
    expect(await refusal("POST", `${hook.path}/test`)).toMatchObject({ status: 404, code: "notifier_not_found" });
    expect(await fleetStub().call("notifiers.import", [[...saved, { id: "x" }]])).toMatchObject({
      ok: false,
      status: 400,
    });
    expect((await api("GET", "/v1/notifiers")).notifiers).toEqual([]);
    await fleetStub().call("notifiers.import", [saved]);
    expect((await fleetStub().call("notifiers.export", [])).value).toEqual(saved);
    expect(saved).toMatchObject([{ secret: hook.secret }]);
  });
});
