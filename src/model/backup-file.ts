import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { z } from "zod";
import { version } from "../../package.json";
import { deviceId } from "./device.ts";
import { RoostError } from "./errors.ts";
import { timestamp } from "./fields.ts";
import { imageSchema } from "./firmware.ts";
import { isRecord } from "./json.ts";
import { MIB } from "./limits.ts";
import { secretsOf } from "./secrets.ts";
import { iso } from "./time.ts";
import { isNewer } from "./versions.ts";

// A backup is lines of JSON in sections: a header, records, an end. docs/backups.md describes it.

const FORMAT = 1;
const OPENING = '{"roost_backup":';
const LONGEST_LINE = 16 * MIB;
const NEWLINE = 0x0a;
const BLANKS = Buffer.from(" \t\r");
const CHECK_DIGITS = 32;
const SEAL_BYTES = ',"check":""}'.length + CHECK_DIGITS;

const common = z.object({ roost_backup: z.number(), release: z.string(), taken_at: timestamp });
const headerSchema = z.discriminatedUnion("kind", [
  common.extend({ kind: z.literal("device"), id: deviceId, token_keys: z.array(z.string()) }),
  common.extend({ kind: z.literal("fleet") }),
  common.extend({ kind: z.literal("image"), image: imageSchema }),
  common.extend({ kind: z.literal("summary"), sections: z.number() }),
]);
export type Header = z.infer<typeof headerSchema>;
export type DeviceHeader = Extract<Header, { kind: "device" }>;
type Subject<Each = Header> = Each extends Header ? Omit<Each, keyof typeof common.shape> : never;

export function badBackup(problem: string): RoostError {
  return new RoostError(400, "invalid_backup", `${problem} Nothing was restored.`);
}

export function cutOffBackup(): RoostError {
  return badBackup("The backup is cut off.");
}

/** Whether this Roost would refuse tokens that were made under one of these keys. */
export function lacksTokenKeys(env: Parameters<typeof secretsOf>[0], keys: string[]): boolean {
  return keys.some((key) => !secretsOf(env).tokenKeys.includes(key));
}

/** Each check covers the one before it, so that a line cannot change, move or go missing. */
function checkOf(previous: string, text: string | Uint8Array): string {
  return createHash("sha256").update(previous).update(text).digest("hex").slice(0, CHECK_DIGITS);
}

/** Makes the lines of one section. */
export class SectionWriter {
  private check = "";

  begin(subject: Subject, now: number): Uint8Array {
    return this.line({ roost_backup: FORMAT, release: version, taken_at: iso(now), ...subject });
  }

  line(record: Record<string, unknown>): Uint8Array {
    const open = JSON.stringify(record).slice(0, -1);
    this.check = checkOf(this.check, open);
    return new TextEncoder().encode(`${open},"check":"${this.check}"}\n`);
  }

  end(): Uint8Array {
    return this.line({ end: true });
  }
}

/** How far a reader has come. It is small enough to be stored between the requests of an upload. */
export interface Place {
  line: number;
  /** Null between sections. */
  check: string | null;
}

export type Entry =
  { type: "header"; header: Header } | { type: "record"; record: Record<string, unknown> } | { type: "end" };

/** Checks lines as they come. */
export class BackupReader {
  constructor(public place: Place = { line: 0, check: null }) {}

  read(line: Buffer): Entry {
    const number = this.place.line + 1;
    const previous = this.place.check;
    if (number === 1) refuseForeign(line);
    const check = checkOf(previous ?? "", line.subarray(0, -SEAL_BYTES));
    const seal = line.toString("latin1", Math.max(0, line.length - SEAL_BYTES));
    if (seal !== `,"check":"${check}"}`) throw badBackup(`The backup is damaged or cut off at line ${number}.`);
    const record: unknown = JSON.parse(line.toString());
    const ends = isRecord(record) && record.end === true && previous !== null;
    this.place = { line: number, check: ends ? null : check };
    if (ends) return { type: "end" };
    if (previous !== null && isRecord(record)) return { type: "record", record };
    const header = this.parse(headerSchema, record);
    if (isNewer(header.release, version)) throw tooNew(`Roost ${header.release}`);
    return { type: "header", header };
  }

  parse<Value>(schema: z.ZodType<Value>, record: unknown): Value {
    const parsed = schema.safeParse(record);
    if (parsed.success) return parsed.data;
    throw badBackup(`Line ${this.place.line} of the backup is not what its place calls for.`);
  }
}

function tooNew(writer: string): RoostError {
  return badBackup(`The backup was written by ${writer}, and this is ${version}. Upgrade to read it.`);
}

function refuseForeign(line: Buffer): void {
  const start = line.toString("latin1", 0, 32);
  if (start.startsWith("\x1f\x8b")) throw badBackup("The file is compressed. Unpack it, or use roost restore.");
  if (start.startsWith("REDIS"))
    throw badBackup("This is an RDB file. Serve it with Redis, and use roost restore --from.");
  if (start.startsWith("\xff\xfe")) throw badBackup("The file was saved as UTF-16. Convert it to UTF-8.");
  if (!start.startsWith(OPENING)) throw badBackup("This is not a Roost backup.");
  if (Number.parseInt(start.slice(OPENING.length), 10) > FORMAT) throw tooNew("a newer Roost");
}

/** Leaves out what an editor or a transfer in text mode adds. */
function trimmed(line: Buffer): Buffer {
  const start = line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf ? 3 : 0;
  return line.subarray(start, line.findLastIndex((byte) => !BLANKS.includes(byte)) + 1);
}

/** The lines of a stream that are not empty, without their ends. */
export async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for await (const bytes of chunks) {
    const chunk = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      const line = trimmed(Buffer.concat([...held, chunk.subarray(start, end)]));
      [held, heldBytes, start] = [[], 0, end + 1];
      if (line.length > 0) yield line;
    }
    held.push(chunk.subarray(start));
    heldBytes += chunk.length - start;
    if (heldBytes > LONGEST_LINE)
      throw badBackup(`A line is over ${LONGEST_LINE / MIB} MiB, so this is not a Roost backup.`);
  }
  const last = trimmed(Buffer.concat(held));
  if (last.length > 0) yield last;
}
