import { IconAdjustments, IconCalendarTime, IconFlask } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { actions } from "./actions";

const permission = "runs.view";

export default {
  routes: [
    { path: "/batches", Component: lazy(() => import("./BatchList")), permission },
    { path: "/queue", Component: lazy(() => import("./Queue")), permission },
    { path: "/recipe-functions", Component: lazy(() => import("./functions/FunctionsPage")), permission },
    { path: "/batch-settings", Component: lazy(() => import("./Settings")), permission },
  ],
  nav: [
    { label: t("Batches"), to: "/batches", icon: IconFlask, group: "operate", order: 20, permission },
    { label: t("Queue"), to: "/queue", icon: IconCalendarTime, group: "operate", order: 30, permission },

    {
      label: t("Batch settings"),
      to: "/batch-settings",
      icon: IconAdjustments,
      group: "plant",
      order: 75,
      permission,
    },
  ],
  actions,
} satisfies Feature;
