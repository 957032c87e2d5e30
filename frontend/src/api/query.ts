import { QueryClient, useQuery } from "@tanstack/react-query";
import createHooks from "openapi-react-query";
import { feed } from "@/live/feed";
import { api, type Query, request, requestAll } from "./client";
import { Problem } from "./problem";

const REFRESH_GAP_MS = 300;

export const queryClient = new QueryClient({
  defaultOptions: {
    // A plant network has no internet, which a browser may report as being offline.
    queries: {
      networkMode: "always",
      refetchOnWindowFocus: false,
      retry: (count, failure) => count < 1 && Problem.of(failure).status === 0,
    },
    mutations: { networkMode: "always" },
  },
});

/** Typed hooks: `$api.useQuery("get", "/api/v1/units/{id}/", { params }, watching("unit"))`. */
export const $api = createHooks(api);

/** Query options that load again whenever the server reports a change of one of these models. */
export function watching(...models: string[]) {
  return { meta: { watch: models } };
}

/** One GET of an address known at run time. A null address waits. */
export function useGet<Data>(url: string | null, watch: string[] = [], query?: Query) {
  return useQuery({
    queryKey: ["get", url, query],
    queryFn: ({ signal }) => request<Data>("GET", url ?? "", { query, signal }),
    enabled: url !== null,
    ...watching(...watch),
  });
}

/** Every row of a paged list. A null address waits. */
export function useAll<Row>(url: string | null, watch: string[] = [], query?: Query) {
  return useQuery({
    queryKey: ["all", url, query],
    queryFn: ({ signal }) => requestAll<Row>(url ?? "", query, signal),
    enabled: url !== null,
    ...watching(...watch),
  });
}

/** Load again whatever watches one of these models; with none named, whatever watches any. */
export function refresh(...models: string[]): Promise<void> {
  const changed = new Set(models.map((model) => model.toLowerCase()));
  return queryClient.invalidateQueries({
    predicate: (query) => {
      const watched = (query.meta?.watch ?? []) as string[];
      return watched.some((model) => changed.size === 0 || changed.has(model.toLowerCase()));
    },
  });
}

/** Follows the `changes` topic, one round of loading at a time, so that a busy plant cannot starve a list. */
export function refreshOnChanges(): () => void {
  const due = new Set<string>();
  let everything = false;
  let busy = false;
  async function work() {
    busy = true;
    while (everything || due.size > 0) {
      const models = everything ? [] : [...due];
      everything = false;
      due.clear();
      await refresh(...models);
      await new Promise((resolve) => setTimeout(resolve, REFRESH_GAP_MS));
    }
    busy = false;
  }
  return feed.subscribe("changes", undefined, (message) => {
    // A snapshot follows each connection, before which changes may have been missed.
    if (message.type === "snapshot") everything = true;
    if (message.type === "change") for (const model of Object.keys(message.data)) due.add(model);
    if (!busy) work();
  });
}
