import { invalid } from "../../model/errors.ts";
import { REST_BODY_BYTES, type RestFormat, STREAMING, unescaped, wordsInPath } from "../../model/upstash.ts";
import { readBytes } from "../body.ts";
import type { DeviceLink } from "../objects.ts";
import { Feed, type FeedItem, serverEvent } from "./feed.ts";

/** The path after the base address, and the query. They come from the raw URL, since routing squeezes slashes. */
const ADDRESS = /^[^/]*\/\/[^/]*\/+[^/]+\/+[^/]+\/+[^/]+\/+[^/?]+\/*(([^/?]*)[^?]*?)\/?(?:\?(.*))?$/;

const AS_JSON = { headers: new Headers({ "Content-Type": "application/json", "Cache-Control": "no-store" }) };
const AS_RESP = { headers: new Headers({ "Content-Type": "application/octet-stream", "Cache-Control": "no-store" }) };

function formatOf(headers: Headers, path: string): RestFormat {
  const format = headers.get("Upstash-Response-Format")?.toLowerCase() || "json";
  const base64 = headers.get("Upstash-Encoding")?.toLowerCase() === "base64";
  if (format === "json") return base64 ? "base64" : format;
  if (format !== "resp2") throw invalid("ERR Upstash-Response-Format must be json or resp2");
  if (base64) throw invalid("ERR Upstash-Encoding: base64 does not go with the resp2 format");
  return unescaped(path).toLowerCase() === "multi-exec" ? "json" : format;
}

function eventOf(item: FeedItem): string {
  return serverEvent(Array.isArray(item) ? item.join(",") : item === "OK" ? '"OK"' : item);
}

/** Answers a request in Upstash's REST protocol. */
export async function serveUpstash(request: Request, device: DeviceLink): Promise<Response> {
  const [, path = "", command = "", query = ""] = ADDRESS.exec(request.url) ?? [];
  if (STREAMING.test(unescaped(command))) {
    // Nothing would read the stream, or end it.
    if (request.method === "HEAD") throw invalid("ERR ask for server-sent events with GET or POST");
    return (await Feed.open(device, wordsInPath(path))).stream(eventOf);
  }
  const format = formatOf(request.headers, path);
  const answer = await (request.body
    ? device.ask("redis.rest", format, path, query, await readBytes(request, REST_BODY_BYTES))
    : device.ask("redis.rest", format, path, query));
  const init = format === "resp2" ? AS_RESP : AS_JSON;
  return typeof answer === "string"
    ? new Response(answer, init)
    : new Response(answer.body, { ...init, status: answer.status });
}
