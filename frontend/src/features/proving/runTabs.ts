import { t } from "i18next";
import { lazy } from "react";
import type { RunTab } from "@/runs";

export default [
  {
    key: "replay",
    label: t("Replay"),
    order: 40,
    permission: "events.view",
    Component: lazy(() => import("./Replay")),
  },
] satisfies RunTab[];
