import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { createServer } from "node:tls";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { writeCertificate } from "../../support/certificate.ts";
import { describePage, filledIn } from "../../support/manual/page.ts";
import { shellAt } from "../../support/manual/shell.ts";
import { requireProgram } from "../../support/peers.ts";
import { duckdnsAccount } from "../../support/stand-in-client.ts";
import { startSetting } from "./setting.ts";

const [A, V6] = ["203.0.113.7", "2001:db8::7"];

let setting;
let tls;
let certificate;

beforeAll(async () => {
  setting = await startSetting();
  // ddclient speaks DuckDNS's protocol only over HTTPS.
  const files = writeCertificate(setting.folder);
  certificate = files.certificate;
  const keys = { cert: readFileSync(certificate), key: readFileSync(files.key) };
  tls = createServer(keys, (socket) => pipeline(socket, connect(setting.service.port, "127.0.0.1"), socket, () => {}));
  await once(tls.listen(0, "127.0.0.1"), "listening");
});

afterAll(async () => {
  tls?.close();
  await setting.stop();
});

async function ddclient(example, token) {
  const { code } = await setting.run(requireProgram("perl"), ["-MIO::Socket::SSL", "-e1"]);
  if (code !== 0) throw new Error("ddclient has no TLS. Install it with: apt-get install libio-socket-ssl-perl");
  const config = filledIn(example, { "roost.example.com": `127.0.0.1:${tls.address().port}`, DEVICE_TOKEN: token });
  const file = setting.file("ddclient.conf", `use=ip\nip=${A}\nssl_ca_file=${certificate}\n${config}`);
  const args = ["-daemon=0", "-file", file, "-cache", join(setting.folder, `${crypto.randomUUID()}.cache`), "-verbose"];
  const { stdout, stderr } = await setting.run(requireProgram("ddclient"), args);
  return stdout + stderr;
}

async function inadyn(example, token) {
  const local = `ssl = false\ncheckip-command = "/bin/echo ${A}"\nhostname =`;
  const config = filledIn(example, { "roost.example.com": setting.host, DEVICE_TOKEN: token, "hostname =": local });
  const name = /hostname = (\S+)/.exec(config)[1];
  // Without a cached address, inadyn would look the name up in the real DNS. Later versions add the provider.
  for (const prefix of ["", "custom-"]) setting.file(`${prefix}${name}.cache`, "192.0.2.1");
  const args = ["--once", "--foreground", "--no-pidfile", "--loglevel=info", `--cache-dir=${setting.folder}`];
  const outcome = await setting.run(requireProgram("inadyn"), [...args, "-f", setting.file("inadyn.conf", config)]);
  const output = outcome.stdout + outcome.stderr;
  expect(output).toContain("Cached IP# 192.0.2.1");
  return output;
}

describePage("docs/duckdns.md", (page) => {
  const ddclientDuckdns = page.example("ini", "protocol=duckdns");
  const ddclientDyndns = page.example("ini", "protocol=dyndns2");
  const inadynDyndns = page.example("conf");
  const inadynDuckdns = filledIn(inadynDyndns, {
    "/nic/update?hostname=%h&myip=%i": "/update?domains=%h&token=%p&ip=%i",
  });

  describe.each([
    ["ddclient, duckdns", ddclient, ddclientDuckdns, /SUCCESS/, /FAILED.*KO/, /FAILED.*KO/],
    ["ddclient, dyndns2", ddclient, ddclientDyndns, /SUCCESS|nochg: No update/, /FAILED.*nohost/, /FAILED.*911/],
    ["inadyn, duckdns", inadyn, inadynDuckdns, /Successful alias table update/, /KO/, /KO/],
    ["inadyn, dyndns2", inadyn, inadynDyndns, /Successful alias table update/, /nohost/, /911/],
  ])("%s", (_, client, example, success, refused, outage) => {
    test("updates through Roost, takes an unchanged address as success, and becomes a monitored device", async () => {
      const { id, token, duckdns } = await setting.addDevice();
      expect(await client(example, token)).toMatch(success);
      expect(await client(example, token)).toMatch(success);
      expect(await duckdns.records()).toEqual({ myhome: { ipv4: A } });
      expect(await duckdns.calls()).toHaveLength(1);
      expect((await setting.service.admin("GET", `/v1/devices/${id}`)).state).toBe("online");
    });

    test("sees a foreign domain and an outage as failures", async () => {
      const { token, duckdns } = await setting.addDevice();
      const foreign = await client(example.replace("myhome", "other"), token);
      await duckdns.answer({ status: 502 });
      const down = await client(example, token);
      expect([foreign, down]).toEqual([expect.stringMatching(refused), expect.stringMatching(outage)]);
      expect(foreign + down).not.toMatch(success);
      expect(await duckdns.records()).toEqual({});
    });
  });

  test("the commands set up a device, and the curl lines move its records", async () => {
    const duckdns = await duckdnsAccount(setting.standIns, ["myhome"]);
    const shell = shellAt(setting.service, { env: { DUCKDNS_TOKEN: duckdns.token } });
    const [, token] = /TOKEN=(\S+)/.exec(await shell.run(page.example("sh", "roost ddns set")));
    const printed = await shell.run(`TOKEN=${token}`, ...page.remainingCommands());
    expect(printed).toBe(`OK\n${A}\n\nUPDATEDOKOKgood ${A},${V6}`);
    expect(await duckdns.records()).toEqual({ myhome: { ipv4: A, ipv6: V6, txt: "challenge" } });
  });
});
