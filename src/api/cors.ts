// Any web page may call the API with a token of its own. Credentials are never allowed, so a browser shows another
// origin no answer to a request that carried the dashboard's cookie, and lets it add no header to one.

const READABLE = { "Access-Control-Allow-Origin": "*", "Access-Control-Expose-Headers": "*" };

function preflight({ headers }: Request): Response {
  return new Response(null, {
    status: 204,
    headers: {
      ...READABLE,
      "Access-Control-Allow-Methods": "GET, POST, PUT, PATCH, DELETE",
      // A star would not cover Authorization.
      "Access-Control-Allow-Headers": headers.get("Access-Control-Request-Headers") ?? "",
      "Access-Control-Max-Age": "86400",
    },
  });
}

async function readable(answer: Response | Promise<Response>): Promise<Response> {
  const response = await answer;
  if (response.webSocket) return response;
  // The headers of a response that came from an object cannot be changed.
  const copy = new Response(response.body, response);
  for (const [name, value] of Object.entries(READABLE)) copy.headers.set(name, value);
  return copy;
}

type Handler<Rest extends unknown[]> = (request: Request, ...rest: Rest) => Response | Promise<Response>;

/** Only a request from a page gets the headers, so no answer that the dashboard left in a browser's cache has them. */
export function withCors<Rest extends unknown[]>(handle: Handler<Rest>): Handler<Rest> {
  return (request, ...rest) => {
    if (!request.headers.has("Origin")) return handle(request, ...rest);
    if (request.method === "OPTIONS") return preflight(request);
    return readable(handle(request, ...rest));
  };
}
