/** Live tag values. All tags on a screen share a few subscriptions, and each redraws alone. */
import { useCallback, useContext } from "react";
import type { Value } from "@/api/types";
import { feed } from "./feed";
import { isLost, watchHealth } from "./health";
import { useSelected } from "./hooks";
import { StandIn } from "./standIn";

/** There is no `value` unless it is good, so no screen can show one without handling its quality. */
export type Reading =
  | { quality: "good"; value: Value; forced: boolean }
  | { quality: "bad" | "stale" | "missing"; last: Value | null; since: number | null; forced: boolean };

export interface Sample {
  value?: Value | null;
  quality: string;
  time?: number | null;
  forced?: boolean;
  controller?: string | number;
}

/** `lostSince` is when the way to the value's source broke, if it has. */
export function toReading(sample: Sample | null | undefined, lostSince: number | null = null): Reading {
  const forced = sample?.forced ?? false;
  const last = sample?.value ?? null;
  if (sample?.quality === "good" && last !== null) {
    return lostSince === null
      ? { quality: "good", value: last, forced }
      : { quality: "stale", last, since: lostSince, forced };
  }
  const quality = sample?.quality === "bad" || sample?.quality === "stale" ? sample.quality : "missing";
  return { quality, last, since: sample?.time || null, forced };
}

// A subscription must fit in one websocket message of 64 KB.
const NAMES_PER_SUBSCRIPTION = 200;
const GATHER_MS = 20;

const samples = new Map<string, Sample>();
const watchers = new Map<string, Set<() => void>>();
const lostSince = new Map<Sample["controller"], number>();
let groups: { names: string[]; stop: () => void }[] = [];
let gathering = false;

function subscribe(names: string[]) {
  const stop = feed.subscribe("tags", names, (message) => {
    const data = message.type === "error" ? {} : (message.data as Record<string, Sample | null>);
    for (const name of message.type === "change" ? Object.keys(data) : names) {
      const sample = data[name];
      if (sample) samples.set(name, sample);
      else samples.delete(name);
      for (const watcher of watchers.get(name) ?? []) watcher();
    }
  });
  return { names, stop };
}

function regroup(): void {
  gathering = false;
  const whole = (names: string[]) =>
    names.length === NAMES_PER_SUBSCRIPTION && names.every((name) => watchers.has(name));
  for (const group of groups) if (!whole(group.names)) group.stop();
  groups = groups.filter((group) => whole(group.names));
  for (const name of samples.keys()) if (!watchers.has(name)) samples.delete(name);
  const covered = new Set(groups.flatMap((group) => group.names));
  const rest = [...watchers.keys()].filter((name) => !covered.has(name));
  while (rest.length > 0) groups.push(subscribe(rest.splice(0, NAMES_PER_SUBSCRIPTION)));
}

function regroupSoon(): void {
  if (!gathering) setTimeout(regroup, GATHER_MS);
  gathering = true;
}

function watchTags(names: string[], watcher: () => void): () => void {
  for (const name of names) {
    if (!watchers.has(name)) regroupSoon();
    watchers.set(name, (watchers.get(name) ?? new Set<() => void>()).add(watcher));
  }
  const stopHealth = watchHealth(watcher);
  return () => {
    stopHealth();
    for (const name of names) {
      watchers.get(name)?.delete(watcher);
      if (watchers.get(name)?.size === 0 && watchers.delete(name)) regroupSoon();
    }
  };
}

function read(name: string): Reading {
  const sample = samples.get(name);
  const source = sample?.controller;
  if (!isLost(source)) lostSince.delete(source);
  else if (!lostSince.has(source)) lostSince.set(source, feed.now());
  return toReading(sample, lostSince.get(source) ?? null);
}

export function useTags(names: string[]): Record<string, Reading> {
  const standIn = useContext(StandIn);
  const key = JSON.stringify(standIn ? [] : names);
  const watch = useCallback((watcher: () => void) => watchTags(JSON.parse(key), watcher), [key]);
  return useSelected(watch, () =>
    Object.fromEntries(names.map((name) => [name, standIn ? toReading(standIn.tags[name]) : read(name)])),
  );
}

export function useTag(name: string | null | undefined): Reading {
  return useTags(name ? [name] : [])[name ?? ""] ?? toReading(undefined);
}
