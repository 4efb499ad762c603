import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { expect, test } from "vitest";
import { freshClone } from "../../support/fresh-clone.ts";
import { Shell } from "../../support/manual/shell.ts";

test("npm run dev serves a fresh clone, with secrets of its own", async () => {
  const cwd = freshClone();
  const dev = await new Shell({ cwd }).start("npm run dev -- --port 0 --inspector-port 0");
  const [, url] = await dev.printed(/Ready on .*?(http:\/\/[\w.]+:\d+)\D/);

  const { ROOST_ADMIN_TOKEN } = parseEnv(readFileSync(join(cwd, ".dev.vars"), "utf8"));
  const response = await fetch(`${url}/v1/devices`, {
    method: "POST",
    headers: { authorization: `Bearer ${ROOST_ADMIN_TOKEN}` },
    body: JSON.stringify({ id: "porch" }),
  });
  expect(response.status).toBe(201);
  expect(dev.stdout + dev.stderr).not.toContain(ROOST_ADMIN_TOKEN);
});
