import { expect, test } from "vitest";
import { addDevice, api, refusal, request, stopClock } from "../support/worker.ts";

async function setUp() {
  const device = await addDevice();
  return {
    ...device,
    log: (body, query = "") => api("POST", `${device.path}/logs${query}`, { token: device.token, body }),
    messages: async (query = "") => (await device.get(`/logs${query}`)).entries.map(({ message }) => message),
  };
}

const lines = (count, prefix) => Array.from({ length: count }, (_, at) => `${prefix} ${at + 1}`);

test("a line is stored with its level and type, and is a sign of life", async () => {
  stopClock();
  const device = await setUp();
  expect(await device.log('{"message":"hot","level":"WARNING","type":"sensor"}')).toEqual({ stored: 1, last_seq: 1 });
  const entry = { seq: 1, time: new Date().toISOString(), level: "warn", type: "sensor", message: "hot" };
  expect(await device.get("/logs")).toEqual({ entries: [entry], next: null });
  expect((await device.get()).state).toBe("online");
});

test("Latin-1 bytes stay readable beside UTF-8, with a warning", async () => {
  const device = await setUp();
  const mixed = Buffer.concat([Buffer.from("21\xb0C in ", "latin1"), Buffer.from("Küche\r\n\0")]);
  for (const body of [mixed, "message=21%B0C+in+K%C3%BCche"]) {
    expect((await device.log(body)).warnings).toEqual([expect.stringContaining("not UTF-8")]);
  }
  expect(await device.messages()).toEqual(["21°C in Küche", "21°C in Küche"]);
});

test("a long line is cut at 4 KiB and marked", async () => {
  const device = await setUp();
  await device.log(`${"é".repeat(2048)}\n${"é".repeat(2049)}`);
  const [whole, cut] = await device.messages();
  expect(whole).toBe("é".repeat(2048));
  expect(cut).toBe(`${"é".repeat(2044)}…[cut]`);
});

test("routine lines push each other out, but not the errors", async () => {
  const device = await setUp();
  await device.log(lines(210, "bad").join("\n"), "?level=error");
  await device.log(lines(1500, "fine").join("\n"));
  await device.evict();
  expect(await device.messages("?limit=1000")).toEqual(lines(1500, "fine").slice(-1000));
  expect(await device.messages()).toEqual(lines(1500, "fine").slice(-100));
  expect(await device.messages("?ring=errors&after=0&limit=1000")).toEqual(lines(210, "bad").slice(-200));
});

test("entries are filtered, and paged forwards and backwards", async () => {
  const device = await setUp();
  const levels = ["debug", "info", "warn", "error"];
  await device.log(
    JSON.stringify(lines(8, "n").map((message, at) => ({ message, level: levels[at % 4], type: at < 4 ? "A" : "B" }))),
  );
  expect(await device.messages("?level=warn&type=b")).toEqual(["n 7", "n 8"]);
  expect(await device.messages("?level=WARNING&type=b")).toEqual(["n 7", "n 8"]);
  expect(await device.messages("?before=4&limit=2")).toEqual(["n 2", "n 3"]);
  expect(await device.messages("?ring=errors&after=4")).toEqual(["n 8"]);
  expect(await device.messages("?ring=&after=&level=&type=")).toHaveLength(8);
  const page = await device.get("/logs?after=2&limit=3");
  expect(page.entries.map(({ seq }) => seq)).toEqual([3, 4, 5]);
  expect(await device.get(`/logs?cursor=${page.next}&limit=3`)).toMatchObject({
    entries: [{ seq: 6 }, {}, {}],
    next: null,
  });
});

test("as text, a message cannot forge a line or steer a terminal", async () => {
  const device = await setUp();
  await device.log(JSON.stringify({ message: "a\nb\u001b[2J" }));
  const response = await request("GET", `${device.path}/logs?format=text`);
  expect(await response.text()).toMatch(/^\S+Z INFO {2}log a\\nb\\u001b\[2J\n$/);
});

test("clearing empties both rings, and the numbers go on", async () => {
  const device = await setUp();
  await device.log("ERROR: one\ntwo");
  await api("DELETE", `${device.path}/logs`);
  await device.evict();
  expect([await device.messages(), await device.messages("?ring=errors")]).toEqual([[], []]);
  expect((await device.log("three")).last_seq).toBe(3);
});

test("local_time gives a line its true time once the uptime is known", async () => {
  stopClock();
  const device = await setUp();
  await device.beat({ uptime: 100 });
  await device.log('{"message":"early","local_time":40000}');
  expect((await device.get("/logs")).entries[0].time).toBe(new Date(Date.now() - 60_000).toISOString());
});

test("an empty or cut-off request says what is wrong and stores nothing", async () => {
  const device = await setUp();
  expect((await refusal("POST", `${device.path}/logs`)).error).toContain("nothing to log");
  expect((await refusal("POST", `${device.path}/logs`, { body: '[{"message":"a"},{"mess' })).code).toBe("invalid_json");
  expect(await device.messages()).toEqual([]);
});

test("the level in the query may be spelled as in an entry", async () => {
  const device = await addDevice();
  await api("POST", `${device.path}/logs?level=WARNING`, { body: "low battery" });
  expect((await device.get("/logs")).entries).toMatchObject([{ level: "warn" }]);
});
