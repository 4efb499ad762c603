import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { requireProgram } from "./peers.ts";

/** Writes a self-signed certificate for 127.0.0.1, and gives the paths of it and its key. */
export function writeCertificate(folder: string) {
  const files = { certificate: join(folder, "cert.pem"), key: join(folder, "key.pem") };
  const kind = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split(" ");
  const names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"];
  const paths = ["-keyout", files.key, "-out", files.certificate];
  execFileSync(requireProgram("openssl"), [...kind, ...names, ...paths], { stdio: "pipe" });
  return files;
}
