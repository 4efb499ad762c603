import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Benchmark {
  name: string;
  title: string;
  /** The programs that it starts. */
  needs: string[];
  measure(run: Run): Promise<void>;
}

export interface Sample {
  operations: number;
  seconds: number;
}

export interface Contender {
  /** The server's process. */
  pid: number;
  /** Works for about this long, and throws if any reply was wrong. */
  work(seconds: number): Promise<Sample>;
}

export interface Score {
  /** Operations a second, in each round. */
  rates: number[];
  /** Microseconds of the server's CPU time for one operation, in each round. */
  cpu: number[];
}

/** V8 is still compiling a server's hot path until it has done this much, by either measure. */
const WARM: Sample = { operations: 50_000, seconds: 15 };

/** One benchmark's settings, and what it must stop or remove when it ends. */
export class Run {
  readonly rounds: number;
  readonly seconds: number;
  private readonly cleanups: (() => unknown)[] = [];
  private readonly warmth = new Map<number, Sample>();

  constructor(rounds: number, seconds: number) {
    this.rounds = rounds;
    this.seconds = seconds;
  }

  defer(cleanup: () => unknown): void {
    this.cleanups.unshift(cleanup);
  }

  folder(): string {
    const folder = mkdtempSync(join(tmpdir(), "roost-bench-"));
    this.defer(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  }

  /** Warms each contender up, and then gives them a turn each in every round. The order is reversed each time. */
  async race(contenders: Contender[], seconds = this.seconds): Promise<Score[]> {
    const turns = contenders.map((contender) => ({ contender, rates: [], cpu: [] }));
    for (const contender of contenders) await this.warmUp(contender, seconds);
    for (let round = 0; round < this.rounds; round++) {
      for (const { contender, rates, cpu } of round % 2 === 0 ? turns : turns.toReversed()) {
        const before = cpuMicroseconds(contender.pid);
        const sample = await contender.work(seconds);
        cpu.push((cpuMicroseconds(contender.pid) - before) / sample.operations);
        rates.push(sample.operations / sample.seconds);
      }
    }
    return turns;
  }

  private async warmUp(contender: Contender, seconds: number): Promise<void> {
    const total = this.warmth.get(contender.pid) ?? { operations: 0, seconds: 0 };
    this.warmth.set(contender.pid, total);
    do {
      const sample = await contender.work(2 * seconds);
      total.operations += sample.operations;
      total.seconds += sample.seconds;
    } while (total.operations < WARM.operations && total.seconds < WARM.seconds);
  }

  async finish(): Promise<void> {
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
  }
}

/** The CPU time that a process's threads have used. Only Linux tells. */
export function cpuMicroseconds(pid: number, threads?: string[]): number {
  if (process.platform !== "linux") return Number.NaN;
  let nanoseconds = 0;
  for (const thread of threads ?? readdirSync(`/proc/${pid}/task`)) {
    nanoseconds += Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"), 10);
  }
  return nanoseconds / 1000;
}

/** Gives a function that tells what share of the time since now a virtual machine's host has kept from it. */
export function watchStolenTime(): () => number {
  if (process.platform !== "linux") return () => 0;
  // User, nice, system, idle, waiting, two kinds of interrupt, stolen.
  const ticks = () => readFileSync("/proc/stat", "utf8").split(/\s+/, 9).slice(1).map(Number);
  const before = ticks();
  return () => {
    const passed = ticks().map((count, kind) => count - before[kind]);
    return passed[7] / passed.reduce((sum, count) => sum + count);
  };
}
