import { useCallback, useEffect, useMemo, useRef, useState } from "react";
import { Problem, refresh, request } from "@/api";
import { useSession } from "@/shell";
import { begin, edit, redo, undo } from "./history";
import { type Content, ifMatch, remember, type Version, versionUrl } from "./version";

interface Saved {
  edition: number;
  content: Content;
}

const STASH_DELAY_MS = 300;
const same = (a: Content, b: Content) => a === b || JSON.stringify(a) === JSON.stringify(b);

function stashed(key: string): Saved | null {
  try {
    return JSON.parse(sessionStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

export type Draft = ReturnType<typeof useDraft>;

/** The user's copy of a version. Nothing from the server replaces it while it holds unsaved work. */
export function useDraft(version: Version) {
  // Unsaved work also outlives a reload and an expired sign-in.
  const key = `phaseline.draft.${useSession().username}.${version.id}.${version.created_at}`;
  const [found] = useState(() => stashed(key));
  const [saved, setSaved] = useState<Saved>({
    edition: found?.edition ?? version.edition,
    content: version.content,
  });
  const [history, setHistory] = useState(() =>
    found ? edit(begin(version.content), found.content, 0) : begin(version.content),
  );
  const [saving, setSaving] = useState(false);
  const content = history.present;
  const unsaved = useMemo(() => !same(content, saved.content), [content, saved.content]);
  const behind = version.edition > saved.edition && !saving;

  const takeTheirs = () => {
    setSaved({ edition: version.edition, content: version.content });
    if (!same(content, version.content)) setHistory(begin(version.content));
  };
  if (behind && !unsaved) takeTheirs();

  useEffect(() => {
    if (!unsaved) return sessionStorage.removeItem(key);
    const timer = setTimeout(() => {
      try {
        sessionStorage.setItem(key, JSON.stringify({ edition: saved.edition, content }));
      } catch {
        sessionStorage.removeItem(key); // Too large to keep; an older state must not come back in its place.
      }
    }, STASH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [key, unsaved, content, saved.edition]);

  const latest = useRef({ content, saved, unsaved, version });
  latest.current = { content, saved, unsaved, version };
  const pending = useRef<Promise<unknown>>(Promise.resolve());

  async function put(over?: number): Promise<Version> {
    const now = latest.current;
    if (!now.unsaved) return now.version;
    setSaving(true);
    try {
      const options = { body: { content: now.content }, headers: ifMatch(over ?? now.saved.edition) };
      const answer = await request<Version>("PUT", versionUrl(version.id), options);
      const state = { edition: answer.edition, content: now.content };
      const edited = latest.current.content !== now.content;
      latest.current = { ...latest.current, saved: state, unsaved: edited, version: answer };
      setSaved(state);
      setHistory((old) => ({ ...old, last: undefined }));
      return remember(answer);
    } catch (failure) {
      if (Problem.of(failure).status === 412) await refresh("version");
      throw failure;
    } finally {
      setSaving(false);
    }
  }

  return {
    content,
    unsaved,
    saving,
    restored: found !== null && found.content === content && unsaved,
    /** Someone else has changed the version while there is unsaved work here. */
    conflict: behind && unsaved,
    canUndo: history.past.length > 0,
    canRedo: history.future.length > 0,
    change: useCallback((next: Content, merge?: string) => {
      const time = Date.now();
      setHistory((old) => edit(old, next, time, merge));
    }, []),
    undo: () => setHistory(undo),
    redo: () => setHistory(redo),
    /** Saves run one after the other. `over` is the edition to replace, if not the one that was edited. */
    save(over?: number): Promise<Version> {
      const next = pending.current.then(() => put(over));
      pending.current = next.catch(() => undefined);
      return next;
    },
    discard() {
      sessionStorage.removeItem(key);
      latest.current.unsaved = false;
      takeTheirs();
    },
    holdsWork: () => latest.current.unsaved,
  };
}
