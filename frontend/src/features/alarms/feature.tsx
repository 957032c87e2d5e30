import { IconBell, IconBellCog, IconSend } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { Banner } from "./Banner";

export default {
  routes: [
    { path: "/alarms", Component: lazy(() => import("./AlarmsPage")), permission: "alarms.view" },
    { path: "/limit-alarms", Component: lazy(() => import("./LimitAlarms")), permission: "plant.view" },
    { path: "/notifications", Component: lazy(() => import("./Destinations")), permission: "alarms.notify" },
  ],
  nav: [
    {
      label: t("Alarms"),
      to: "/alarms",
      icon: IconBell,
      group: "operate",
      order: 60,
      permission: "alarms.view",
    },
    {
      label: t("Limit alarms"),
      to: "/limit-alarms",
      icon: IconBellCog,
      group: "plant",
      order: 70,
      permission: "plant.edit",
    },
    {
      label: t("Notifications"),
      to: "/notifications",
      icon: IconSend,
      group: "admin",
      order: 30,
      permission: "alarms.notify",
    },
  ],
  slots: { banner: Banner },
  actions: () => ({
    "alarm.raised": t("Alarm raised"),
    "alarm.cleared": t("Alarm returned to normal"),
    "alarm.acknowledged": t("Alarm acknowledged"),
    "alarm.shelved": t("Alarm shelved"),
    "alarm.unshelved": t("Alarm unshelved"),
    "alarm.suppressed": t("Alarm suppressed by design"),
    "alarm.unsuppressed": t("Alarm no longer suppressed"),
    "alarm.out_of_service": t("Alarm taken out of service"),
    "alarm.in_service": t("Alarm put back in service"),
    "limit.breached": t("Limit breached"),
    "limit.created": t("Limit alarm added"),
    "limit.changed": t("Limit alarm changed"),
    "limit.removed": t("Limit alarm removed"),
    "destination.created": t("Destination added"),
    "destination.changed": t("Destination changed"),
    "destination.removed": t("Destination removed"),
    "destination.tested": t("Destination tested"),
    "notification.given_up": t("Notification given up"),
  }),
} satisfies Feature;
