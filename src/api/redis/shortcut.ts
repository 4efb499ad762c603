import type { Env } from "../../env.ts";
import { rememberedCaller } from "../caller.ts";
import { linkTo } from "../gate.ts";
import { refuse } from "../refusal.ts";
import { serveUpstash } from "./upstash.ts";

const OWN_REDIS = /^[^/]*\/\/[^/]*\/v1\/devices\/self\/redis(?:$|\/[^/?])/;
const BEARER = "Bearer ";

/**
 * Serves the busiest request, a Redis command with a device's token that has passed before, without the router,
 * which would add a sixth to its time. The answer is the one that the routes give. Any other request gives undefined.
 */
export function redisShortcut(request: Request, env: Env): Promise<Response> | undefined {
  const { url, method } = request;
  if (!OWN_REDIS.test(url) || (method !== "POST" && (method !== "GET" || url.endsWith("/redis")))) return undefined;
  const header = request.headers.get("Authorization");
  const caller = header?.startsWith(BEARER) ? rememberedCaller(header.slice(BEARER.length), env) : undefined;
  if (caller?.kind !== "token") return undefined;
  const device = linkTo({ env, req: { raw: request } }, caller.handle, caller, "read");
  return serveUpstash(request, device).catch(async (error: unknown) => {
    const refused = await device.confirm().catch((cause: unknown) => cause);
    return refuse(refused ?? error, request, env);
  });
}
