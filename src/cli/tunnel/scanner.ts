import { splitInline } from "./words.ts";

/** A stretch of a client's stream. */
export type Piece =
  | { kind: "bytes"; bytes: Buffer }
  | { kind: "command"; bytes: Buffer; words: string[] }
  | { kind: "malformed"; problem: string };

/** The commands that the port acts on itself. `POST` and `Host:` give away a web page that is aiming at it. */
const WATCHED = new Set(["auth", "hello", "reset", "post", "host:"]);
const WATCHED_INITIALS = new Set([...WATCHED].map((name) => name.charCodeAt(0)));

// What Redis allows a client that has not logged in.
const MAX_WORDS = 10;
const MAX_WORD_BYTES = 16 * 1024;
const MAX_INLINE_BYTES = 64 * 1024;
const MAX_DIGITS = 18;

const SMALL_CHUNK_BYTES = 4 * 1024;

const [STAR, DOLLAR, MINUS, ZERO, CR, LF] = [42, 36, 45, 48, 13, 10];
const INCOMPLETE = Number.NEGATIVE_INFINITY;

/**
 * Finds the commands that pick a keyspace in a RESP stream. It steps over all others by their lengths, without
 * copying them or waiting for their ends.
 */
export class CommandScanner {
  private data: Buffer = Buffer.alloc(0);
  private at = 0;
  /** What follows `data`. */
  private readonly queue: Buffer[] = [];
  private queuedBytes = 0;
  private wordsToSkip = 0;
  private bytesToSkip = 0;
  /** Where the line that `readLength` last read ends. */
  private lineEnd = 0;
  /** After a protocol error everything passes, and the keyspace words the error as Redis does. */
  private lost = false;

  /** How much has been pushed that no piece has covered yet. */
  get heldBytes(): number {
    return this.data.length - this.at + this.queuedBytes;
  }

  push(chunk: Buffer): void {
    if (this.heldBytes === 0) {
      this.data = chunk;
      this.at = 0;
    } else {
      this.enqueue(chunk);
    }
  }

  /** The next piece, or nothing until more arrives. With `everyCommand`, no bytes pass unread. */
  next(everyCommand: boolean): Piece | undefined {
    let piece = this.nextInData(everyCommand);
    while (!piece && this.dequeue()) piece = this.nextInData(everyCommand);
    return piece;
  }

  /** Joins small chunks, each of which would cost far more memory than its bytes. */
  private enqueue(chunk: Buffer): void {
    const last = this.queue.at(-1);
    if (last && last.length < SMALL_CHUNK_BYTES) this.queue[this.queue.length - 1] = Buffer.concat([last, chunk]);
    else this.queue.push(chunk);
    this.queuedBytes += chunk.length;
  }

  private dequeue(): boolean {
    const chunk = this.queue.shift();
    if (!chunk) return false;
    this.queuedBytes -= chunk.length;
    this.data = this.at === this.data.length ? chunk : Buffer.concat([this.data.subarray(this.at), chunk]);
    this.at = 0;
    return true;
  }

  private nextInData(everyCommand: boolean): Piece | undefined {
    const start = this.at;
    if (!everyCommand) this.skipOthers();
    if (this.at > start) return { kind: "bytes", bytes: this.data.subarray(start, this.at) };
    if (this.at === this.data.length || this.wordsToSkip > 0) return undefined;
    const piece = this.data[start] === STAR ? this.readArray() : this.readInline();
    if (piece?.kind !== "malformed" || everyCommand) return piece;
    this.lost = true;
    return this.nextInData(false);
  }

  private skipOthers(): void {
    const { data } = this;
    while (this.at < data.length) {
      if (this.lost) {
        this.at = data.length;
      } else if (this.bytesToSkip > 0) {
        const step = Math.min(this.bytesToSkip, data.length - this.at);
        this.at += step;
        this.bytesToSkip -= step;
      } else if (this.wordsToSkip > 0) {
        const length = this.readLength(this.at, DOLLAR);
        if (length === INCOMPLETE) return;
        this.lost = !(length >= 0);
        this.at = Math.max(this.at, this.lineEnd);
        this.bytesToSkip = length + 2;
        this.wordsToSkip--;
      } else if (!(data[this.at] === STAR ? this.enterArray() : this.skipInline())) {
        return;
      }
    }
  }

  /** Steps into the array that starts here, unless it is a watched command or too short to tell. */
  private enterArray(): boolean {
    const count = this.readLength(this.at, STAR);
    if (count === INCOMPLETE) return false;
    const firstWord = this.lineEnd;
    if (Number.isNaN(count)) {
      this.lost = true;
      return true;
    }
    if (count > 0 && count <= MAX_WORDS) {
      const length = this.readLength(firstWord, DOLLAR);
      if (length === INCOMPLETE) return false;
      if (length === 4 || length === 5) {
        const name = this.lineEnd;
        if (name + length > this.data.length) return false;
        const likely = WATCHED_INITIALS.has((this.data[name] ?? 0) | 0x20);
        if (likely && WATCHED.has(this.data.toString("latin1", name, name + length).toLowerCase())) return false;
      }
    }
    this.at = firstWord;
    this.wordsToSkip = Math.max(count, 0);
    return true;
  }

  private skipInline(): boolean {
    const end = this.data.indexOf(LF, this.at);
    if (end < 0) return false;
    const [name = ""] = splitInline(this.data.toString("latin1", this.at, Math.min(end, this.at + 64)));
    if (WATCHED.has(name.toLowerCase())) return false;
    this.at = end + 1;
    return true;
  }

  private readArray(): Piece | undefined {
    const count = this.readLength(this.at, STAR);
    if (count === INCOMPLETE) return undefined;
    if (Number.isNaN(count)) return { kind: "malformed", problem: "invalid multibulk length" };
    if (count > MAX_WORDS) return { kind: "malformed", problem: "unauthenticated multibulk length" };
    const words: string[] = [];
    let end = this.lineEnd;
    while (words.length < count) {
      const length = this.readLength(end, DOLLAR);
      if (length === INCOMPLETE) return undefined;
      if (!(length >= 0)) return { kind: "malformed", problem: "invalid bulk length" };
      if (length > MAX_WORD_BYTES) return { kind: "malformed", problem: "unauthenticated bulk length" };
      end = this.lineEnd + length + 2;
      if (end > this.data.length) return undefined;
      words.push(this.data.toString("latin1", this.lineEnd, end - 2));
    }
    return this.take(end, words);
  }

  private readInline(): Piece | undefined {
    const end = this.data.indexOf(LF, this.at);
    if (end >= 0) return this.take(end + 1, splitInline(this.data.toString("latin1", this.at, end)));
    if (this.data.length - this.at <= MAX_INLINE_BYTES) return undefined;
    return { kind: "malformed", problem: "too big inline request" };
  }

  private take(end: number, words: string[]): Piece {
    const bytes = this.data.subarray(this.at, end);
    this.at = end;
    return { kind: "command", bytes, words };
  }

  /** The number on a line such as `$12\r\n`, or NaN if the line is something else. */
  private readLength(start: number, marker: number): number {
    const { data } = this;
    if (start >= data.length) return INCOMPLETE;
    if (data[start] !== marker) return Number.NaN;
    const negative = data[start + 1] === MINUS;
    const first = start + (negative ? 2 : 1);
    let value = 0;
    for (let at = first; at <= first + MAX_DIGITS; at++) {
      const byte = data[at];
      if (byte === undefined || (byte === CR && at + 1 === data.length)) return INCOMPLETE;
      if (byte === CR && at > first) {
        this.lineEnd = at + 2;
        return negative ? -value : value;
      }
      if (byte < ZERO || byte > ZERO + 9) break;
      value = value * 10 + byte - ZERO;
    }
    return Number.NaN;
  }
}
