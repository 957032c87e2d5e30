import { IconAdjustments, IconCalendarTime, IconFlask } from "@tabler/icons-react";
import { t } from "i18next";
import { type Feature, lazyScreen } from "@/shell";
import { actions } from "./actions";

const permission = "runs.view";

export default {
  routes: [
    { path: "/batches", Component: lazyScreen(() => import("./BatchList")), permission },
    { path: "/queue", Component: lazyScreen(() => import("./Queue")), permission },
    {
      path: "/recipe-functions",
      Component: lazyScreen(() => import("./functions/FunctionsPage")),
      permission,
    },
    { path: "/batch-settings", Component: lazyScreen(() => import("./Settings")), permission },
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
