import { replaceEqualDeep } from "@tanstack/react-query";
import { useContext, useEffect, useRef, useState, useSyncExternalStore } from "react";
import { feed, type TopicData } from "./feed";
import { StandIn } from "./standIn";
import { type TopicState, topicStore } from "./topics";

/** A whole topic; the component redraws on each change. A null topic waits. */
export function useTopic<Data = TopicData>(topic: string | null, keys?: string[]): TopicState<Data> {
  const store = topicStore(topic, keys);
  return useSyncExternalStore(store.watch, () => store.state as TopicState<Data>);
}

/** Reads from an outside store, and redraws only when what was read differs in content. */
export function useSelected<Part>(watch: (watcher: () => void) => () => void, read: () => Part): Part {
  const last = useRef<Part>(undefined);
  return useSyncExternalStore(watch, () => {
    last.current = replaceEqualDeep(last.current, read());
    return last.current as Part;
  });
}

/** A part of a topic; the component redraws only when that part changes. */
export function useTopicPart<Part, Data = TopicData>(
  topic: string | null,
  select: (data: Data) => Part,
): Part | undefined {
  const store = topicStore(topic);
  return useSelected(store.watch, () => store.state.data && select(store.state.data as Data));
}

export function useServerLost(): boolean {
  return useSyncExternalStore(feed.watchLink, () => feed.lost);
}

/** The server's UTC in milliseconds, renewed at this interval. Null stops the clock. */
export function useNow(everyMs: number | null = 1000): number {
  const [, setTicks] = useState(0);
  useEffect(() => {
    if (everyMs === null) return;
    const timer = setInterval(() => setTicks((ticks) => ticks + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return useContext(StandIn)?.time ?? feed.now();
}
