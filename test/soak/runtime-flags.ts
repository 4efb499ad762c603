// Preloaded into `roost serve`, so that tests can start its runtime in ways that are no option of the product.
import childProcess from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { RUNTIME_INSPECTOR_PORT, RUNTIME_HEAP_MB } = process.env;
const { spawn } = childProcess;

childProcess.spawn = (command, args, options) => {
  if (!args.includes("serve")) return spawn(command, args, options);
  const config = args.at(-1);
  if (RUNTIME_HEAP_MB) {
    const flags = `v8Flags = ["--max-old-space-size=${RUNTIME_HEAP_MB}", "--max-semi-space-size=2"],`;
    writeFileSync(config, readFileSync(config, "utf8").replace("services = [", `${flags} $&`));
  }
  const inspector = RUNTIME_INSPECTOR_PORT ? [`--inspector-addr=127.0.0.1:${RUNTIME_INSPECTOR_PORT}`] : [];
  // With the signal ignored, a write past the file-size limit fails, as on a full disk, and the process lives.
  return spawn("/bin/sh", ["-c", 'trap "" XFSZ; exec "$@"', "sh", command, ...args, ...inspector], options);
};
syncBuiltinESMExports();
