import { formatBytes } from "../../model/wording.ts";
import { printable } from "../terminal-text.ts";

const REDRAW_MS = 100;
/** In a log, which cannot be redrawn, short work stays silent and long work adds a line this often. */
const LOG_LINE_MS = 5000;

/** Shows on standard error how far long work has come. */
export class Progress {
  private done = 0;
  private shownAt = Date.now();

  constructor(
    private readonly label: string,
    private readonly total?: number,
    private readonly format: (amount: number) => string = formatBytes,
  ) {}

  advance(amount: number): void {
    this.done += amount;
    const { isTTY } = process.stderr;
    if (Date.now() - this.shownAt < (isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
    this.shownAt = Date.now();
    const share = this.total ? ` of ${this.format(this.total)} (${Math.floor((100 * this.done) / this.total)}%)` : "";
    const text = `${printable(this.label)}: ${this.format(this.done)}${share}`;
    process.stderr.write(isTTY ? `\r${text}\x1b[K` : `${text}\n`);
  }

  finish(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }

  /** Passes a stream's bytes on, counting them, and finishes with it. */
  async *track(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of chunks) {
        this.advance(chunk.byteLength);
        yield chunk;
      }
    } finally {
      this.finish();
    }
  }
}
