import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { callerOf } from "../../../src/api/caller.ts";
import { redisShortcut } from "../../../src/api/redis/shortcut.ts";
import { addDevice, api, request } from "../../support/worker.ts";

const SHORT = [
  ["GET", "/get/k"],
  ["GET", "/GET/%6b/"],
  ["GET", "/set/k/v?EX=1000&_ignored=1"],
  ["GET", "/nonsense"],
  ["GET", "/pipeline"],
  ["GET", "/get/k", { headers: { "Upstash-Response-Format": "resp2" } }],
  ["GET", "/get/k", { headers: { "Upstash-Response-Format": "xml" } }],
  ["POST", "", { body: '["GET", "k"]' }],
  ["POST", "", { body: "{" }],
  ["POST", "/set/k", { body: "v" }],
  ["POST", "/multi-exec", { body: '[["GET", "k"]]', headers: { "Upstash-Encoding": "base64" } }],
];

async function whole(answer) {
  const response = await answer;
  return {
    status: response.status,
    headers: [...response.headers],
    body: new TextDecoder().decode(await response.arrayBuffer()),
  };
}

function shortcut(token, method, path, { headers, body } = {}) {
  const init = { method, body, headers: { Authorization: `Bearer ${token}`, ...headers } };
  return redisShortcut(new Request(`http://roost.test/v1/devices/self/redis${path}`, init), env);
}

async function expectSameAnswers(device, token) {
  for (const [method, path, options] of SHORT) {
    const routed = await whole(request(method, `${device.path}/redis${path}`, { token, ...options }));
    const short = await whole(shortcut(token, method, path, options));
    expect(short, `${method} ${path}`).toEqual({ ...routed, headers: expect.anything() });
    expect(routed.headers).toEqual(expect.arrayContaining(short.headers));
  }
}

test.each(["device", "read"])("a %s token gets the routes' answers, also once it is revoked", async (role) => {
  const device = await addDevice();
  const { id, token } = await api("POST", `${device.path}/tokens`, { json: { role } });
  callerOf(token, env);
  await api("GET", `${device.path}/redis/set/k/v`);
  await expectSameAnswers(device, token);
  await api("DELETE", `${device.path}/tokens/${id}`);
  await expectSameAnswers(device, token);
  expect((await shortcut(token, "POST", "", { body: "{" })).status).toBe(401);
});

test("whatever needs the router is left to it", async () => {
  const { token } = await addDevice();
  expect(shortcut(token, "GET", "/get/k")).toBeUndefined();
  callerOf(token, env);
  callerOf(env.ROOST_ADMIN_TOKEN, env);
  expect(shortcut(env.ROOST_ADMIN_TOKEN, "GET", "/get/k")).toBeUndefined();
  for (const method of ["HEAD", "DELETE"]) expect(shortcut(token, method, "/get/k")).toBeUndefined();
  for (const path of ["", "/", "?x", "x"]) expect(shortcut(token, "GET", path)).toBeUndefined();
});
