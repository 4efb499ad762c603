import { type Bytes, detach } from "../bytes.ts";
import { MAX_COMMAND_BYTES, MAX_LINE_BYTES } from "../limits.ts";
import { PackedItems, stringsIn } from "../long-reply.ts";
import { sequence } from "../reply.ts";
import { encodeReply } from "./encoder.ts";
import { splitWords } from "./inline.ts";

/** The stream cannot be read any further. Answer with the message and close the connection. */
export class ProtocolError extends Error {
  constructor(problem: string) {
    super(`ERR Protocol error: ${problem}`);
  }
}

const CR = 13;
const STAR = 42;
const DOLLAR = 36;
const MINUS = 45;
const ZERO = 48;
/** `$0\r\n\r\n` */
const SMALLEST_ARGUMENT_BYTES = 6;
/** While a command waits for its rest, more arguments than this are packed: short ones take four times their size. */
const MOST_LOOSE_ARGUMENTS = 256;
/** Each piece of a rope takes about 40 bytes. */
const SHORTEST_AVERAGE_PIECE = 256;
const TOO_LARGE = "a command may take at most 8 MiB";

/** Cuts a client's byte stream, which may arrive in any pieces, into commands. */
export class RespReader {
  private buffer: Bytes = "";
  private at = 0;
  /** The finished arguments of a command that still lacks `missing` more. */
  private args: Bytes[] = [];
  /** Those before `args`. */
  private packed: PackedItems | null = null;
  private pieces = 0;
  private missing = 0;
  private commandBytes = 0;
  /** The length of the argument whose header has been read, or -1. */
  private bulkLength = -1;

  feed(chunk: Bytes): void {
    // Appending builds a rope, which is only flattened once a whole argument is there: a trickle takes linear time.
    if (this.buffer.length === 0) {
      this.buffer = chunk;
      this.pieces = 0;
    } else if (++this.pieces * SHORTEST_AVERAGE_PIECE > this.buffer.length) {
      this.buffer = [this.buffer, chunk].join("");
      this.pieces = 0;
    } else {
      this.buffer += chunk;
    }
  }

  /** The next whole command, or null when more bytes are needed. Throws a ProtocolError. */
  next(): Bytes[] | null {
    const command = (this.missing === 0 && this.readWhole()) || this.read();
    if (this.at === this.buffer.length) {
      this.buffer = "";
      this.at = 0;
    } else if (command === null && this.at > 0) {
      this.buffer = detach(this.buffer.slice(this.at));
      this.at = 0;
    }
    if (command === null && this.args.length > MOST_LOOSE_ARGUMENTS) {
      this.packed ??= new PackedItems();
      for (const word of this.args.splice(0)) this.packed.push(word);
    }
    return command;
  }

  /** About how many bytes `unconsumed` would give. */
  get buffered(): number {
    return this.buffer.length - this.at + (this.missing > 0 ? this.commandBytes : 0);
  }

  /** What has been fed but not returned as a command. Feeding it to a new reader puts that one in the same state. */
  unconsumed(): Bytes {
    const rest = this.buffer.slice(this.at);
    if (this.missing === 0) return rest;
    const finished = encodeReply(sequence(this.packed ?? []), 2) + encodeReply(sequence(this.args), 2);
    const header = this.bulkLength < 0 ? "" : `$${this.bulkLength}\r\n`;
    return `*${(this.packed?.length ?? 0) + this.args.length + this.missing}\r\n${finished}${header}${rest}`;
  }

  /** The quick way through a small command that has arrived whole. Anything else gives null, and is left to `read`. */
  private readWhole(): Bytes[] | null {
    const { buffer } = this;
    let { at } = this;
    if (at + 4 > buffer.length || buffer.charCodeAt(at) !== STAR || buffer.charCodeAt(at + 2) !== CR) return null;
    const count = buffer.charCodeAt(at + 1) - ZERO;
    if (count < 1 || count > 9) return null;
    const args: Bytes[] = new Array(count);
    at += 4;
    for (let i = 0; i < count; i++) {
      if (at + SMALLEST_ARGUMENT_BYTES > buffer.length || buffer.charCodeAt(at) !== DOLLAR) return null;
      let length = buffer.charCodeAt(at + 1) - ZERO;
      if (length < 1 || length > 9) return null;
      at += 2;
      for (let digit = buffer.charCodeAt(at); digit !== CR; digit = buffer.charCodeAt(at)) {
        if (digit < ZERO || digit > ZERO + 9 || length > 99 || ++at === buffer.length) return null;
        length = length * 10 + digit - ZERO;
      }
      const start = at + 2;
      at = start + length + 2;
      if (at > buffer.length) return null;
      args[i] = detach(buffer.slice(start, start + length));
    }
    this.at = at;
    return args;
  }

  private read(): Bytes[] | null {
    while (this.missing === 0) {
      if (this.at >= this.buffer.length) return null;
      if (this.buffer.charCodeAt(this.at) === STAR) {
        if (!this.readCount()) return null;
      } else {
        const words = this.readInline();
        if (words === null || words.length > 0) return words;
      }
    }
    while (this.missing > 0) {
      if (this.bulkLength < 0 && !this.readBulkLength()) return null;
      const end = this.at + this.bulkLength;
      if (end + 2 > this.buffer.length) return null;
      this.args.push(detach(this.buffer.slice(this.at, end)));
      this.commandBytes += this.bulkLength;
      this.at = end + 2;
      this.bulkLength = -1;
      this.missing--;
    }
    const command = this.packed === null ? this.args : Array.from(stringsIn(this.packed), detach).concat(this.args);
    this.args = [];
    this.packed = null;
    return command;
  }

  private readInline(): Bytes[] | null {
    const end = this.buffer.indexOf("\n", this.at);
    if ((end < 0 ? this.buffer.length : end) - this.at > MAX_LINE_BYTES) {
      throw new ProtocolError("too big inline request");
    }
    if (end < 0) return null;
    const words = splitWords(this.buffer.slice(this.at, end));
    if (words === null) throw new ProtocolError("unbalanced quotes in request");
    this.at = end + 1;
    return words.map(detach);
  }

  private readCount(): boolean {
    const end = this.lineEnd("too big mbulk count string");
    if (end < 0) return false;
    const count = this.integer(end);
    if (!(count < 2 ** 31)) throw new ProtocolError("invalid multibulk length");
    this.commandBytes = count * SMALLEST_ARGUMENT_BYTES;
    if (this.commandBytes > MAX_COMMAND_BYTES) throw new ProtocolError(`invalid multibulk length (${TOO_LARGE})`);
    this.missing = Math.max(count, 0);
    this.at = end + 2;
    return true;
  }

  private readBulkLength(): boolean {
    const end = this.lineEnd("too big bulk count string");
    if (end < 0) return false;
    if (this.buffer.charCodeAt(this.at) !== DOLLAR) {
      throw new ProtocolError(`expected '$', got '${this.buffer[this.at]}'`);
    }
    const length = this.integer(end);
    if (!(length >= 0)) throw new ProtocolError("invalid bulk length");
    if (this.commandBytes + length > MAX_COMMAND_BYTES) throw new ProtocolError(`invalid bulk length (${TOO_LARGE})`);
    this.bulkLength = length;
    this.at = end + 2;
    return true;
  }

  /** Where the current line's CR is, or -1 until the byte after it has come too. */
  private lineEnd(tooLong: string): number {
    const end = this.buffer.indexOf("\r", this.at);
    if ((end < 0 ? this.buffer.length : end) - this.at > MAX_LINE_BYTES) throw new ProtocolError(tooLong);
    return end + 1 < this.buffer.length ? end : -1;
  }

  /** The number between the line's marker and `end`. NaN unless it is written the one way Redis accepts. */
  private integer(end: number): number {
    const negative = this.buffer.charCodeAt(this.at + 1) === MINUS;
    const start = this.at + (negative ? 2 : 1);
    const leadingZero = this.buffer.charCodeAt(start) === ZERO && (negative || end - start > 1);
    if (start >= end || leadingZero || end - start > 19) return Number.NaN;
    let value = 0;
    for (let i = start; i < end; i++) {
      const digit = this.buffer.charCodeAt(i) - ZERO;
      if (digit < 0 || digit > 9) return Number.NaN;
      value = value * 10 + digit;
    }
    return negative ? -value : value;
  }
}
