import { tooLarge } from "../../../model/errors.ts";
import { MIB } from "../../../model/limits.ts";
import { type Bytes, toText } from "../../../redis/bytes.ts";
import { isList } from "../../../redis/long-reply.ts";
import { type Items, isError, joinItems, type Reply } from "../../../redis/reply.ts";
import { needRoom } from "../../../redis/room.ts";

/** Escapes can make JSON six times the size of the bytes that it holds. The largest reply fits in this as base64. */
const LARGEST_JSON = 24 * MIB;

/** Writes replies as RESP2 shapes them. By hand, because JSON.stringify cannot keep every digit of a 64-bit integer. */
class JsonWriter {
  private length = 0;

  constructor(private readonly base64: boolean) {}

  /** Upstash's SDKs expect a plain OK even in base64, but not inside a list. */
  answer(reply: Reply): string {
    if (isError(reply)) return `{"error":${JSON.stringify(toText(reply.text))}}`;
    return isOk(reply) ? '{"result":"OK"}' : `{"result":${this.value(reply)}}`;
  }

  private value(reply: Reply): string {
    if (typeof reply === "string") return this.string(reply);
    if (typeof reply === "boolean") return reply ? "1" : "0";
    if (typeof reply !== "object" || reply === null) return String(reply);
    if (isList(reply)) return jsonArray(reply, (item) => this.value(item));
    if (reply.type === "error") return this.answer(reply);
    if (reply.type === "null-array") return "null";
    return "items" in reply ? this.value(reply.items) : this.string(reply.text);
  }

  private string(bytes: Bytes): string {
    const json = this.base64 ? `"${btoa(bytes)}"` : JSON.stringify(toText(bytes));
    this.length += json.length;
    // Sending the text copies it once.
    needRoom(2 * this.length);
    if (this.length <= LARGEST_JSON) return json;
    throw tooLarge("ERR the commands ran, but their replies pass 24 MiB as JSON; ask for Upstash-Encoding: base64");
  }
}

const jsonArray = (items: Items, write: (item: Reply) => string): string => `[${joinItems(items, ",", write)}]`;

function isOk(reply: Reply): boolean {
  return (
    typeof reply === "object" && reply !== null && "type" in reply && reply.type === "status" && reply.text === "OK"
  );
}

/** Upstash's `{"result": ...}` or `{"error": ...}`. */
export function answerJson(reply: Reply, base64 = false): string {
  return new JsonWriter(base64).answer(reply);
}

export function answersJson(replies: Items, base64: boolean): string {
  const writer = new JsonWriter(base64);
  return jsonArray(replies, (reply) => writer.answer(reply));
}

/** For the Worker's feeds: a line for each reply, of which SUBSCRIBE gives several. */
export function answerLines(reply: Reply): string {
  const several = typeof reply === "object" && reply !== null && "type" in reply && reply.type === "sequence";
  return Array.from(several ? reply.items : [reply], (item) => `${answerJson(item)}\n`).join("");
}
