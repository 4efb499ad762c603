import { randomUUID } from "node:crypto";
import { createWriteStream, rmSync } from "node:fs";
import { readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { CliError, errorCode } from "../errors.ts";
import { beforeDying } from "../signals.ts";

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
  ESPIPE: "it is a pipe, and cannot be read twice",
};

/** Turns a failure of the file system into a message, and leaves any other as it is. */
export function fileError(verb: string, path: string, error: unknown): unknown {
  const code = error instanceof Error && "syscall" in error ? errorCode(error) : undefined;
  return code ? new CliError(`Cannot ${verb} ${path}: ${FILE_PROBLEMS[code] ?? code}.`) : error;
}

/** A file's bytes, or for "-" those of standard input. */
export async function readInput(path: string): Promise<Buffer<ArrayBuffer>> {
  try {
    return await (path === "-" ? buffer(process.stdin) : readFile(path));
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Writes a file that only its owner can read. It takes the place of an earlier one only when it is complete. */
export async function writePrivately(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  if (path === "-") return pipeline(chunks, process.stdout, { end: false });
  // A link stays, and what it points to is replaced.
  const target = await realpath(path).catch(() => path);
  const partial = `${target}.${randomUUID().slice(0, 8)}.partial`;
  const forget = beforeDying(() => rmSync(partial, { force: true }));
  try {
    // A pipe or a device has to stay what it is.
    if ((await stat(path).catch(() => undefined))?.isFile() === false)
      return await pipeline(chunks, createWriteStream(path));
    await pipeline(chunks, createWriteStream(partial, { flags: "wx", mode: 0o600, flush: true }));
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true });
    throw fileError("write", path, error);
  } finally {
    forget();
  }
}
