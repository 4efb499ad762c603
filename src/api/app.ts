import { Hono } from "hono";
import { TrieRouter } from "hono/router/trie-router";
import { getPath } from "hono/utils/url";
import type { Env } from "../env.ts";
import { RoostError } from "../model/errors.ts";
import { secretsOf } from "../model/secrets.ts";
import { redisShortcut } from "./redis/shortcut.ts";
import { refuse } from "./refusal.ts";
import type { ApiContext } from "./route.ts";
import { ROUTES } from "./routes.ts";

/** Routers and hand-built addresses double a slash or add one at the end. */
function tidyPath(request: Request): string {
  return getPath(request)
    .replace(/\/{2,}/g, "/")
    .replace(/(?<=.)\/$/, "");
}

function patternOf(path: string): string {
  return path.replace(/\{(\w+)(\*?)\}/g, (_, name, rest) => (rest ? `:${name}{.+}` : `:${name}`));
}

// Hono's default router would be built during an isolate's first request, which has only 10 ms on the free plan.
export const app = new Hono<{ Bindings: Env }>({ getPath: tidyPath, router: new TrieRouter() });

for (const route of ROUTES) {
  app.on([route.method].flat(), patternOf(route.path), (c) => {
    secretsOf(c.env);
    return route.serve(c);
  });
}

app.onError((error, c) => refuse(error, c.req.raw, c.env));

app.notFound(async (c: ApiContext) => {
  const methods = ["GET", "POST", "PUT", "PATCH", "DELETE"];
  const allowed = methods.filter((method) => app.router.match(method, c.req.path)[0].length > 0).join(", ");
  const error = allowed
    ? new RoostError(405, "method_not_allowed", `This route takes ${allowed}.`)
    : new RoostError(404, "not_found", "There is no such route. See /openapi.json.");
  const response = await refuse(error, c.req.raw, c.env);
  if (allowed) response.headers.set("Allow", allowed);
  return response;
});

export function serve(request: Request, env: Env, context: ExecutionContext): Response | Promise<Response> {
  return redisShortcut(request, env) ?? app.fetch(request, env, context);
}
