import { buildLua } from "../lua/build.ts";
import { bundleCli } from "./cli.ts";
import { bundleDashboard } from "./dashboard.ts";
import { bundleNotices } from "./notices.ts";
import { bundleOpenApi } from "./openapi.ts";
import { refresh } from "./refresh.ts";
import { bundleWorker } from "./worker.ts";

/**
 * The Worker imports the Lua interpreter, the dashboard and the OpenAPI document, so whatever bundles the Worker runs
 * this first. Gives the files whose code is in them.
 */
export async function buildAssets(): Promise<string[]> {
  buildLua();
  const [dashboard] = await Promise.all([refresh("dashboard", bundleDashboard), refresh("openapi", bundleOpenApi)]);
  return dashboard;
}

/** Brings dist/ up to date. */
export async function buildAll(): Promise<void> {
  const assets = await buildAssets();
  const programs = await Promise.all([refresh("worker", bundleWorker), refresh("cli", bundleCli)]);
  await refresh("notices", () => bundleNotices([...assets, ...programs.flat()]));
}
