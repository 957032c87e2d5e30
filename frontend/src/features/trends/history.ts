import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";
import { request, type Schema } from "@/api";
import { feed } from "@/live";
import { useSetParams } from "@/ui";
import type { Curve } from "./curves";

export type Span = [number, number];
export type Timeline = Schema<"RecordTimeline">;

export const MOST_TAGS = 12;
export const LIVE_EVERY_MS = 1500;
const iso = (ms: number) => new Date(Math.round(ms)).toISOString();

export async function loadCurves(
  tags: string[],
  [since, until]: Span,
  signal?: AbortSignal,
): Promise<Curve[]> {
  if (tags.length === 0) return [];
  const query = new URLSearchParams([
    ...tags.map((tag) => ["tag", tag]),
    ["since", iso(since)],
    ["until", iso(Math.max(until, since + 1))],
  ]);
  const found = await request<Schema<"Series">[]>("GET", `/api/v1/trends/history/?${query}`, { signal });
  return found.map((series) => ({ ...series, label: series.tag, end: Math.min(until, feed.now()) }));
}

/** With no end it follows the clock, over the last `windowMs` if it has no start either. */
export function useCurves(tags: string[], since: number | null, until: number | null, windowMs = 0) {
  return useQuery({
    queryKey: ["curves", tags, since, until, windowMs],
    queryFn: async ({ signal }) => {
      const end = until ?? feed.now();
      const span: Span = [since ?? end - windowMs, end];
      return { span, curves: await loadCurves(tags, span, signal) };
    },
    placeholderData: keepPreviousData,
    refetchInterval: until === null && Math.max(LIVE_EVERY_MS, windowMs / 2000),
  });
}

/** The stretch of time in the address. */
export function useZoom() {
  const [params] = useSearchParams();
  const setParams = useSetParams();
  const read = (name: string) => Date.parse(params.get(name) ?? "") || null;
  return {
    since: read("since"),
    until: read("until"),
    zoom: (since: number, until: number) =>
      setParams({ since: iso(since), until: iso(until) }, { push: true }),
    reset: () => setParams({ since: null, until: null }),
  };
}

/** A list in the address. Tag names may hold commas, so line ends part them. */
export function useChosen(name: string): [string[] | null, (chosen: string[]) => void] {
  const [params] = useSearchParams();
  const setParams = useSetParams();
  const chosen = params.get(name)?.split("\n").filter(Boolean) ?? null;
  return [chosen, (next) => setParams({ [name]: next.join("\n") || "\n" })];
}
