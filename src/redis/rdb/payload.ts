/** The framing of Redis's RDB format, as DUMP uses it: lengths, strings, and a footer with version and checksum. */

import { toInt64 } from "../arguments.ts";
import type { Bytes } from "../bytes.ts";
import { CommandError, replyTooLarge } from "../errors.ts";
import { MAX_REPLY_BYTES } from "../limits.ts";
import { needRoom } from "../room.ts";
import { COST, spend } from "../work.ts";
import { crc64 } from "./crc64.ts";
import { bigEndian, Cursor, ensure, littleEndian } from "./cursor.ts";
import { compress, decompress } from "./lzf.ts";

/** The version that Redis 7.0 writes, and the newest that it reads. */
const VERSION = 10;
const FOOTER_BYTES = 10;

/** The first byte of a length or a string, beyond those that hold a length of 6 or 14 bits. */
const MARK = { length32: 0x80, length64: 0x81, int8: 0xc0, int16: 0xc1, int32: 0xc2, compressed: 0xc3 } as const;
const SHORTEST_COMPRESSED = 21;

/** LZF shrinks up to 88 times. These bound what a payload may cost: in memory at one time, and in all. */
const MAX_EXPANDED_STRING = 8 * 2 ** 20;
const MAX_EXPANDED_PAYLOAD = 64 * 2 ** 20;

export const expandsTooFar = (): CommandError =>
  new CommandError("ERR payload expands past the limit of 64 MiB, or 8 MiB for one part; write the value in pieces");

export class PayloadReader extends Cursor {
  private expanded = 0;

  constructor(payload: Bytes) {
    const version = payload.length < FOOTER_BYTES ? Infinity : new Cursor(payload.slice(-FOOTER_BYTES)).unsigned(2);
    if (version > VERSION || crc64(payload.slice(0, -8)) !== payload.slice(-8)) {
      throw new CommandError("ERR DUMP payload version or checksum are wrong");
    }
    super(payload.slice(0, -FOOTER_BYTES));
  }

  wide(): bigint {
    const first = this.byte();
    if (first < 0x40) return BigInt(first);
    if (first < 0x80) return BigInt(((first & 0x3f) << 8) | this.byte());
    ensure(first === MARK.length32 || first === MARK.length64);
    return this.bigEndian(first === MARK.length32 ? 4 : 8);
  }

  length(): number {
    return Number(this.wide());
  }

  string(): Bytes {
    const first = this.peek();
    if (first < MARK.int8) return this.take(this.length());
    this.at++;
    if (first <= MARK.int32) return String(this.signed(2 ** (first - MARK.int8)));
    ensure(first === MARK.compressed);
    const [packed, length] = [this.length(), this.length()];
    const input = this.take(packed);
    ensure(length <= input.length * 88);
    if (length > MAX_EXPANDED_STRING) throw expandsTooFar();
    this.count(length);
    const text = decompress(input, length);
    ensure(text !== null);
    return text;
  }

  /** Counts bytes that the payload gives without holding them. */
  count(bytes: number): void {
    spend(COST.step * bytes);
    this.expanded += bytes;
    if (this.expanded > MAX_EXPANDED_PAYLOAD) throw expandsTooFar();
  }

  /** Reads a count, and then that many of something. */
  *each<T>(read: () => T): IterableIterator<T> {
    for (let left = this.length(); left > 0; left--) yield read();
  }
}

/** Small parts are joined this often, since each costs many times its length. */
const PARTS_PER_RUN = 1024;

export class PayloadWriter {
  private readonly runs: Bytes[] = [];
  private parts: Bytes[] = [];
  private size = FOOTER_BYTES;

  raw(bytes: Bytes): void {
    this.size += bytes.length;
    if (this.size > MAX_REPLY_BYTES) throw replyTooLarge();
    if (this.parts.push(bytes) < PARTS_PER_RUN) return;
    needRoom(this.size);
    this.runs.push(this.parts.join(""));
    this.parts = [];
  }

  byte(value: number): void {
    this.raw(String.fromCharCode(value));
  }

  length(value: number | bigint): void {
    if (value < 2 ** 6) this.byte(Number(value));
    else if (value < 2 ** 14) this.raw(bigEndian(0x4000 | Number(value), 2));
    else {
      this.byte(value < 2 ** 32 ? MARK.length32 : MARK.length64);
      this.raw(bigEndian(value, value < 2 ** 32 ? 4 : 8));
    }
  }

  string(text: Bytes): void {
    spend(COST.element + COST.step * text.length);
    const integer = text.length <= 11 ? toInt64(text) : null;
    const width = integer === null ? -1 : [8, 16, 32].findIndex((bits) => BigInt.asIntN(bits, integer) === integer);
    if (integer !== null && width >= 0) {
      this.byte(MARK.int8 + width);
      this.raw(littleEndian(integer, 2 ** width));
      return;
    }
    const packed = text.length < SHORTEST_COMPRESSED ? null : compress(text, text.length - 5);
    if (packed !== null) {
      this.byte(MARK.compressed);
      this.length(packed.length);
    }
    this.length(text.length);
    this.raw(packed ?? text);
  }

  finish(): Bytes {
    needRoom(this.size);
    const body = [...this.runs.splice(0), ...this.parts.splice(0), littleEndian(VERSION, 2)].join("");
    return body + crc64(body);
  }
}
