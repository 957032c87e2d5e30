import { t } from "i18next";
import { lazy } from "react";
import type { RunTab } from "@/runs";

export default [
  {
    key: "record",
    label: t("Record"),
    order: 20,
    permission: "runs.view",
    Component: lazy(() => import("./RecordView")),
  },
] satisfies RunTab[];
