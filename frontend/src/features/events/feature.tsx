import { IconListDetails } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

export default {
  routes: [{ path: "/events", Component: lazy(() => import("./EventsPage")), permission: "events.view" }],
  nav: [
    {
      label: t("Event log"),
      to: "/events",
      icon: IconListDetails,
      group: "review",
      order: 30,
      permission: "events.view",
    },
  ],
  actions: () => ({
    "entry.commented": t("Comment"),
    "category.changed": t("Group or class changed"),
    "record.log_exported": t("Event log exported"),
  }),
} satisfies Feature;
