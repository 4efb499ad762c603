import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { expect, onTestFinished, test } from "vitest";
import { buildAll } from "../../scripts/build/index.ts";
import { writeCertificate } from "../support/certificate.ts";
import { roost } from "../support/program.ts";
import { temporaryFolder } from "../support/temporary-folder.ts";

test("the CLI names a certificate that it does not trust, and its advice works", async () => {
  await buildAll();
  const { certificate, key } = writeCertificate(temporaryFolder());
  const server = createServer({ cert: readFileSync(certificate), key: readFileSync(key) }, (_, response) =>
    response.end('{"tokens": [], "next": null}'),
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const args = ["token", "list", "--url", `https://127.0.0.1:${server.address().port}`, "--token", "any"];

  expect((await roost(args).ended).stderr).toMatch(/not trusted.*NODE_EXTRA_CA_CERTS/);
  expect((await roost(args, { env: { NODE_EXTRA_CA_CERTS: certificate } }).ended).stdout).toBe("No tokens.\n");
});
