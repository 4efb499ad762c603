import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { RELEASE } from "../../../src/model/zones/index.ts";
import { connect } from "../../support/resp-socket.ts";
import { party } from "../../support/stand-in-client.ts";
import { spot } from "../../support/weather.ts";
import { addDevice, api, refusal, request, stopClock } from "../../support/worker.ts";

const TOKYO = { latitude: "35.68950", longitude: "139.69171", timezone: "Asia/Tokyo" };
const LIMA = { latitude: "-12.04318", longitude: "-77.02824", timezone: "America/Lima" };
const ADELAIDE = { latitude: -34.9287, longitude: 138.5986 };

/** A request as it reaches a Worker on Cloudflare. */
const from = (cf) => ({ cf, headers: { "CF-Connecting-IP": "198.51.100.7" } });

describe("the place", () => {
  test("is the fixed one, else the heartbeat's, else Cloudflare's guess, and each answer says which", async () => {
    const device = await addDevice();
    const used = async () => {
      const [location, time] = [await device.get("/location"), await device.get("/time")];
      const { place } = await device.get("/conditions?fields=aqi");
      expect([time.place, place, time.timezone]).toEqual([location.source, location.source, location.timezone]);
      return location;
    };
    await device.beat({}, from(TOKYO));
    expect(await used()).toMatchObject({ source: "ip", latitude: 35.69, longitude: 139.69, timezone: "Asia/Tokyo" });
    await device.beat(ADELAIDE, from(TOKYO));
    await device.beat({ rssi: -60 }, from(TOKYO));
    expect(await used()).toEqual({ source: "heartbeat", ...ADELAIDE, timezone: "Australia/Adelaide", name: null });
    const fixed = { latitude: 48.8534, longitude: 2.3488, name: "Home" };
    const view = { source: "fixed", ...fixed, timezone: "Europe/Paris" };
    expect(await api("PUT", `${device.path}/location`, { json: fixed })).toEqual(view);
    await device.evict();
    expect(await used()).toEqual(view);
    await api("DELETE", `${device.path}/location`);
    expect((await used()).source).toBe("heartbeat");
    await device.beat({ latitude: 0, longitude: 0 }, from(TOKYO));
    expect((await used()).source).toBe("ip");
  });

  test("is not taken from an admin's, an app's or a reader's address", async () => {
    const device = await addDevice();
    for (const token of [undefined, await device.addToken("write"), await device.addToken("read")]) {
      for (const route of ["time", "conditions"]) {
        expect(await refusal("GET", `${device.path}/${route}`, { token, ...from(LIMA) })).toEqual({
          status: 409,
          code: "no_location",
          error: expect.stringMatching(/no known place.*PUT .*\/location.*heartbeat/),
        });
      }
    }
    expect(Object.values(await device.get("/location"))).toEqual(Array(5).fill(null));
    expect((await device.get()).state).toBe("new");
  });

  test("comes with the hardware's very first request, which is a sign of life", async () => {
    const device = await addDevice();
    const time = await api("GET", "/v1/devices/self/time", { token: device.token, ...from(LIMA) });
    expect(time).toMatchObject({ timezone: "America/Lima", place: "ip" });
    expect((await device.get()).state).toBe("online");
  });

  test("comes with the hardware's socket", async () => {
    const device = await addDevice();
    const { cf, headers } = from(TOKYO);
    const upgrade = { token: device.token, cf, headers: { ...headers, Upgrade: "websocket" } };
    const { webSocket } = await request("GET", `${device.path}/resp`, upgrade);
    webSocket.accept();
    expect((await device.get("/location")).timezone).toBe("Asia/Tokyo");
    webSocket.close(1000);
  });

  test("costs a heartbeat a row only when the guess changes", async () => {
    stopClock();
    const device = await addDevice();
    await device.beat({}, from(TOKYO));
    await api("PATCH", device.path, { json: { name: "Settled" } });
    const rows = async (cf) => (await device.cost(() => device.beat({}, from(cf)))).rows_written;
    await rows(TOKYO);
    await device.evict();
    expect([await rows(TOKYO), await rows({}), await rows(LIMA), await rows(LIMA)]).toEqual([1, 1, 2, 1]);
  });

  test("takes numbers as text, a zone in any case, 0 as a coordinate, and its own view", async () => {
    const device = await addDevice();
    const put = (json) => api("PUT", `${device.path}/location`, { json });
    const view = await put({ latitude: " 40.7 ", longitude: "-74", timezone: "america/new york" });
    expect(view).toMatchObject({ latitude: 40.7, longitude: -74, timezone: "America/New_York" });
    expect(await put(view)).toEqual(view);
    expect(await put({ latitude: 0, longitude: 0, timezone: "" })).toMatchObject({ latitude: 0, timezone: "Etc/GMT" });
    for (const [latitude, longitude] of [
      [90, 180],
      [-90, -180],
    ]) {
      expect((await put({ latitude, longitude })).timezone).toEqual(expect.any(String));
    }
  });

  test("refuses what is no place, and keeps the old one", async () => {
    const device = await addDevice();
    const view = await api("PUT", `${device.path}/location`, { json: ADELAIDE });
    for (const [json, named] of [
      [{ latitude: 91, longitude: 0 }, "latitude"],
      [{ latitude: 1 }, "longitude"],
      [{ latitude: "", longitude: null }, "latitude"],
      [{ ...ADELAIDE, timezone: "Mars/Olympus" }, "such as Europe/Paris"],
      [{ ...ADELAIDE, time_zone: "Europe/Paris" }, "time_zone"],
    ]) {
      const answer = await refusal("PUT", `${device.path}/location`, { json });
      expect(answer).toMatchObject({ status: 400, error: expect.stringContaining(named) });
    }
    expect(await device.get("/location")).toEqual(view);
  });
});

describe("the time", () => {
  test("has the zone's offset now and its rules, for a device with no place too", async () => {
    stopClock();
    const device = await addDevice();
    vi.setSystemTime(Date.UTC(new Date().getUTCFullYear() + 1, 0, 15));
    expect(await device.get("/time?timezone=australia/adelaide")).toMatchObject({
      unix_ms: Date.now(),
      timezone: "Australia/Adelaide",
      utc_offset: 37_800,
      posix_tz: "ACST-9:30ACDT,M10.1.0,M4.1.0/3",
      place: null,
      tzdata: RELEASE,
    });
    expect(await device.get("/time?timezone=Etc/GMT+5")).toMatchObject({ utc_offset: -18_000, posix_tz: "<-05>5" });
    expect((await refusal("GET", `${device.path}/time?timezone=Paris`)).status).toBe(400);
    vi.setSystemTime(Date.now() + 2 * 366 * 86_400_000);
    expect((await device.get("/time?timezone=UTC")).warning).toContain("over a year old");
  });

  test("calls no outside service, but takes the forecast's word on the zone once it has it", async () => {
    const [device, here] = [await addDevice(), spot("europe")];
    await here.weather.set({ timezone: "Asia/Kathmandu" });
    await device.beat(here.point);
    expect((await device.get("/time")).timezone).toMatch(/^(Europe|Etc)\//);
    expect(await here.counts()).toEqual({ weather: 0, air: 0, alerts: 0, marine: 0 });
    await device.get("/conditions?fields=temperature");
    expect(await device.get("/time")).toMatchObject({ timezone: "Asia/Kathmandu", utc_offset: 20_700 });
  });

  test("ROOST.TIME answers the same, in a transaction too, and writes no row", async () => {
    stopClock();
    const device = await addDevice();
    const client = await connect(device, { token: await device.addToken("read") });
    expect(await client.call("ROOST.TIME")).toMatch(/^-ERR The device has no known place/);
    expect(await client.call("ROOST.TIME", "Nowhere")).toMatch(/^-ERR .*such as Europe\/Paris/);
    expect(await client.call("ROOST.TIME", "UTC", "UTC")).toMatch(/^-ERR syntax error/);
    expect(JSON.parse(await client.call("ROOST.TIME", "utc"))).toEqual(await device.get("/time?timezone=UTC"));
    await api("PUT", `${device.path}/location`, { json: ADELAIDE });
    expect((await device.cost(() => client.call("ROOST.TIME"))).rows_written).toBe(0);
    const [{ result }] = await api("POST", `${device.path}/redis/multi-exec`, { json: [["ROOST.TIME"]] });
    expect(JSON.parse(result)).toEqual(await device.get("/time"));
  });
});

describe("/v1/places", () => {
  const find = async (q, more = "") => (await api("GET", `/v1/places?q=${encodeURIComponent(q)}${more}`)).places;

  test("finds places by name, and a result can be sent as a location", async () => {
    const [place, ...others] = await find(" São Paulo ");
    const where = { name: "São Paulo", latitude: -23.5475, longitude: -46.63611, timezone: "America/Sao_Paulo" };
    expect([place, others]).toEqual([{ ...where, region: "São Paulo", country: "Brazil", country_code: "BR" }, []]);
    const device = await addDevice();
    expect(await api("PUT", `${device.path}/location`, { json: place })).toEqual({ source: "fixed", ...where });
    expect(await find("Singapore")).toMatchObject([{ region: null }]);
    expect(await find("Paris", "&limit=2")).toHaveLength(2);
    expect(await find("Nowhere&count=0")).toEqual([]);
  });

  test.each([
    ["Paris", "Île-de-France"],
    ["Paris, Texas", "Texas"],
    ["paris,TX,us", "Texas"],
    ["Paris, United States", "Tennessee"],
    ["Portland, ME", "Maine"],
  ])("%s is in %s", async (q, region) => {
    expect(await find(q, "&limit=1")).toMatchObject([{ region }]);
  });

  test("names a failure, keeps an answer for 15 minutes, and needs two letters", async () => {
    const clock = stopClock();
    const name = crypto.randomUUID();
    const service = party(env.ROOST_WEATHER_URL, `search@${name}`);
    await service.answer({ status: 500 });
    const failure = await refusal("GET", `/v1/places?q=${name}`);
    expect(failure).toMatchObject({ status: 502, error: expect.stringContaining("Open-Meteo's place search") });
    await service.answer(null);
    for (const seconds of [0, 1, 900]) {
      clock.pass(seconds);
      await find(name, "&language=de-AT");
    }
    expect((await service.calls()).map(({ query }) => query.language)).toEqual(["en", "de", "de"]);
    expect((await refusal("GET", "/v1/places?q=P")).status).toBe(400);
  });

  test("refuses a language that would make a pattern backtrack", async () => {
    const { error } = await refusal("GET", `/v1/places?q=Paris&language=en${"_".repeat(200)}!`);
    expect(error).toContain("use a language code");
  });
});
