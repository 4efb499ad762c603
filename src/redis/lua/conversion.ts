import type { Bytes } from "../bytes.ts";
import { truncate, untilZero } from "../c-conversions.ts";
import { replyTooLarge } from "../errors.ts";
import { MAX_REPLY_BYTES } from "../limits.ts";
import { Collector, collect, isList } from "../long-reply.ts";
import {
  double,
  error,
  type Items,
  inGroups,
  map,
  type Protocol,
  type Reply,
  set,
  status,
  type TaggedReply,
  verbatim,
} from "../reply.ts";
import { FUEL, MAX_REPLY_DEPTH } from "./limits.ts";
import type { Lua } from "./stack.ts";

/** Drops the line ends around an error's text. */
function trimLineEnds(text: Bytes): Bytes {
  const isLineEnd = (at: number): boolean => text[at] === "\r" || text[at] === "\n";
  let [start, end] = [0, text.length];
  while (end > 0 && isLineEnd(end - 1)) end--;
  while (start < end && isLineEnd(start)) start++;
  return text.slice(start, end);
}

/** Pushes `{err = "CODE message"}`. A text of one word gets the code ERR. */
export function pushError(lua: Lua, text: Bytes): void {
  const space = text.indexOf(" ");
  lua.pushTable({ err: `${space < 0 ? "ERR" : text.slice(0, space)} ${trimLineEnds(text.slice(space + 1))}` });
}

/** Raises an error as the `redis` library does: a table, with no line number in its text. */
export function raiseError(lua: Lua, message: Bytes): never {
  pushError(lua, `ERR ${message}`);
  return lua.raise();
}

/** Pushes a command's reply as the value that a script using `protocol` expects. */
export function pushReply(lua: Lua, reply: Reply, protocol: Protocol): void {
  lua.machine.burn(FUEL.value);
  if (typeof reply === "string") lua.push(reply);
  else if (typeof reply === "number" || typeof reply === "bigint") lua.push(Number(reply));
  else if (typeof reply === "boolean") lua.push(protocol === 3 ? reply : Number(reply));
  else if (reply === null) lua.push(protocol === 3 ? null : false);
  else {
    if (!lua.hasRoom(5)) lua.fail("stack overflow");
    if (isList(reply)) lua.pushArray(reply, (item) => pushReply(lua, item, protocol));
    else pushTagged(lua, reply, protocol);
  }
}

function pushTagged(lua: Lua, reply: TaggedReply, protocol: Protocol): void {
  const pushInside = (field: string, push: () => void): void => {
    lua.pushTable();
    push();
    lua.setField(-2, field);
  };
  const pushEntries = (entries: Iterable<Reply[]>): void => {
    lua.pushTable();
    for (const entry of entries) {
      for (const half of entry) pushReply(lua, half, protocol);
      lua.setPair(-3);
    }
  };

  if (reply.type === "status") lua.pushTable({ ok: reply.text });
  else if (reply.type === "error") {
    pushError(lua, untilZero(reply.text).replace(/[\r\n]/g, " "));
    lua.push(true);
    lua.setField(-2, "ignore_error_stats_update");
  } else if (reply.type === "null-array") pushReply(lua, null, protocol);
  else if (protocol === 2) pushReply(lua, "items" in reply ? reply.items : reply.text, protocol);
  else if (reply.type === "double") lua.pushTable({ double: Number(reply.text.replace("inf", "Infinity")) });
  else if (reply.type === "bignum") lua.pushTable({ big_number: reply.text });
  else if (reply.type === "verbatim") {
    pushInside("verbatim_string", () => lua.pushTable({ string: reply.text, format: reply.format }));
  } else if (reply.type === "map") pushInside("map", () => pushEntries(inGroups(reply.items, 2)));
  else if (reply.type === "set") pushInside("set", () => pushEntries(asKeys(reply.items)));
  else
    pushReply(lua, reply.type === "pairs" ? collect(inGroups(reply.items, 2), (pair) => pair) : reply.items, protocol);
}

function* asKeys(members: Items): IterableIterator<Reply[]> {
  for (const member of members) yield [member, true];
}

/** Counted for each value, so that a table which holds another many times over cannot fill the host's memory. */
const VALUE_BYTES = 8;
const TABLE_BYTES = 64;

/** Turns the value that a script returned into its reply. */
export class ReplyReader {
  private left = MAX_REPLY_BYTES;

  constructor(
    private readonly lua: Lua,
    private readonly protocol: Protocol,
  ) {}

  /** Pops the value on top. */
  take(depth = 0): Reply {
    const reply = depth < MAX_REPLY_DEPTH && this.lua.hasRoom(5) ? this.read(depth) : TOO_DEEP;
    this.lua.pop();
    this.spend(VALUE_BYTES);
    return reply;
  }

  private read(depth: number): Reply {
    const { lua } = this;
    switch (lua.type(-1)) {
      case "string":
        return this.text();
      case "number": {
        const value = Math.trunc(lua.number(-1)) + 0;
        return Number.isSafeInteger(value) ? value : truncate(value);
      }
      case "boolean":
        return this.protocol === 3 ? lua.boolean(-1) : lua.boolean(-1) ? 1 : null;
      case "table":
        this.spend(TABLE_BYTES);
        return this.tagged(depth) ?? this.array(depth);
      default:
        return null;
    }
  }

  private tagged(depth: number): Reply | undefined {
    return (
      this.field("err", "string", () => error(trimLineEnds(`-${untilZero(this.text())}`).slice(1))) ??
      this.field("ok", "string", () => status(untilZero(this.text()))) ??
      this.field("double", "number", () => double(this.lua.number(-1))) ??
      this.field(
        "big_number",
        "string",
        (): Reply => ({ type: "bignum", text: this.text().replace(/[\r\n]/g, " ") }),
      ) ??
      this.field("verbatim_string", "table", () => this.verbatim()) ??
      this.field("map", "table", () => map(this.entries([-2, -1], depth))) ??
      this.field("set", "table", () => set(this.entries([-2], depth)))
    );
  }

  private verbatim(): Reply | undefined {
    const format = this.field("format", "string", () => this.text());
    const text = this.field("string", "string", () => this.text());
    if (format === undefined || text === undefined) return undefined;
    return verbatim(text, untilZero(format).slice(0, 3).padEnd(3));
  }

  private entries(indexes: number[], depth: number): Items {
    const items = new Collector();
    this.lua.forEachEntry(() => {
      for (const index of indexes) {
        this.lua.pushCopy(index);
        items.push(this.take(depth + 1));
      }
    });
    return items.items;
  }

  private array(depth: number): Items {
    const items = new Collector();
    while (this.lua.pushItem(-1, items.length + 1) !== "nil") items.push(this.take(depth + 1));
    this.lua.pop();
    return items.items;
  }

  private field<T>(name: string, type: string, read: () => T): T | undefined {
    const value = this.lua.pushField(-1, name) === type ? read() : undefined;
    this.lua.pop();
    return value;
  }

  private text(): Bytes {
    const text = this.lua.string(-1) ?? "";
    this.spend(text.length);
    return text;
  }

  private spend(bytes: number): void {
    this.left -= bytes;
    if (this.left < 0) throw replyTooLarge();
  }
}

const TOO_DEEP = error("ERR reached lua stack limit");
