import { t } from "i18next";
import createClient from "openapi-fetch";
import { Problem } from "./problem";
import type { paths } from "./schema";
import type { Paged } from "./types";

export type Query = Record<string, string | string[] | number | boolean | null | undefined>;

let unauthorized: (() => void) | undefined;

export function onUnauthorized(listener: () => void): void {
  unauthorized = listener;
}

/** Every request goes through here: it carries the CSRF token, and any refusal is thrown as a Problem. */
export async function send(outgoing: Request): Promise<Response> {
  const token = document.cookie.match(/(?:^|; )[\w-]*csrftoken=([^;]+)/)?.[1];
  if (token && outgoing.method !== "GET") outgoing.headers.set("X-CSRFToken", token);
  let response: Response;
  try {
    response = await fetch(outgoing);
  } catch (failure) {
    if (outgoing.signal.aborted) throw failure;
    throw new Problem(0, { detail: t("The server does not answer. Check the connection and try again.") });
  }
  if (response.ok) return response;
  if (response.status === 401 && !outgoing.url.endsWith("/session/")) unauthorized?.();
  throw new Problem(response.status, await response.json().catch(() => ({})));
}

/** The typed client: `await api.POST("/api/v1/batches/", { body })`. It throws a Problem on refusal. */
export const api = createClient<paths>({ fetch: send });

/** The body of an answer of the typed client: `const batch = await body(api.GET(...))`. */
export async function body<Data>(answer: Promise<{ data?: Data }>): Promise<Data> {
  return (await answer).data as Data;
}

/** A list repeats its parameter; what is empty is left out. */
export function withQuery(url: string, query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    [value ?? ""].flat().map((each) => [key, String(each)]),
  );
  const text = new URLSearchParams(pairs.filter(([, value]) => value !== "")).toString();
  return text ? `${url}${url.includes("?") ? "&" : "?"}${text}` : url;
}

interface Options {
  query?: Query;
  /** FormData goes as it is; anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** For uploads, and for addresses that are only known at run time. */
export async function request<Data = void>(
  method: string,
  url: string,
  options: Options = {},
): Promise<Data> {
  const json = options.body !== undefined && !(options.body instanceof FormData);
  const response = await send(
    new Request(withQuery(url, options.query), {
      method,
      headers: { ...(json && { "Content-Type": "application/json" }), ...options.headers },
      body: json ? JSON.stringify(options.body) : (options.body as FormData | undefined),
      signal: options.signal,
    }),
  );
  const text = await response.text();
  return text ? JSON.parse(text) : (undefined as Data);
}

/** Every page of a list, for pickers. */
export async function requestAll<Row>(url: string, query?: Query, signal?: AbortSignal): Promise<Row[]> {
  const rows: Row[] = [];
  let next: string | null | undefined = withQuery(url, { limit: 500, ...query });
  while (next) {
    const page: Paged<Row> | Row[] = await request("GET", next, { signal });
    if (Array.isArray(page)) return page;
    rows.push(...page.results);
    // Behind a proxy the server may not know its own public name.
    next = page.next && url.split("?")[0] + new URL(page.next, location.href).search;
  }
  return rows;
}
