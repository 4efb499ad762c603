import type { NameResult, UpdateRequest } from "../../model/ddns.ts";
import { asRoostError } from "../../model/errors.ts";
import { formFields } from "../../model/form.ts";
import { callerOf } from "../caller.ts";
import { readText } from "../content.ts";
import { linkTo, verify } from "../gate.ts";
import { afterUnreadBody } from "../refusal.ts";
import type { ApiContext } from "../route.ts";

// What the two update protocols share. Neither may answer with the API's JSON errors: routers read exact words.

export type Fields = Map<string, string>;

/** The query and a posted form, with names in lower case. A repeated name gives a list. */
async function fieldsOf({ req: { url, raw } }: ApiContext): Promise<Fields> {
  const fields: Fields = new Map();
  const query = url.includes("?") ? url.slice(url.indexOf("?") + 1) : "";
  // A body that cannot be read ends in the protocol's own refusal, for the fields that are then missing.
  const form = await readText(raw).then(
    ({ text }) => text,
    () => "",
  );
  for (const [given, value] of formFields(`${query}&${form.trim()}`)) {
    const name = given.trim().toLowerCase();
    const earlier = /^(domains|hostname|ip|myip)$/.test(name) ? fields.get(name) : undefined;
    fields.set(name, earlier ? `${earlier},${value}` : value);
  }
  return fields;
}

/** A route's handler, from one that is given the request's fields. */
export function withFields(
  answer: (c: ApiContext, fields: Fields) => Promise<Response>,
): (input: { c: ApiContext }) => Promise<Response> {
  return async ({ c }) => {
    const response = await answer(c, await fieldsOf(c));
    return c.env.ROOST_RUNTIME === "local" ? afterUnreadBody(c.req.raw, response) : response;
  };
}

export function itemsOf(...lists: (string | undefined)[]): string[] {
  return lists.flatMap((list) => list?.split(/[,\s]+/) ?? []).filter((item) => item !== "");
}

/** A router fills in zeros for an address that it does not have. */
export function addressesIn(...lists: (string | undefined)[]): string[] {
  return itemsOf(...lists).filter((item) => !/^(?:0\.0\.0\.0|0*:[0:]+)$/.test(item));
}

export async function update(c: ApiContext, token: string | undefined, request: UpdateRequest): Promise<NameResult[]> {
  try {
    const caller = callerOf(token?.trim() ?? "", c.env);
    if (caller.kind === "token") return await linkTo(c, caller.handle, caller, "read").ask("ddns.update", request);
    // Only a device's own token says which device is meant.
    await verify(c, caller);
    return [{ refusal: "forbidden" }];
  } catch (cause) {
    return [{ refusal: asRoostError(cause).status === 401 ? "unauthorized" : "outage" }];
  }
}

export function plain(body: string, status = 200, headers: Record<string, string> = {}): Response {
  return new Response(body, {
    status,
    headers: {
      "Content-Type": "text/plain; charset=utf-8",
      // Without no-transform, Cloudflare may compress the body and drop its Content-Length.
      "Cache-Control": "no-store, no-transform",
      "Content-Length": String(new TextEncoder().encode(body).length),
      "X-Content-Type-Options": "nosniff",
      ...headers,
    },
  });
}
