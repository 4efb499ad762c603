import { check } from "../model/fields.ts";
import { historyQuery } from "../model/heartbeat.ts";
import { parseHeartbeat } from "../model/parse-heartbeat.ts";
import { decode } from "../model/text.ts";
import { readToken, sameSecret } from "../model/tokens.ts";
import { app } from "./app.ts";

/**
 * V8 compiles a function when it first runs. On the free plan an isolate's start-up may take a second of CPU time and
 * its first request only 10 ms, so this runs what most requests need beforehand.
 */
export function rehearse(): void {
  app.router.match("POST", "/v1/devices/self/heartbeat");
  sameSecret("given", "expected");
  readToken("key", "r".repeat(48));
  check(historyQuery, { metric: "rssi" }, "query");
  parseHeartbeat(decode(new TextEncoder().encode('{"rssi": -60, "version": "1.0", "lux": 1}')).text, []);
}
