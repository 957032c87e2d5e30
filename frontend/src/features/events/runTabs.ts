import { t } from "i18next";
import { lazy } from "react";
import type { RunTab } from "@/runs";

export default [
  {
    key: "events",
    label: t("Events"),
    order: 10,
    permission: "events.view",
    Component: lazy(() => import("./EventLog")),
  },
] satisfies RunTab[];
