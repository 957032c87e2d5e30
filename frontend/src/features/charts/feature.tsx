import {
  IconAlarm,
  IconHandClick,
  IconHandFinger,
  IconPlayerPlayFilled,
  IconPlayerTrackNext,
  IconPower,
  IconSchema,
} from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { useTopicPart } from "@/live";
import type { RunSummary } from "@/runs";
import type { Feature } from "@/shell";
import { addStates, Mark } from "@/ui";
import { Print } from "./Print";

addStates({
  AUTO: { label: t("Auto"), tone: "running", icon: IconPlayerPlayFilled },
  STEP: { label: t("Step"), tone: "paused", icon: IconPlayerTrackNext },
  SELECT: { label: t("Select"), tone: "held", icon: IconHandClick },
  MANUAL: { label: t("Manual"), tone: "held", icon: IconHandFinger },
  OFF: { label: t("Off"), tone: "idle", icon: IconPower },
  Timeout: { label: t("Timeout"), tone: "error", icon: IconAlarm },
});

/** The group indicator: on while any chart has a timeout. */
function Timeouts() {
  const count = useTopicPart<number, Record<string, RunSummary>>(
    "runs",
    (runs) =>
      Object.values(runs).filter((run) => run.kind === "chart" && run.flags.includes("Timeout")).length,
  );
  return (
    Boolean(count) && (
      <Mark tone="error" title={t("Charts with a timeout")}>
        {count}
      </Mark>
    )
  );
}

export default {
  routes: [
    { path: "/charts", Component: lazy(() => import("./Overview")), permission: "runs.view" },
    {
      path: "/charts/cross-reference",
      Component: lazy(() => import("./CrossReference")),
      permission: "documents.view",
    },
  ],
  nav: [
    {
      label: t("Chart overview"),
      to: "/charts",
      icon: IconSchema,
      group: "operate",
      order: 50,
      permission: "runs.view",
      Badge: Timeouts,
    },
  ],
  kinds: [
    {
      kind: "chart",
      label: t("Chart"),
      icon: IconSchema,
      Editor: lazy(() => import("./editor/Editor")),
      Live: lazy(() => import("./live/Live")),
      commands: ["Hold", "Stop"],
      ownWaits: true,
      Actions: Print,
    },
  ],
  actions: () => ({
    "chart.timeout": t("Step timed out"),
    "chart.timeout_cleared": t("Timeout cleared"),
    "chart.fault": t("Chart halted by a fault"),
    "chart.restarted": t("Chart restarted"),
    "value.timer_set": t("Remaining time set"),
    "document.rewired": t("Variables rewired"),
    "document.printed": t("Printed"),
  }),
} satisfies Feature;
