import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer, json } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { temporaryFolder } from "./temporary-folder.ts";

/** Keeps wrangler away from the developer's own sign-in, and from Cloudflare's telemetry. */
export function offlineWrangler(): Record<string, string> {
  return {
    XDG_CONFIG_HOME: temporaryFolder(),
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_SEND_ERROR_REPORTS: "false",
    WRANGLER_HIDE_BANNER: "true",
    CLOUDFLARE_CF_FETCH_ENABLED: "false",
  };
}

/** A stand-in for the part of Cloudflare's API that wrangler uses to deploy one Worker and set its secrets. */
export async function startCloudflareApi() {
  const account = {
    uploads: [] as FormData[],
    secrets: new Map<string, string>(),
    refusesSecretList: false,
  };
  const server = createServer(async (request, response) => {
    const route = `${request.method} ${request.url?.replace(/^\/accounts\/\w+\/workers/, "").replace(/\?.*/, "")}`;
    const answer = (result: unknown) => response.end(JSON.stringify({ success: true, errors: [], result }));
    const refuse = (status: number, code: number, message: string) =>
      response.writeHead(status).end(JSON.stringify({ success: false, errors: [{ code, message }], result: null }));
    response.setHeader("content-type", "application/json");

    if (route === "GET /subdomain") return answer({ subdomain: "example" });
    if (route === "GET /scripts") return answer(account.uploads.length ? [{ id: "roost", migration_tag: "v1" }] : []);
    if (route === "PUT /scripts/roost") {
      const headers = { "content-type": request.headers["content-type"] ?? "" };
      account.uploads.push(await new Response(await buffer(request), { headers }).formData());
      return answer({ id: "roost", etag: "1", deployment_id: crypto.randomUUID() });
    }
    if (account.uploads.length === 0) return refuse(404, 10007, "This Worker does not exist on your account.");
    switch (route) {
      case "GET /scripts/roost/secrets":
        if (account.refusesSecretList) return refuse(403, 10001, "Not allowed");
        return answer([...account.secrets.keys()].map((name) => ({ name, type: "secret_text" })));
      case "PATCH /scripts/roost/secrets-bulk": {
        const { secrets } = (await json(request)) as { secrets: Record<string, { text: string }> };
        for (const [name, { text }] of Object.entries(secrets)) account.secrets.set(name, text);
        return answer({});
      }
      case "PUT /scripts/roost/secrets": {
        const { name, text } = (await json(request)) as { name: string; text: string };
        account.secrets.set(name, text);
        return answer({ name, type: "secret_text" });
      }
      case "GET /services/roost":
        return answer({ default_environment: { script: { tag: "1", tags: [], last_deployed_from: "wrangler" } } });
      case "GET /scripts/roost/deployments":
        return answer({ deployments: [] });
      case "GET /scripts/roost/settings":
        return answer({ bindings: [] });
      case "GET /workers/roost":
        return answer({
          subdomain: { enabled: true, previews_enabled: false, url: "https://roost.example.workers.dev" },
        });
      case "POST /scripts/roost/subdomain":
        return answer({ enabled: true, previews_enabled: false });
      default:
        return refuse(404, 7003, `No route for ${route}`);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  const env = {
    ...offlineWrangler(),
    CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    CLOUDFLARE_ACCOUNT_ID: "0".repeat(32),
    CLOUDFLARE_API_TOKEN: "token-for-the-stand-in",
  };
  return { account, env };
}
