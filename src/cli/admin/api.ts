import { z } from "zod";
import { CliError, errorCode, errorMessage } from "../errors.ts";

const Refusal = z.object({ error: z.string(), code: z.optional(z.string()) });

export type Query = Record<string, string | number | boolean | undefined>;

interface Page {
  next?: string | number | null;
}

export interface RequestOptions {
  query?: Query;
  /** Sent as JSON. */
  json?: unknown;
  /** Sent as it is. */
  body?: RequestInit["body"];
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** The service answered, with an error. */
export class ApiError extends CliError {
  constructor(
    message: string,
    readonly status: number,
    readonly code?: string,
  ) {
    super(message);
  }
}

/** `/v1/devices/{id}` and what follows it, with each part escaped. */
export function devicePath(id: string, ...parts: (string | number)[]): string {
  return apiPath("devices", id, ...parts);
}

export function apiPath(...parts: (string | number)[]): string {
  // A URL would swallow these, and the request would go to another resource.
  const lost = parts.find((part) => /^\.{0,2}$/.test(String(part)));
  if (lost !== undefined) throw new CliError(`"${lost}" is not a name or an id.`);
  return `/v1/${parts.map(encodeURIComponent).join("/")}`;
}

function adviceOn(failure: string): string {
  if (/SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)/.test(failure)) {
    return "Its certificate is not trusted. If it is your own, name its issuer's PEM file in NODE_EXTRA_CA_CERTS.";
  }
  return /CERT/.test(failure) ? "Its certificate is not valid." : "Is it running, and is the address right?";
}

/** A client of Roost's public API. */
export class Api {
  constructor(
    readonly url: string,
    private readonly token: string,
  ) {}

  /** Resolves only with a successful response. */
  async request(method: string, path: string, options: RequestOptions = {}): Promise<Response> {
    const { query = {}, json, body, headers, signal } = options;
    const url = new URL(this.url + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, `${value}`);
    const response = await fetch(url, {
      method,
      headers: {
        authorization: `Bearer ${this.token}`,
        ...(json !== undefined && { "content-type": "application/json" }),
        ...headers,
      },
      body: json === undefined ? body : JSON.stringify(json),
      duplex: "half",
      redirect: "manual",
      signal,
    }).catch((error) => {
      if (error instanceof Error && error.cause instanceof CliError) throw error.cause;
      const reason = errorCode(error) ?? errorMessage(error instanceof Error ? (error.cause ?? error) : error);
      throw new CliError(`Cannot reach Roost at ${this.url} (${reason}). ${adviceOn(reason)}`);
    });
    if (!response.ok) throw await this.refusal(response);
    return response;
  }

  /** Makes a request and parses its JSON answer. */
  async json<T>(method: string, path: string, schema: z.ZodType<T>, options?: RequestOptions): Promise<T> {
    const response = await this.request(method, path, options);
    const answer = schema.safeParse(await response.json().catch(() => undefined));
    if (answer.success) return answer.data;
    const field = answer.error.issues[0]?.path.join(".");
    throw new CliError(
      `${this.url} gave an unexpected answer to ${method} ${path}${field ? ` (at ${field})` : ""}. ` +
        "Is it a Roost of this version?",
    );
  }

  /** The pages of a list, as they arrive. */
  async *pages<T extends Page>(path: string, schema: z.ZodType<T>, query: Query = {}): AsyncGenerator<T> {
    let cursor: string | number | undefined;
    do {
      const page: T = await this.json("GET", path, schema, { query: { ...query, cursor } });
      yield page;
      cursor = page.next ?? undefined;
    } while (cursor !== undefined);
  }

  async allPages<T extends Page>(path: string, schema: z.ZodType<T>, query?: Query): Promise<T[]> {
    const pages: T[] = [];
    for await (const page of this.pages(path, schema, query)) pages.push(page);
    return pages;
  }

  private async refusal(response: Response): Promise<ApiError> {
    const { status } = response;
    const refusal = Refusal.safeParse(await response.json().catch(() => undefined));
    if (refusal.success) {
      const hint = status === 401 ? " (The token comes from --token, ROOST_TOKEN or the data folder.)" : "";
      return new ApiError(refusal.data.error + hint, status, refusal.data.code);
    }
    const location = response.headers.get("location");
    const advice = location ? `It redirects to ${location}; use that address.` : "Is that the address of a Roost?";
    return new ApiError(`${this.url} answered with status ${status}. ${advice}`, status);
  }
}
