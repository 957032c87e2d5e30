/** The state of topics, shared by all who watch them. */
import { replaceEqualDeep } from "@tanstack/react-query";
import { Problem } from "@/api/problem";
import { feed, type TopicData } from "./feed";

export interface TopicState<Data = TopicData> {
  /** Undefined until the first snapshot. */
  data: Data | undefined;
  error: Problem | undefined;
}

export function applyChange(data: TopicData, change: TopicData): TopicData {
  const next = { ...data };
  for (const [key, value] of Object.entries(change)) {
    if (value === null) delete next[key];
    else next[key] = replaceEqualDeep(data[key], value);
  }
  return next;
}

const stores = new Map<string, TopicStore>();

class TopicStore {
  state: TopicState = { data: undefined, error: undefined };
  private watchers = new Set<() => void>();
  private stop: (() => void) | undefined;

  constructor(
    private readonly topic: string | null,
    private readonly keys: string[] | undefined,
  ) {}

  watch = (watcher: () => void): (() => void) => {
    this.watchers.add(watcher);
    if (this.topic !== null) this.stop ??= this.start(this.topic);
    return () => {
      this.watchers.delete(watcher);
      // One screen often gives way to another that watches the same topic.
      setTimeout(() => {
        if (this.watchers.size > 0) return;
        this.stop?.();
        this.stop = undefined;
        this.state = { data: undefined, error: undefined };
      });
    };
  };

  private start(topic: string): () => void {
    return feed.subscribe(topic, this.keys, (message) => {
      const { data } = this.state;
      if (message.type === "error")
        this.state = { data: undefined, error: new Problem(message.status, message) };
      else if (message.type === "snapshot")
        this.state = { data: replaceEqualDeep(data, message.data), error: undefined };
      else this.state = { data: applyChange(data ?? {}, message.data), error: undefined };
      for (const watcher of this.watchers) watcher();
    });
  }
}

export function topicStore(topic: string | null, keys?: string[]): TopicStore {
  const name = JSON.stringify([topic, keys]);
  const store = stores.get(name) ?? new TopicStore(topic, keys);
  stores.set(name, store);
  return store;
}
