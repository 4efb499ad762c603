import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { buildAll } from "../../../scripts/build/index.ts";
import { writeCertificate } from "../../support/certificate.ts";
import { espImage } from "../../support/esp-image.ts";
import { freePort } from "../../support/free-port.ts";
import { describePage, filledIn, type Page } from "../../support/manual/page.ts";
import { Shell, serviceForTest, shellAt } from "../../support/manual/shell.ts";
import { requireProgram } from "../../support/peers.ts";
import { Program } from "../../support/program.ts";
import { temporaryFolder } from "../../support/temporary-folder.ts";

// Each starts with the page's text, and changes only its name, ports, certificate and folders.

function nginx(page: Page, { folder, port, upstream, certificate, key }) {
  const site = filledIn(page.example("nginx"), {
    "listen 443": `listen 127.0.0.1:${port}`,
    "127.0.0.1:8787": upstream,
    "/etc/ssl/roost/fullchain.pem": certificate,
    "/etc/ssl/roost/privkey.pem": key,
    "/var/log/nginx/error.log": "stderr",
  });
  const spools = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`);
  const main = "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}";
  writeFileSync(join(folder, "nginx.conf"), `${main} http { access_log off; ${spools.join(" ")} ${site} }`);
  return new Program(requireProgram("nginx"), ["-p", folder, "-e", "stderr", "-c", "nginx.conf"]);
}

function caddy(page: Page, { folder, port, upstream, certificate, key }) {
  const file = filledIn(page.example("caddyfile"), {
    "{\n\tlog": "{\n\tadmin off\n\tauto_https off\n\tlog",
    "roost.example.com {": `https://127.0.0.1:${port} {\n\tbind 127.0.0.1\n\ttls ${certificate} ${key}`,
    "127.0.0.1:8787": upstream,
  });
  writeFileSync(join(folder, "Caddyfile"), file);
  const env = { XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
  return new Program(requireProgram("caddy"), ["run", "--config", "Caddyfile"], { cwd: folder, env });
}

async function accepting(port: number) {
  const socket = connect(port, "127.0.0.1");
  await once(socket, "connect");
  socket.destroy();
}

beforeAll(buildAll);

describePage("docs/self-hosting.md", (page) => {
  test("roost serve listens on the host that it is given", async () => {
    const command = filledIn(page.example("sh", "--host"), { "0.0.0.0": "127.0.0.2 --port 0 --redis-port 0" });
    const [url] = await (await new Shell().start(command)).printed(/http:\/\/127\.0\.0\.2:\d+/);
    expect((await fetch(`${url}/healthz`)).status).toBe(200);
  });

  test("systemd accepts the unit, and its command serves the folder that the page then names", async () => {
    const shell = new Shell({ replace: { "/var/lib/roost": "state", 6379: "0 --port 0" } });
    const unit = page.example("ini");
    writeFileSync(join(shell.cwd, "roost.service"), unit);
    const verify = new Program(requireProgram("systemd-analyze", "systemd"), ["verify", `${shell.cwd}/roost.service`]);
    const { code, stderr } = await verify.ended;
    expect([code, stderr.match(/.*roost\.service.*/g)]).toEqual([0, null]);

    await (await shell.start(/^ExecStart=\/usr\/bin\/env (.*)$/m.exec(unit)[1])).printed(/^Next, /m);
    const commands = page.example("sh", "systemctl").match(/(?<=^sudo )roost .*$/gm);
    expect(await shell.run(...commands)).toMatch(/^[0-9a-f]{48}$/m);
  });

  test.each([nginx, caddy].map((start) => [start.name, start]))("behind %s", async (_, start) => {
    const service = await serviceForTest({ flags: ["--trust-proxy"] });
    const { token } = await service.createDevice("porch");
    const [folder, port] = [temporaryFolder(), await freePort()];
    const keys = writeCertificate(folder);
    const proxy = start(page, { folder, port, upstream: new URL(service.url).host, ...keys });
    onTestFinished(async () => void (await proxy.stop("SIGKILL")));
    await vi.waitFor(() => accepting(port), { timeout: 30_000 }).catch(() => expect.fail(proxy.stderr));

    const url = `https://127.0.0.1:${port}`;
    const trust = { CURL_CA_BUNDLE: keys.certificate, NODE_EXTRA_CA_CERTS: keys.certificate };
    const shell = shellAt(service, { env: { ...trust, ROOST_URL: url, D: `${url}/v1/devices/self`, TOKEN: token } });
    const curl = 'curl -H "Authorization: Bearer $TOKEN"';

    // The device is at its own address: not the proxy's, and not one that it claims.
    const beat = await shell.run(`${curl} --interface 127.0.0.7 -H "X-Forwarded-For: 203.0.113.7" $D/heartbeat`);
    expect(JSON.parse(beat).public_ip).toBe("127.0.0.7");
    const socket = new WebSocket(`${url}/v1/devices/self/resp?_token=${token}`, {
      ca: readFileSync(keys.certificate),
      localAddress: "127.0.0.8",
      headers: { "X-Forwarded-For": "203.0.113.7" },
    });
    await once(socket, "open");
    socket.send("ROOST.HEARTBEAT\r\nQUIT\r\n");
    expect(`${await once(socket, "message")}`).toContain('"public_ip":"127.0.0.8"');
    const signIn = 'curl -i -X POST -H "Authorization: Bearer $ROOST_TOKEN" $ROOST_URL/v1/session';
    expect(await shell.run(signIn)).toMatch(/^set-cookie: .*; Secure/im);

    // Redis goes over a WebSocket, and messages and log lines come as events while their streams are open.
    const tunnel = await shell.start(
      filledIn(page.example("sh", "roost tunnel"), { "https://roost.example.com": `${url} --port 0` }),
    );
    const [, redisPort] = await tunnel.printed(/Redis port \S+:(\d+)/);
    const messages = await shell.start(`${curl} --no-buffer $D/redis/subscribe/door`);
    await messages.printed(/subscribe,door/);
    await shell.run(`REDIS_PORT=${redisPort} redis-cli -a "$TOKEN" PUBLISH door open\n# 1`);
    await messages.printed(/message,door,open/);
    await shell.run(`${curl} $D/logs -d first`);
    const lines = await shell.start("roost logs porch --follow");
    await lines.printed(/first/);
    await shell.run(`${curl} $D/logs -d second`);
    await lines.printed(/second/);

    // An image is larger than nginx's default limit, and HTTPUpdate needs its length over HTTP/1.0.
    const image = espImage({ size: 2 ** 21 });
    writeFileSync(join(shell.cwd, "up.bin"), image);
    await shell.run("roost firmware upload clock 2 up.bin\nroost firmware pin porch clock 2");
    const headers = await shell.run(`${curl} --http1.0 --no-alpn -D - -o down.bin $D/ota`);
    expect(headers.toLowerCase()).toContain(`content-length: ${image.length}\r`);
    expect(image.equals(readFileSync(join(shell.cwd, "down.bin")))).toBe(true);

    // Proxies log the address of a request that fails, and a router's has its token.
    await service.kill();
    expect(await shell.run('curl -i "$ROOST_URL/update?token=$TOKEN" || true')).toMatch(/^HTTP\S+ 502/);
    const { stdout, stderr } = await proxy.stop("SIGKILL");
    expect(stdout + stderr).not.toContain(token);
  });
});
