import { html, raw } from "hono/html";
import { pageQuery } from "../../model/fields.ts";
import { summaryOf } from "../../model/wording.ts";
import { fleetRoute, type Route } from "../route.ts";
import { assetPath } from "./assets.ts";
import { page } from "./page.ts";

/** Read from the fleet's index, so a visitor wakes no device. It is the same page for everyone, signed in or not. */
export const statusPageRoute: Route = fleetRoute({
  method: "get",
  path: "/status",
  tag: "Status",
  summary: "Show the public devices as a web page",
  access: "open",
  query: pageQuery,
  rawReply: ["text/html"],
  handle: async ({ fleet, query }) => {
    const { counts, rows, next } = await fleet("status.publicRows", query);
    const now = new Date();
    const { headline, tone } = counts.total > 0 ? summaryOf(counts) : { headline: "No device is public", tone: "new" };
    const more = next && new URLSearchParams({ cursor: next, limit: `${query.limit}` });
    return page(
      "Status · Roost",
      html`<main class="public stack">
<p class="brand"><img src="${assetPath("icon.svg")}" alt="" width="28" height="28">Status</p>
<h1 class="verdict" data-tone="${tone}">${headline}</h1>
${rows && html`<ul class="card rows">${raw(rows)}</ul>`}
${counts.total === 0 && html`<p class="muted">A device appears here once its owner marks it as public.</p>`}
${more && html`<p><a class="button" href="/status?${more}">More devices</a></p>`}
<p class="muted small">As of ${now.toISOString().slice(0, 16).replace("T", " ")} UTC · <a href="/status">Refresh</a></p>
</main>`,
    );
  },
});
