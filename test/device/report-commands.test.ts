import { expect, test } from "vitest";
import { connect } from "../support/resp-socket.ts";
import { addDevice, api, request, stopClock } from "../support/worker.ts";

async function redis(device, json, token = device.token) {
  return (await request("POST", `${device.path}/redis`, { token, json })).json();
}

test("ROOST.HEARTBEAT is a heartbeat, and answers its reply as JSON", async () => {
  const device = await addDevice();
  const { result } = await redis(device, ["roost.heartbeat", '{"rssi":-54,"room":"Küche","t":nan}']);
  expect(JSON.parse(result)).toMatchObject({ period: 300, commands: [], warnings: [expect.stringContaining("t:")] });
  expect(await device.get()).toMatchObject({
    state: "online",
    heartbeat: { rssi: -54, attributes: { room: "Küche" } },
  });
});

test("ROOST.LOG stores a line, at its true time where that is told", async () => {
  stopClock();
  const device = await addDevice();
  await redis(device, ["ROOST.HEARTBEAT", '{"uptime":100}']);
  const endings = [[], ["40000"], ["5", "at", "1766000000000"], ["AT", "1766000001000"]];
  for (const [at, ending] of endings.entries()) {
    expect(await redis(device, ["ROOST.LOG", "WARN", "pump", "slow", ...ending])).toEqual({ result: at + 1 });
  }
  const { entries } = await device.get("/logs");
  expect(entries[0]).toMatchObject({ level: "warn", type: "pump", message: "slow" });
  const times = entries.map(({ time }) => Date.parse(time));
  expect(times).toEqual([Date.now(), Date.now() - 60_000, 1766000000000, 1766000001000]);
});

test("a replayed queue of log lines is not throttled, and is stored once", async () => {
  stopClock();
  const device = await addDevice();
  const json = Array.from({ length: 300 }, (_, at) => ["ROOST.ONCE", "q", at + 1, "ROOST.LOG", "info", "t", "line"]);
  for (const _ of [1, 2]) await api("POST", `${device.path}/redis/pipeline`, { token: device.token, json });
  expect((await device.get("/logs?limit=1000")).entries).toHaveLength(300);
});

test.each([
  [["ROOST.LOG", "loud", "t", "m"], "level"],
  [["ROOST.LOG", "info", "t", "m", "soon"], "local_time"],
  [["ROOST.LOG", "info", "t", "two", "more", "words"], "syntax"],
  [["ROOST.HEARTBEAT", '{"a":', "1}"], "one argument"],
  [["ROOST.HEARTBEAT", '{"a":1'], "JSON"],
])("%j is refused with the cause", async (command, cause) => {
  expect((await redis(await addDevice(), command)).error).toContain(cause);
});

test("a read token runs neither", async () => {
  const device = await addDevice();
  const token = await device.addToken("read");
  for (const command of [["ROOST.HEARTBEAT"], ["ROOST.LOG", "info", "t", "m"]]) {
    expect((await redis(device, command, token)).error).toMatch(/^NOPERM/);
  }
  expect((await device.get("/logs")).entries).toEqual([]);
});

test("ROOST.HEARTBEAT warns of text that is not UTF-8", async () => {
  const client = await connect(await addDevice());
  const warningsOf = async (room) => JSON.parse(await client.call("ROOST.HEARTBEAT", `{"room":"${room}"}`)).warnings;
  expect(await warningsOf("K\xfcche")).toEqual([expect.stringContaining("not UTF-8")]);
  expect(await warningsOf("K\xc3\xbcche")).toBeUndefined();
});
