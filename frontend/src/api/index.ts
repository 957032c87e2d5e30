export { api, body, type Query, request, requestAll, withQuery } from "./client";
export { Problem } from "./problem";
export { $api, queryClient, refresh, useAll, useGet, watching } from "./query";
export type { Change, Finding, Paged, Schema, Value, Wait } from "./types";
