import { cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { buildAll } from "../../scripts/build/index.ts";
import { requireProgram } from "../support/peers.ts";
import { keepCoresAwake } from "./keep-awake.ts";
import { Run, watchStolenTime } from "./run.ts";
import { collections } from "./work/collections.ts";
import { deviceDay } from "./work/device-day.ts";
import { heartbeats, httpGet } from "./work/http.ts";
import { reads, writes } from "./work/redis.ts";
import { startUp } from "./work/start-up.ts";
import { status } from "./work/status.ts";

const BENCHMARKS = [writes, reads, httpGet, heartbeats, collections, status, deviceDay, startUp];
const PACKAGES = { "redis-benchmark": "redis-tools" };

const USAGE = `Usage: npm run bench -- [name ...] [--rounds 5] [--seconds 1] [--keep-awake]

${BENCHMARKS.map(({ name, title }) => `  ${name.padEnd(13)}${title}`).join("\n")}`;

function numberIn(flag: string, text: string, least: number, most: number): number {
  const value = Number(text);
  if (!(value >= least && value <= most)) throw new Error(`--${flag} takes a number from ${least} to ${most}.`);
  return value;
}

async function main() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: "string", default: "5" },
      seconds: { type: "string", default: "1" },
      "keep-awake": { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const rounds = Math.round(numberIn("rounds", values.rounds, 1, 99));
  const seconds = numberIn("seconds", values.seconds, 0.1, 60);
  const chosen = (positionals.length > 0 ? positionals : BENCHMARKS.map(({ name }) => name)).map((name) => {
    const benchmark = BENCHMARKS.find((known) => known.name === name.toLowerCase());
    if (!benchmark) throw new Error(`There is no benchmark "${name}".\n\n${USAGE}`);
    return benchmark;
  });
  for (const program of chosen.flatMap(({ needs }) => needs)) requireProgram(program, PACKAGES[program]);

  await buildAll();
  if (values["keep-awake"]) await keepCoresAwake();
  console.log(`${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}. Medians of ${rounds} rounds.`);
  for (const benchmark of chosen) {
    console.log(`\n## ${benchmark.name}: ${benchmark.title}\n`);
    const run = new Run(rounds, seconds);
    const interrupted = () => run.finish().finally(() => process.exit(130));
    process.once("SIGINT", interrupted).once("SIGTERM", interrupted);
    try {
      const stolen = watchStolenTime();
      await benchmark.measure(run);
      if (stolen() >= 0.02)
        console.log(
          `\nThe hypervisor withheld ${Math.round(100 * stolen())}% of the CPU time. See --keep-awake in docs/performance.md.`,
        );
    } finally {
      process.off("SIGINT", interrupted).off("SIGTERM", interrupted);
      await run.finish();
    }
  }
}

main().catch((error) => {
  console.error(error.message, error.cause ?? "");
  process.exit(1);
});
