import {
  IconAlertTriangle,
  IconCheck,
  IconHandStop,
  IconHourglass,
  IconListNumbers,
  IconPlayerPauseFilled,
  IconPlayerTrackNext,
} from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { addStates } from "@/ui";

addStates({
  Initializing: { label: t("Initializing"), tone: "idle", icon: IconHourglass },
  RunningHeld: { label: t("Held"), tone: "held", icon: IconHandStop },
  RunningSingleStep: { label: t("Single step"), tone: "running", icon: IconPlayerTrackNext },
  SingleStepTransitionReady: { label: t("Ready for Confirm"), tone: "paused", icon: IconPlayerPauseFilled },
  StoppedComplete: { label: t("Complete"), tone: "complete", icon: IconCheck },
  StoppedError: { label: t("Halted on an error"), tone: "error", icon: IconAlertTriangle },
});

export default {
  kinds: [
    {
      kind: "step-program",
      label: t("Step program"),
      icon: IconListNumbers,
      Editor: lazy(() => import("./Editor")),
      Live: lazy(() => import("./Live")),
      commands: ["Start", "Hold", "Resume", "SingleStep", "Confirm", "Advance", "Stop", "Reset"],
    },
  ],
  actions: () => ({
    "program.edited": t("Running program changed"),
    "program.fault": t("Program fault"),
    "program.fault_cleared": t("Program fault cleared"),
    "program.not_started": t("Program not started"),
    "program.loaded": t("Program loaded"),
    "program.saved": t("Program saved to a file"),
  }),
} satisfies Feature;
