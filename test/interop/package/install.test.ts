import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { offlineWrangler } from "../../support/cloudflare-api.ts";
import { freshClone } from "../../support/fresh-clone.ts";
import { requireProgram } from "../../support/peers.ts";
import { Program, USER_PATH } from "../../support/program.ts";
import { temporaryFolder } from "../../support/temporary-folder.ts";

const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];
const SYSTEM_NODE = execFileSync("node", ["--version"], { env: { PATH: USER_PATH }, encoding: "utf8" }).trim();

async function succeed(cwd: string, command: string, args: string[], env = {}) {
  const { code, stdout, stderr } = await new Program(command, args, { cwd, env: { PATH: USER_PATH, ...env } }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

async function globallyFromTarball(prefix: string) {
  const tarball = await succeed(freshClone(), "npm", ["pack", "--silent", "--pack-destination", prefix]);
  await succeed(prefix, "npm", [...INSTALL, "--global", "--prefix", prefix, `./${tarball.trim()}`]);
  return { roost: join(prefix, "bin/roost"), installed: join(prefix, "lib/node_modules/roost-edge") };
}

/** npm clones the repository, installs its development packages and builds it, with nothing from this checkout. */
async function fromGit(project: string) {
  const repository = freshClone();
  const settings = ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], ["commit", "--no-verify", "--message", "Roost"]]) {
    await succeed(repository, requireProgram("git"), [...settings, ...args]);
  }
  writeFileSync(join(project, "package.json"), "{}");
  await succeed(project, "npm", [...INSTALL, `git+${pathToFileURL(repository)}`]);
  return { roost: join(project, "node_modules/.bin/roost"), installed: join(project, "node_modules/roost-edge") };
}

test.each([
  ["a tarball", globallyFromTarball],
  ["a git URL", fromGit],
])(
  `installed from %s, roost serves, manages and deploys in an empty folder, on Node ${SYSTEM_NODE}`,
  { timeout: 400_000 },
  async (_, install) => {
    requireProgram("redis-cli", "redis-tools");
    requireProgram("curl");
    const { roost, installed } = await install(temporaryFolder());
    const files = readdirSync(installed).filter((name) => name !== "node_modules");
    expect(files.sort()).toEqual(["LICENSE", "README.md", "dist", "docs", "firmware-bridge", "package.json"]);
    expect(readdirSync(join(installed, "dist"))).toContain("THIRD_PARTY_NOTICES.txt");

    const cwd = temporaryFolder();
    const server = new Program(roost, ["serve", "--port", "0", "--redis-port", "0"], { cwd, env: { PATH: USER_PATH } });
    onTestFinished(async () => void (await server.stop()));
    await server.printed(/^Next, /m);
    const { url, redis_port } = JSON.parse(readFileSync(join(cwd, ".roost/run/server.json"), "utf8"));

    // The lines that `device add` prints send a heartbeat, store a key and read it back.
    const script = (await succeed(cwd, roost, ["device", "add", "porch"])).match(/^ {2}.*/gm)?.join("\n");
    const lua = `REDISCLI_AUTH=$TOKEN redis-cli -p ${redis_port} EVAL 'return 6 * 7' 0`;
    expect(await succeed(cwd, "/bin/sh", ["-ec", `${script}\n${lua}`])).toMatch(/world\n42\n$/);
    await expect.poll(() => succeed(cwd, roost, ["status"]), { timeout: 20_000 }).toMatch(/porch .* online/);
    expect(await (await fetch(url)).text()).toContain("<title>");
    expect((await server.stop("SIGINT")).code).toBe(0);

    const dryRun = await succeed(cwd, roost, ["deploy", "--dry-run"], offlineWrangler());
    expect(dryRun).toMatch(/env\.DEVICE \(Device\).*Durable Object/);
    expect(dryRun).toContain(".wasm");
  },
);
