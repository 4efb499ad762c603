import { expect, test } from "vitest";
import { addImage } from "../support/firmware.ts";
import { addDevice, request } from "../support/worker.ts";

const headers = { Origin: "https://page.example" };
const corsOf = (response) =>
  Object.fromEntries([...response.headers].filter(([name]) => name.startsWith("access-control-")));
const READABLE = { "access-control-allow-origin": "*", "access-control-expose-headers": "*" };

test("a preflight needs no token, wakes no device, and allows the headers asked for but no credentials", async () => {
  const device = await addDevice();
  const asked = { "Access-Control-Request-Method": "PATCH", "Access-Control-Request-Headers": "authorization,x-own" };
  const cost = await device.cost(async () => {
    const response = await request("OPTIONS", `${device.path}/config`, {
      token: null,
      headers: { ...headers, ...asked },
    });
    expect(response.status).toBe(204);
    expect(corsOf(response)).toEqual({
      ...READABLE,
      "access-control-allow-methods": expect.stringContaining("PATCH"),
      "access-control-allow-headers": "authorization,x-own",
      "access-control-max-age": "86400",
    });
  });
  expect(cost.requests).toBe(0);
});

test("a page can read answers and refusals, which are the same as for any other caller", async () => {
  const device = await addDevice({ public: true });
  const { name, version } = await addImage();
  for (const [path, token, status] of [
    ["/v1/status?q=none", null, 200],
    [`${device.path}/badge.svg`, null, 200],
    [`${device.path}/redis/get/k`, device.token, 200],
    [`${device.path}/redis/get`, device.token, 400],
    [`${device.path}/redis/get/k`, null, 401],
    [`/v1/firmware/${name}/${version}`, undefined, 200],
    ["/nowhere", null, 404],
  ]) {
    const fromPage = await request("GET", path, { token, headers });
    const plain = await request("GET", path, { token });
    expect([fromPage.status, corsOf(fromPage), corsOf(plain)], path).toEqual([status, READABLE, {}]);
    expect(await fromPage.bytes()).toEqual(await plain.bytes());
  }
});

test("a page can open a WebSocket with a token", async () => {
  const { path, token } = await addDevice();
  const upgrade = { token: null, headers: { ...headers, Upgrade: "websocket" } };
  const { status, webSocket } = await request("GET", `${path}/resp?_token=${token}`, upgrade);
  expect(status).toBe(101);
  webSocket.accept();
  webSocket.close();
});
