/** The list that the open page belongs under, so that the navigation can mark it for a document's page too. */
import { useEffect, useSyncExternalStore } from "react";

let section: string | undefined;
const watchers = new Set<() => void>();

function set(address: string | undefined): void {
  section = address;
  for (const watcher of watchers) watcher();
}

function watch(watcher: () => void): () => void {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

export function useBelongTo(address: string | undefined): void {
  useEffect(() => {
    set(address);
    return () => set(undefined);
  }, [address]);
}

export const useSection = () => useSyncExternalStore(watch, () => section);
