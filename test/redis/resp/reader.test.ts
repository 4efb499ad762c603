import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encodeCommand } from "../../../src/redis/resp/encoder.ts";
import { ProtocolError, RespReader } from "../../../src/redis/resp/reader.ts";

/** The commands in a stream, then the protocol error if there is one. A new reader takes over after each chunk. */
function read(chunks: string[]) {
  const results: (string[] | string)[] = [];
  let carried = "";
  try {
    for (const chunk of chunks) {
      const reader = new RespReader();
      reader.feed(carried);
      reader.feed(chunk);
      for (let command = reader.next(); command; command = reader.next()) results.push(command);
      carried = reader.unconsumed();
    }
  } catch (failure) {
    if (!(failure instanceof ProtocolError)) throw failure;
    results.push(failure.message);
  }
  return results;
}

const bytes = fc.string({ unit: fc.integer({ min: 0, max: 255 }).map((byte) => String.fromCharCode(byte)) });

describe("the RESP reader", () => {
  test("gives the same commands wherever the stream is cut", async () => {
    const commands = fc.array(fc.array(bytes, { minLength: 1, maxLength: 4 }), { maxLength: 3 });
    await fc.assert(
      fc.property(commands, (sent) => {
        const stream = sent.map(encodeCommand).join("");
        expect(read([...stream])).toEqual(sent);
        for (let at = 0; at <= stream.length; at++) expect(read([stream.slice(0, at), stream.slice(at)])).toEqual(sent);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test("answers noise with commands or a protocol error, the same whole as byte by byte", async () => {
    const piece = fc.oneof(
      fc.constantFrom(
        "*",
        "$",
        "\r\n",
        "\r",
        "\n",
        "-",
        "0",
        "1",
        "2",
        "99999999999",
        '"',
        "'",
        "\\",
        " ",
        "*1\r\n",
        "$1\r\n",
      ),
      bytes,
    );
    await fc.assert(
      fc.property(fc.array(piece, { maxLength: 16, size: "max" }), (pieces) => {
        const stream = pieces.join("");
        expect(read([...stream])).toEqual(read([stream]));
      }),
      { seed: 2, numRuns: 3000 },
    );
  });

  test.each([
    ["*99999999\r\n", "invalid multibulk length (a command may take at most 8 MiB)"],
    ["*2\r\n$3\r\nGET\r\n$9000000\r\n", "invalid bulk length (a command may take at most 8 MiB)"],
    ["x".repeat(70_000), "too big inline request"],
    [`*${"1".repeat(70_000)}`, "too big mbulk count string"],
    [`*1\r\n$${"1".repeat(70_000)}`, "too big bulk count string"],
  ])("refuses what is too large from its header (%#)", (stream, problem) => {
    expect(read([stream])).toEqual([`ERR Protocol error: ${problem}`]);
  });

  test("counts all of a command's arguments toward the limit", () => {
    const stream = encodeCommand(Array(9).fill("x".repeat(1024 * 1024)));
    expect(read([stream])).toEqual([expect.stringContaining("at most 8 MiB")]);
  });

  test("takes a large value that trickles in", () => {
    const value = "0123456789".repeat(100_000);
    const stream = encodeCommand(["SET", "k", value]);
    const reader = new RespReader();
    let command = null;
    for (let at = 0; at < stream.length; at += 3) {
      reader.feed(stream.slice(at, at + 3));
      command = reader.next();
    }
    expect(command).toEqual(["SET", "k", value]);
  });
});
