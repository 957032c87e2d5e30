import { IconLayoutDashboard } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { NextStep } from "./Guide";

export default {
  routes: [{ path: "/", Component: lazy(() => import("./Overview")), permission: "runs.view" }],
  nav: [
    {
      label: t("Overview"),
      to: "/",
      icon: IconLayoutDashboard,
      group: "operate",
      order: 10,
      permission: "runs.view",
    },
  ],
  slots: { banner: NextStep },
} satisfies Feature;
