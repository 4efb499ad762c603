// On plain HTTP under a name, as on a LAN, a browser sends no Sec-Fetch-Site, and another port gets the dashboard's
// cookie. That is the weakest case, so both servers are reached as roost.test, which Chromium maps to loopback.
import { once } from "node:events";
import { createServer } from "node:http";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { requireProgram } from "../support/peers.ts";
import { startService } from "../support/service.ts";

const site = createServer((_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end("<body>"));
let service, browser, roost, token;

beforeAll(async () => {
  service = await startService();
  roost = service.url.replace("127.0.0.1", "roost.test");
  ({ token } = await service.createDevice("shed"));
  await service.admin("PATCH", "/v1/devices/shed", { public: true });
  await service.createDevice("private");
  await once(site.listen(0, "127.0.0.1"), "listening");
  const args = ["--disable-gpu", "--host-resolver-rules=MAP roost.test 127.0.0.1, MAP * ~NOTFOUND"];
  browser = await chromium.launch({ executablePath: requireProgram("chromium"), args });
});
afterAll(() => Promise.all([browser?.close(), service?.stop(), site.close()]));

async function visitSite(page) {
  await page.goto(`http://roost.test:${site.address().port}/`);
  return page;
}

test("Upstash's SDK works from a page of another origin", async () => {
  const page = await visitSite(await browser.newPage());
  const contents = 'import { Redis } from "@upstash/redis"; globalThis.Redis = Redis;';
  const bundle = await build({ stdin: { contents, resolveDir: import.meta.dirname }, bundle: true, write: false });
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  const results = await page.evaluate(
    async (options) => {
      const redis = new Redis(options);
      const subscriber = redis.subscribe("news");
      await new Promise((resolve) => subscriber.on("subscribe", resolve));
      const heard = new Promise((resolve) => subscriber.on("message", ({ message }) => resolve(message)));
      await redis.publish("news", "hello");
      await redis.set("room", "Küche");
      const refused = await redis.incr("room").catch((error) => error.message);
      return [await heard, await redis.multi().get("room").incr("n").exec(), refused];
    },
    { url: `${roost}/v1/devices/shed/redis`, token },
  );
  expect(results).toEqual(["hello", ["Küche", 1], expect.stringContaining("not an integer")]);
});

test("a page reads the public status, the badge and a refusal, and changes a setting with its token", async () => {
  const page = await visitSite(await browser.newPage());
  const [status, badge, challenge, config] = await page.evaluate(
    async ({ roost, token }) => {
      const device = `${roost}/v1/devices/shed`;
      const change = { method: "PATCH", headers: { Authorization: `Bearer ${token}` }, body: '{"level": 3}' };
      return [
        await (await fetch(`${roost}/v1/status`)).json(),
        await (await fetch(`${device}/badge.svg`)).text(),
        (await fetch(device)).headers.get("WWW-Authenticate"),
        await (await fetch(`${device}/config`, change)).json(),
      ];
    },
    { roost, token },
  );
  expect(status.devices.map(({ id }) => id)).toEqual(["shed"]);
  expect(badge).toContain("<title>shed: ");
  expect(challenge).toContain("Bearer");
  expect(config.values).toEqual({ level: "3" });
});

test("a page cannot use the dashboard's sign-in, even where the browser sends its cookie", async () => {
  const page = await browser.newPage();
  const reads = ["/v1/session", "/v1/devices/private", "/v1/devices/private/logs?format=text", "/v1/fleet/backup"];
  await page.goto(`${roost}/healthz`);
  const csrf = await page.evaluate(
    async ({ reads, token }) => {
      const signIn = await fetch("/v1/session", { method: "POST", headers: { Authorization: `Bearer ${token}` } });
      for (const path of reads) await (await fetch(path)).text();
      return (await signIn.json()).session.csrf;
    },
    { reads, token: service.adminToken },
  );

  await visitSite(page);
  const attempt = (path, init) =>
    page.evaluate(
      ([url, init]) =>
        fetch(url, init).then(
          (response) => response.text(),
          () => "blocked",
        ),
      [roost + path, init],
    );
  // The cookie does go along: this answer is the admin's, and only the browser keeps it from the page.
  const opaque = page.waitForResponse(`${roost}/v1/tokens`);
  await attempt("/v1/tokens", { credentials: "include", mode: "no-cors" });
  expect((await opaque).status()).toBe(200);

  for (const path of reads) {
    expect(await attempt(path, { cache: "force-cache" }), path).toMatch(/^blocked$|"unauthorized"|"session":null/);
    expect(await attempt(path, { credentials: "include" }), path).toBe("blocked");
  }
  for (const headers of [{}, { "X-Roost-CSRF": csrf }]) {
    const change = { method: "POST", credentials: "include", headers };
    expect(await attempt("/v1/devices/private/redis/set/k/v", change)).toBe("blocked");
  }
  expect(await service.admin("GET", "/v1/devices/private/redis/dbsize")).toEqual({ result: 0 });

  // Nor can it sign the visitor in as someone else.
  for (const credentials of ["include", "omit"]) {
    const { token } = await service.admin("POST", "/v1/tokens", {});
    await attempt("/v1/session", { method: "POST", credentials, headers: { Authorization: `Bearer ${token}` } });
  }
  expect(await (await page.goto(`${roost}/v1/session`)).json()).toMatchObject({ session: { role: "admin" } });
});
