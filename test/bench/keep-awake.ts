import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { requireProgram } from "../support/peers.ts";

/** Ends by itself once this process has gone. */
const SPIN = `while kill -0 ${process.pid} 2>/dev/null; do i=0; while [ $i -lt 100000 ]; do i=$((i + 1)); done; done`;

/**
 * A virtual core that has nothing to do is halted, and a busy host is slow to wake it. That delays every hop between
 * processes. So this gives each core a loop that runs only when nothing else wants to.
 */
export async function keepCoresAwake(): Promise<void> {
  const [chrt, taskset] = ["chrt", "taskset"].map((name) => requireProgram(name, "util-linux"));
  for (const core of cpus().keys()) {
    const args = ["--idle", "0", taskset, "--cpu-list", `${core}`, "/bin/sh", "-c", SPIN];
    const loop = spawn(chrt, args, { stdio: "ignore", detached: true });
    await once(loop, "spawn");
    loop.unref();
    // Linux may share the CPU out by session before it looks at a process's own priority.
    const group = `/proc/${loop.pid}/autogroup`;
    if (existsSync(group)) writeFileSync(group, "19");
  }
}
