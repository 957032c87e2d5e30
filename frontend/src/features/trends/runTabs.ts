import { t } from "i18next";
import { lazy } from "react";
import type { RunTab } from "@/runs";

export default [
  {
    key: "trends",
    label: t("Trends"),
    order: 30,
    permission: "plant.view",
    Component: lazy(() => import("./RunTrends")),
  },
] satisfies RunTab[];
