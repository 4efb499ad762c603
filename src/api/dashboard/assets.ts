import styles from "../../../dist/dashboard/app.css.txt";
import script from "../../../dist/dashboard/app.js.txt";
import { RoostError } from "../../model/errors.ts";
import { sha256 } from "../../model/tokens.ts";
import { fleetRoute, type Route } from "../route.ts";

const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="-4 -3.5 32 32">
<rect x="-4" y="-3.5" width="32" height="32" rx="8" fill="#c2512b"/>
<path d="M15.5 3.5a4 4 0 0 1 3.9 3.1L22.5 8l-3 1.2V11a7.5 7.5 0 0 1-7.5 7.5H2l9.5-9.9V7.5a4 4 0 0 1 4-4z" fill="#fff"/>
<path d="M10.5 18v4M14 17v5M-4 22h32" stroke="#fff" stroke-width="1.3"/><circle cx="16.3" cy="7.3" r="1" fill="#c2512b"/>
</svg>`;

const ASSETS = {
  "app.js": { type: "text/javascript", text: script },
  "app.css": { type: "text/css", text: styles },
  "icon.svg": { type: "image/svg+xml", text: icon },
};

/** Hashed now, since the free plan allows start-up a second of CPU time and a request only 10 ms. */
const BUILD_ID = sha256(script + styles + icon).slice(0, 12);

/** The address changes with the content, so a browser asks for each asset once. */
export function assetPath(name: keyof typeof ASSETS): string {
  return `/assets/${name}?v=${BUILD_ID}`;
}

export const assetRoute: Route = fleetRoute({
  method: "get",
  path: "/assets/{name}",
  tag: "Dashboard",
  summary: "The dashboard's script, styles and icon",
  hidden: true,
  access: "open",
  handle: ({ c }) => {
    const [, asset] = Object.entries(ASSETS).find(([name]) => name === c.req.param("name")) ?? [];
    if (!asset) throw new RoostError(404, "not_found", "There is no such asset.");
    const headers = new Headers({
      "Content-Type": `${asset.type}; charset=utf-8`,
      "Cache-Control": c.req.query("v") === BUILD_ID ? "public, max-age=31536000, immutable" : "no-cache",
      "X-Content-Type-Options": "nosniff",
      Vary: "Accept-Encoding",
    });
    // The runtime compresses a body as this header says.
    if (/\bgzip\b(?!;q=0(?![.\d]))/.test(c.req.header("Accept-Encoding") ?? ""))
      headers.set("Content-Encoding", "gzip");
    return new Response(asset.text, { headers });
  },
});
