import { useEffect } from "react";
import { useLocation } from "react-router";
import { preload } from "./lazyScreen";
import { kindScreens } from "./registry";

const AFTER_MS = 400;

/** Whoever looks at a list will open one of its rows: the code for that loads while they choose. */
export function usePreloading(): void {
  const { pathname, search } = useLocation();
  const kind = new URLSearchParams(search).get("kind") ?? "";
  useEffect(() => {
    const next = {
      "/documents": kindScreens(kind)?.Editor,
      "/batches": kindScreens("recipe")?.Live,
    }[pathname];
    const timer = setTimeout(() => preload(next), AFTER_MS);
    return () => clearTimeout(timer);
  }, [pathname, kind]);
}
