import { IconChartLine } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

export default {
  routes: [{ path: "/trends", Component: lazy(() => import("./TrendsPage")), permission: "plant.view" }],
  nav: [
    {
      label: t("Trends"),
      to: "/trends",
      icon: IconChartLine,
      group: "operate",
      order: 70,
      permission: "plant.view",
    },
  ],
  actions: () => ({
    "trend.created": t("Recording of a tag begun"),
    "trend.changed": t("Recording of a tag changed"),
    "trend.gap": t("Gap in the data"),
  }),
} satisfies Feature;
