import { type ChildProcess, spawn } from "node:child_process";
import { delimiter, join } from "node:path";
import { ROOT } from "../../scripts/build/refresh.ts";

export const ROOST_CLI = join(ROOT, "dist/roost.js");

/** The user's own PATH, whose Node may be as old as 20, without the newer one that npm scripts get. */
export const USER_PATH = (process.env.PATH ?? "")
  .split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

export interface ProgramOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  /** Written to standard input, which is then closed. */
  input?: string | Uint8Array;
  /** Gives it a process group of its own, so that `stop` reaches its children too, as Ctrl-C does. */
  group?: boolean;
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A child process whose output is collected. The developer's own ROOST_ and npm_ variables do not reach it. */
export class Program {
  stdout = "";
  stderr = "";
  readonly child: ChildProcess;
  readonly ended: Promise<Outcome>;
  private running = true;
  private readonly group: boolean;

  constructor(command: string, args: string[], { env, cwd, input, group = false }: ProgramOptions = {}) {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(ROOST_|npm_(?!config_))/.test(name));
    this.group = group;
    this.child = spawn(command, args, { cwd, detached: group, env: { ...Object.fromEntries(inherited), ...env } });
    this.child.stdin?.on("error", () => {}).end(input);
    for (const name of ["stdout", "stderr"] as const) {
      this.child[name]?.setEncoding("utf8").on("data", (text) => {
        this[name] += text;
      });
    }
    const killOnExit = () => this.signal("SIGKILL");
    process.setMaxListeners(0).once("exit", killOnExit);
    this.ended = new Promise((resolve, reject) => {
      this.child.once("error", reject).once("close", (code) => {
        this.running = false;
        process.off("exit", killOnExit);
        resolve({ code, stdout: this.stdout, stderr: this.stderr });
      });
    });
  }

  /** Waits until the output matches, and fails if the program ends first. */
  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this.stdout + this.stderr);
      if (match) return match;
      if (!this.running) throw new Error(`Ended without printing ${pattern}:\n${this.stdout}${this.stderr}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }

  /** Resolves once the program, and every child that shares its output, is gone. */
  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<Outcome> {
    this.signal(signal);
    return this.ended;
  }

  private signal(signal: NodeJS.Signals): void {
    const { pid } = this.child;
    if (!this.group || !this.running || pid === undefined) return void this.child.kill(signal);
    try {
      process.kill(-pid, signal);
    } catch {
      // The group has just ended.
    }
  }
}

/** Starts the built `roost` command. */
export function roost(args: string[], options?: ProgramOptions): Program {
  return new Program(process.execPath, [ROOST_CLI, ...args], options);
}
