import {
  IconAlertTriangle,
  IconBan,
  IconCheck,
  IconHourglass,
  IconPlayerPlayFilled,
  IconReport,
  IconTable,
} from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { addStates } from "@/ui";

addStates({
  "Wait for batch ID": { label: t("Wait for batch ID"), tone: "running", icon: IconHourglass },
  Starting: { label: t("Starting"), tone: "running", icon: IconPlayerPlayFilled, towards: "Running" },
  Resuming: { label: t("Resuming"), tone: "running", icon: IconPlayerPlayFilled, towards: "Running" },
  "Ready to complete": { label: t("Ready to complete"), tone: "running", icon: IconCheck },
  Completing: { label: t("Completing"), tone: "running", icon: IconCheck, towards: "Completed" },
  Completed: { label: t("Completed"), tone: "complete", icon: IconCheck },
  "Batch ID error": { label: t("Batch ID error"), tone: "error", icon: IconAlertTriangle },
  "Sequence error": { label: t("Sequence error"), tone: "error", icon: IconAlertTriangle },
  "Not enabled": { label: t("Not enabled"), tone: "idle", icon: IconBan },
});

export default {
  kinds: [
    {
      kind: "unit-sequence",
      label: t("Unit sequence"),
      icon: IconTable,
      Editor: lazy(() => import("./Editor")),
      Live: lazy(() => import("./Live")),
      // Those that are taken in either mode. The live view offers the others, in Manual.
      commands: ["Hold", "Stop", "Abort", "Reset"],
    },
  ],
  routes: [
    { path: "/unit-reports", Component: lazy(() => import("./ReportList")), permission: "events.view" },
    { path: "/unit-reports/:id", Component: lazy(() => import("./Report")), permission: "events.view" },
  ],
  nav: [
    {
      label: t("Unit reports"),
      to: "/unit-reports",
      icon: IconReport,
      group: "review",
      order: 35,
      permission: "events.view",
    },
  ],
  actions: () => ({
    "sequence.started": t("Sequence started"),
    "sequence.ended": t("Sequence ended"),
    "request.raised": t("Request to the operator"),
    "request.withdrawn": t("Request withdrawn"),
    "step.jumped": t("Jump by event"),
    "step.jump_failed": t("Jump failed"),
    "step.overrun": t("Step took too long"),
    "manual.end": t("Step ended by hand"),
    "manual.jump": t("Jump by hand"),
    "unit.connection_lost": t("Connection lost"),
    "unit.connection_back": t("Connection back"),
    "unit.held_by_restart": t("Held after a restart"),
    "unit.write_refused": t("Write refused"),
  }),
} satisfies Feature;
