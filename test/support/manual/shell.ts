import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { offlineWrangler } from "../cloudflare-api.ts";
import { requireProgram } from "../peers.ts";
import { Program, ROOST_CLI, USER_PATH } from "../program.ts";
import { type Service, startService } from "../service.ts";
import { sharedStandIns } from "../stand-ins.ts";
import { temporaryFolder } from "../temporary-folder.ts";

/** Any refusal ends a block. A fresh clone is already as `npm ci` leaves it, and shares the checkout's packages. */
const PRELUDE = `set -eu -o pipefail
roost() { node "$CLI_FILE" "$@"; }
curl() { command curl -q --silent --show-error --fail-with-body --noproxy '*' "$@"; }
redis-cli() { command redis-cli -e -p "$REDIS_PORT" "$@"; }
npm() { [[ $* = ci || $* = install ]] || command npm "$@"; }
[ ! -e "$VARIABLES_FILE" ] || . "$VARIABLES_FILE"
set -a
`;

const STRAY_ADDRESS = /\b\w+:\/\/(?![^\s/]*\b127\.0\.0\.1:(?!8787\b))\S*/;

export interface ShellOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** Text to replace wherever a block has it. */
  replace?: Record<string, string>;
  /** Takes out of an output, and of the comments that promise it, what differs from run to run. */
  steady?: (text: string) => string;
}

/** A reader's terminal. Variables last from block to block, and no block reaches beyond loopback. */
export class Shell {
  readonly cwd: string;
  private readonly scratch = temporaryFolder();

  constructor(private readonly options: ShellOptions = {}) {
    requireProgram("curl");
    requireProgram("redis-cli", "redis-tools");
    this.cwd = options.cwd ?? temporaryFolder();
  }

  /** Runs blocks in turn, and gives their output. A block with whole-line comments must print just what they say. */
  async run(...blocks: string[]): Promise<string> {
    let printed = "";
    for (const code of blocks) {
      const outcome = await (await this.start(code)).ended;
      expect(outcome.code, `${code}\n${outcome.stdout}${outcome.stderr}`).toBe(0);
      const promised = Array.from(code.matchAll(/^# (.*)$/gm), ([, line]) => line).join("");
      if (promised) expect(this.essence(outcome.stdout)).toBe(this.essence(promised));
      printed += outcome.stdout;
    }
    return printed;
  }

  /** Starts a block that keeps running. It gets a Ctrl-C when the test ends. */
  async start(block: string): Promise<Program> {
    const { env, replace = {} } = this.options;
    const code = Object.entries(replace).reduce((text, [from, to]) => text.replaceAll(from, () => to), block);
    const stray = STRAY_ADDRESS.exec(code.replace(/^# .*$/gm, ""));
    if (stray) throw new Error(`Replace ${stray[0]} with a server of the test:\n${code}`);
    const standIns = await sharedStandIns();
    const program = new Program("bash", ["-c", `${PRELUDE}${code}\nexport -p > "$VARIABLES_FILE"`], {
      cwd: this.cwd,
      group: true,
      env: {
        PATH: USER_PATH,
        CLI_FILE: ROOST_CLI,
        VARIABLES_FILE: join(this.scratch, "variables"),
        ROOST_DUCKDNS_URL: standIns,
        ROOST_WEATHER_URL: standIns,
        CLOUDFLARE_API_BASE_URL: standIns,
        ...offlineWrangler(),
        npm_config_cache: join(this.scratch, "npm"),
        npm_config_offline: "true",
        ...env,
      },
    });
    onTestFinished(async () => void (await program.stop("SIGINT")));
    return program;
  }

  private essence(text: string): string {
    return (this.options.steady?.(text) ?? text).replace(/\s/g, "");
  }
}

/** A `roost serve` that lasts as long as the running test. */
export async function serviceForTest(...options: Parameters<typeof startService>): Promise<Service> {
  const service = await startService(...options);
  onTestFinished(() => service.stop());
  return service;
}

/** A terminal in which `roost`, `redis-cli` and the manual's local address lead to this service. */
export function shellAt(service: Service, options: ShellOptions = {}): Shell {
  const { url, adminToken, redisPort } = service;
  return new Shell({
    ...options,
    env: { ROOST_URL: url, ROOST_TOKEN: adminToken, REDIS_PORT: `${redisPort}`, ...options.env },
    replace: { "127.0.0.1:8787": new URL(url).host, ...options.replace },
  });
}
