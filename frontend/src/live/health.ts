import { feed } from "./feed";
import { useSelected, useTopic } from "./hooks";
import { topicStore } from "./topics";

export interface ControllerHealth {
  id: number;
  name: string;
  alive: boolean;
  mode: string;
  problem?: string | null;
  stations?: Record<
    string,
    { connected: boolean; used?: boolean; since: number | null; reason?: string | null }
  >;
}

export type Health = { feed?: boolean } & { [key: `controller.${string}`]: ControllerHealth };

const store = topicStore("health");

export function controllersOf(health: Health): ControllerHealth[] {
  return Object.entries(health).flatMap(([key, value]) =>
    key.startsWith("controller.") ? [value as ControllerHealth] : [],
  );
}

export function useHealth(): Health {
  return useTopic<Health>("health").data ?? {};
}

export function watchHealth(watcher: () => void): () => void {
  const stops = [store.watch(watcher), feed.watchLink(watcher)];
  return () => {
    for (const stop of stops) stop();
  };
}

/** Whether the way to a controller (by name or ID) is broken. With none named, the way to any. */
export function isLost(controller?: string | number | null): boolean {
  const health = (store.state.data ?? {}) as Health;
  if (feed.lost || health.feed === false) return true;
  return controllersOf(health).some(
    (each) => !each.alive && (controller == null || controller === each.id || controller === each.name),
  );
}

/** For disabling commands and greying live state. */
export function useLost(controller?: string | number | null): boolean {
  return useSelected(watchHealth, () => isLost(controller));
}
