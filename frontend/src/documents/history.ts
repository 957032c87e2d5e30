/** Undo and redo over immutable values. */

export interface History<T> {
  past: T[];
  present: T;
  future: T[];
  last?: { merge: string; time: number };
}

const DEPTH = 200;
const MERGE_MS = 1500;

export const begin = <T>(present: T): History<T> => ({ past: [], present, future: [] });

/** Quick edits in a row with the same `merge` key are one step. */
export function edit<T>(history: History<T>, next: T, time: number, merge?: string): History<T> {
  if (next === history.present) return history;
  const { last } = history;
  const joins = last !== undefined && last.merge === merge && time - last.time < MERGE_MS;
  return {
    past: joins ? history.past : [...history.past, history.present].slice(-DEPTH),
    present: next,
    future: [],
    last: merge === undefined ? undefined : { merge, time },
  };
}

export function undo<T>(history: History<T>): History<T> {
  const { past, present, future } = history;
  if (past.length === 0) return history;
  return { past: past.slice(0, -1), present: past.at(-1) as T, future: [present, ...future] };
}

export function redo<T>(history: History<T>): History<T> {
  const { past, present, future } = history;
  if (future.length === 0) return history;
  return { past: [...past, present], present: future[0] as T, future: future.slice(1) };
}
