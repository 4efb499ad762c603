import { Buffer } from "node:buffer";
import { z } from "zod";
import { RoostError } from "../../model/errors.ts";
import { errorSchema } from "../../model/fields.ts";
import { MIB } from "../../model/limits.ts";
import { FRAME_BYTES, type SocketMode } from "../../model/resp-socket.ts";
import { SECOND } from "../../model/time.ts";
import type { DeviceLink } from "../objects.ts";

/** Keeps proxies from ending a quiet stream, and finds a reader that has gone. */
const KEEP_ALIVE = 15 * SECOND;
/** A reader that falls this far behind is cut off. */
const MOST_UNREAD = 8 * MIB;

const itemSchema = z.union([z.string(), z.array(z.union([z.string(), z.number(), z.null()]))]);
const lineSchema = z.union([z.object({ error: z.string() }), z.object({ result: itemSchema })]);

/** A reply or a push: `["message", channel, text]`, say, or a MONITOR line. */
export type FeedItem = z.infer<typeof itemSchema>;

export function connectSocket(device: DeviceLink, mode: SocketMode, maxFrame: number): Promise<Response> {
  return device.connect(`https://device/?mode=${mode}&max_frame=${maxFrame}`);
}

/** One server-sent event. Each line of the text gets its own field, so that no text can forge another. */
export function serverEvent(text: string, id?: number): string {
  return `${id === undefined ? "" : `id: ${id}\n`}data: ${text.replace(/\r\n?|\n/g, "\ndata: ")}\n\n`;
}

async function refusalOf(response: Response): Promise<RoostError> {
  const { error, code } = errorSchema.parse(await response.json());
  return new RoostError(response.status, code, error, Number(response.headers.get("Retry-After")) || undefined);
}

/** What a SUBSCRIBE or a MONITOR brings. The Worker holds it over a socket, so the object can hibernate meanwhile. */
export class Feed {
  private readonly decoder = new TextDecoder();
  private partial = "";
  private items: FeedItem[] = [];
  private failure: RoostError | undefined;
  private changed = (): void => {};

  /**
   * Resolves once the command has taken effect. Its words have one character for each byte. An `internal` feed is
   * Roost's own business, and the keyspace's ACL rules do not apply to it.
   */
  static async open(device: DeviceLink, words: string[], { internal = false } = {}): Promise<Feed> {
    const response = await connectSocket(device, internal ? "internal-feed" : "feed", FRAME_BYTES.most);
    if (!response.webSocket) throw await refusalOf(response);
    const feed = new Feed(response.webSocket);
    const command = `*${words.length}\r\n${words.map((word) => `$${word.length}\r\n${word}\r\n`).join("")}`;
    response.webSocket.send(Buffer.from(command, "latin1"));
    await new Promise<void>((resolve) => {
      feed.changed = () => (feed.items.length > 0 || feed.failure) && resolve();
    });
    if (feed.items.length === 0) throw feed.failure;
    return feed;
  }

  private constructor(private readonly socket: WebSocket) {
    socket.binaryType = "arraybuffer";
    socket.addEventListener("message", ({ data }) => this.receive(data));
    socket.addEventListener("close", () => this.close());
    socket.addEventListener("error", () => this.close());
    socket.accept();
  }

  /** Answers with `opening`, and then with what `render` makes of each item since `open`, the command's reply first. */
  stream(render: (item: FeedItem) => string, opening = ""): Response {
    const encoder = new TextEncoder();
    let keepAlive: ReturnType<typeof setInterval> | undefined;
    const stop = (): void => {
      if (keepAlive !== undefined) clearInterval(keepAlive);
      this.changed = () => {};
      this.close();
    };
    const start = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
      const write = (text: string): void => {
        if (text !== "") controller.enqueue(encoder.encode(text));
        if (!this.failure && (controller.desiredSize ?? 0) > 0) return;
        stop();
        controller.close();
      };
      keepAlive = setInterval(() => write(":\n\n"), KEEP_ALIVE);
      const rendered = (): string => this.items.splice(0).map(render).join("");
      this.changed = () => write(rendered());
      // The headers leave with the first byte.
      write(opening + rendered() || ":\n\n");
    };
    const strategy = { highWaterMark: MOST_UNREAD, size: (chunk: Uint8Array) => chunk.length };
    const headers = {
      "Content-Type": "text/event-stream",
      "Cache-Control": "no-store, no-transform",
      "X-Accel-Buffering": "no",
    };
    return new Response(new ReadableStream({ start, cancel: stop }, strategy), { headers });
  }

  close(failure = new RoostError(503, "storage_unavailable", "The device closed the stream. Try again.", 1)): void {
    if (this.failure) return;
    this.failure = failure;
    try {
      this.socket.close(1000);
    } catch {
      // The object got there first.
    }
    this.changed();
  }

  private receive(data: ArrayBuffer): void {
    const lines = this.decoder.decode(data, { stream: true }).split("\n");
    lines[0] = this.partial + lines[0];
    this.partial = lines.pop() ?? "";
    for (const text of lines) {
      const line = lineSchema.parse(JSON.parse(text));
      if ("error" in line) this.close(new RoostError(400, "redis_error", line.error));
      else this.items.push(line.result);
    }
    this.changed();
  }
}
