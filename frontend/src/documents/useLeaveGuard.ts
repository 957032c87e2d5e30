import { t } from "i18next";
import { useEffect, useRef } from "react";
import { useBlocker } from "react-router";
import { confirm } from "@/ui";
import type { Draft } from "./useDraft";

/** Asks before unsaved work is left behind. */
export function useLeaveGuard(draft: Pick<Draft, "holdsWork" | "discard" | "unsaved">): void {
  const current = useRef(draft);
  current.current = draft;
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) =>
      currentLocation.pathname !== nextLocation.pathname && current.current.holdsWork(),
  );
  useEffect(() => {
    if (blocker.state !== "blocked") return;
    confirm({
      title: t("Leave without saving?"),
      effect: t("Your changes since the last save are lost."),
      action: t("Discard changes"),
      danger: true,
    }).then((answer) => {
      if (!answer) return blocker.reset();
      current.current.discard();
      blocker.proceed();
    });
  }, [blocker]);
  useEffect(() => {
    if (!draft.unsaved) return;
    const ask = (event: BeforeUnloadEvent) => event.preventDefault();
    addEventListener("beforeunload", ask);
    return () => removeEventListener("beforeunload", ask);
  }, [draft.unsaved]);
}
