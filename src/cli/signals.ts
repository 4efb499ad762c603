import { readFileSync } from "node:fs";

const LAUNCHER_CHECK_MS = 500;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Aborts on Ctrl-C, on a request to terminate, when the terminal closes, or when the npm that ran this is killed. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of STOP_SIGNALS) process.on(name, () => controller.abort());
  // npm runs a command through a shell, which does not pass signals on.
  if (["start", "npx"].includes(process.env.npm_lifecycle_event ?? "")) {
    const parent = process.ppid;
    const npm = parentOfShell(parent);
    const check = () => {
      if (process.ppid !== parent || (parentOfShell(parent) ?? npm) !== npm) controller.abort();
    };
    setInterval(check, LAUNCHER_CHECK_MS).unref();
  }
  return controller.signal;
}

/** Has a signal that ends this process run `cleanup` first. Gives the function that calls that off. */
export function beforeDying(cleanup: () => void): () => void {
  const forget = (): void => {
    for (const name of STOP_SIGNALS) process.off(name, die);
  };
  const die = (signal: NodeJS.Signals): void => {
    forget();
    cleanup();
    process.kill(process.pid, signal);
  };
  for (const name of STOP_SIGNALS) process.on(name, die);
  return forget;
}

/** Who started the process `pid`, if Linux shows that it is a plain shell. */
function parentOfShell(pid: number): string | undefined {
  try {
    return /^\d+ \(sh\) \S (\d+)/.exec(readFileSync(`/proc/${pid}/stat`, "utf8"))?.[1];
  } catch {
    return undefined;
  }
}
