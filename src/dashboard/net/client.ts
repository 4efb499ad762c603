import { setClockBy } from "../state/clock.ts";
import { session } from "../state/session.ts";

const CSRF_HEADER: typeof import("../../model/session.ts").CSRF_HEADER = "X-Roost-CSRF";
const UNREACHABLE = "Roost cannot be reached. Check your connection, and that Roost is running.";

export type Query = Record<string, string | number | boolean | null | undefined>;

export class ApiError extends Error {
  constructor(
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

export function apiPath(...parts: (string | number)[]): string {
  return `/v1/${parts.map(encodeURIComponent).join("/")}`;
}

export function devicePath(id: string, ...parts: (string | number)[]): string {
  return apiPath("devices", id, ...parts);
}

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? "") === "" ? [] : [[name, `${value}`]]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** Replies are taken as typed: the app and the API ship as one bundle, from the same schemas. */
function replyOf<Reply>(status: number, text: string): Reply {
  if (status === 401) session.set(null);
  let body: Reply & { error?: string; code?: string };
  try {
    body = JSON.parse(text || "{}");
  } catch {
    throw new ApiError(`Something other than Roost answered, with status ${status}.`);
  }
  if (status < 400) return body;
  throw new ApiError(body.error ?? `Roost answered with status ${status}.`, body.code);
}

export async function request<Reply>(path: string, init: RequestInit = {}): Promise<Reply> {
  const headers = { [CSRF_HEADER]: session.value?.csrf ?? "", ...init.headers };
  const unreachable = (): never => {
    throw new ApiError(UNREACHABLE);
  };
  const response = await fetch(path, { ...init, headers }).catch(unreachable);
  setClockBy(response);
  return replyOf(response.status, await response.text().catch(unreachable));
}

export function get<Reply>(path: string, query: Query = {}): Promise<Reply> {
  // A poll waits for the one before it, so none may hang for good.
  return request(withQuery(path, query), { signal: AbortSignal.timeout(60_000) });
}

/** Every item of a list that is short by its nature. */
export async function getAll<Name extends string, Item>(path: string, name: Name, query: Query = {}): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | null = null;
  do {
    const page: Record<Name, Item[]> & { next: string | null } = await get(path, { ...query, limit: 1000, cursor });
    items.push(...page[name]);
    cursor = page.next;
  } while (cursor !== null);
  return items;
}

type Method = "POST" | "PUT" | "PATCH" | "DELETE";

export function send<Reply>(method: Method, path: string, json?: unknown): Promise<Reply> {
  return sendText(method, path, JSON.stringify(json));
}

/** For JSON that is written out already. */
export function sendText<Reply>(method: Method, path: string, body: string): Promise<Reply> {
  return request(path, { method, body, headers: { "Content-Type": "application/json" } });
}

/** By XMLHttpRequest, because fetch tells nothing about an upload's progress. */
export async function upload<Reply>(
  method: "POST" | "PUT",
  path: string,
  file: Blob,
  onProgress?: (share: number) => void,
): Promise<Reply> {
  const transfer = new XMLHttpRequest();
  transfer.open(method, path);
  transfer.setRequestHeader(CSRF_HEADER, session.value?.csrf ?? "");
  transfer.upload.onprogress = ({ loaded, total }) => onProgress?.(total > 0 ? loaded / total : 0);
  await new Promise((resolve, reject) => {
    transfer.onload = resolve;
    transfer.onerror = () => reject(new ApiError(UNREACHABLE));
    transfer.send(file);
  });
  return replyOf(transfer.status, transfer.responseText);
}
