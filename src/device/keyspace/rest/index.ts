import type { Visit } from "../../../model/access.ts";
import { MIB } from "../../../model/limits.ts";
import { SMALL } from "../../../model/memory.ts";
import type { RestFormat, RestRequest } from "../../../model/upstash.ts";
import { toBinary } from "../../../redis/bytes.ts";
import type { Server } from "../../../redis/host.ts";
import { isList } from "../../../redis/long-reply.ts";
import { type Items, isError, type Reply } from "../../../redis/reply.ts";
import { encodeReply } from "../../../redis/resp/encoder.ts";
import type { Commits } from "../commits.ts";
import { isStorageFailure } from "../session.ts";
import { answerJson, answersJson } from "./answers.ts";
import { streamOf, withRoomFor } from "./bulk.ts";
import { batchOf } from "./commands.ts";
import { Exchange } from "./exchange.ts";

/** A text alone is the body of a 200: the usual answer, in the form that is cheapest to send. */
export type RestAnswer = string | { status: number; body: string | Uint8Array | ReadableStream | null };

/** RPC takes at most 32 MiB in a value, and any amount in a stream. */
const LARGEST_VALUE = MIB;

function answer(status: number, body: string | Uint8Array): RestAnswer {
  if (body.length > LARGEST_VALUE) return { status, body: streamOf(body) };
  return status === 200 && typeof body === "string" ? body : { status, body };
}

function one(reply: Reply, format: RestFormat): RestAnswer {
  const status = !isError(reply) ? 200 : isStorageFailure(reply) ? 503 : 400;
  return answer(status, format === "resp2" ? toBinary(encodeReply(reply, 2)) : answerJson(reply, format === "base64"));
}

function many(items: Items, format: RestFormat): RestAnswer {
  if (format !== "resp2") return answer(200, answersJson(items, format === "base64"));
  return answer(200, toBinary(encodeReply({ type: "sequence", items }, 2)));
}

/** Runs a request of Upstash's REST protocol. Most reads are answered without a promise. */
export function answerRest(
  server: Server,
  commits: Commits,
  visit: Visit,
  request: RestRequest,
): RestAnswer | Promise<RestAnswer> {
  const bodyBytes = request[3]?.length ?? 0;
  if (bodyBytes <= SMALL) return run(server, commits, visit, request);
  return withRoomFor(bodyBytes, () => run(server, commits, visit, request));
}

function run(
  server: Server,
  commits: Commits,
  visit: Visit,
  [format, path, query, body]: RestRequest,
): RestAnswer | Promise<RestAnswer> {
  const { kind, commands } = batchOf(path, query, body);
  const atomic = kind === "multi-exec";
  const finish = (replies: Reply[]): RestAnswer => {
    if (kind === "pipeline") return many(replies, format);
    const last = replies.at(-1) ?? null;
    return atomic && isList(last) ? many(last, format) : one(last, format);
  };
  const replies = new Exchange(server, commits, visit, atomic).run(
    atomic ? [["MULTI"], ...commands, ["EXEC"]] : commands,
  );
  return replies instanceof Promise ? replies.then(finish) : finish(replies);
}
