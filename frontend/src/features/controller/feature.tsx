import {
  IconCpu,
  IconPlayerPauseFilled,
  IconPlayerPlayFilled,
  IconPlayerStopFilled,
  IconPower,
  IconRefresh,
  IconX,
} from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";
import { addStates } from "@/ui";
import { ForceBanner } from "./ForceBanner";

addStates({
  RUN: { label: "RUN", tone: "running", icon: IconPlayerPlayFilled },
  STARTUP: { label: "STARTUP", tone: "running", icon: IconRefresh, towards: "RUN" },
  STOP: { label: "STOP", tone: "stopped", icon: IconPlayerStopFilled },
  HALT: { label: "HALT", tone: "paused", icon: IconPlayerPauseFilled },
  DEFECT: { label: "DEFECT", tone: "error", icon: IconX },
  OFF: { label: "OFF", tone: "idle", icon: IconPower },
});

export default {
  routes: [
    { path: "/panels", Component: lazy(() => import("./PanelList")), permission: "plant.view" },
    { path: "/panels/:id", Component: lazy(() => import("./PanelPage")), permission: "plant.view" },
  ],
  nav: [
    {
      label: t("Controller panels"),
      to: "/panels",
      icon: IconCpu,
      group: "operate",
      order: 70,
      permission: "plant.view",
    },
  ],
  slots: { banner: ForceBanner },
  actions: () => ({
    "controller.mode": t("Controller mode changed"),
    "controller.restart": t("Controller restarted"),
    "controller.selector": t("Selector turned"),
    "controller.started": t("Controller started"),
    "controller.shutdown": t("Controller shut down"),
    "controller.time_error": t("Time error"),
    "controller.program_error": t("Program error"),
    "controller.access_error": t("Access error"),
    "controller.exec_error": t("Execution error"),
    "controller.station_fault": t("Station fault"),
    "controller.tag_fault": t("Tag fault"),
    "controller.unreadable": t("Saved state unreadable"),
    "controller.download": t("Program downloaded"),
    "controller.archived": t("Controller archived"),
    "controller.restored": t("Archive restored"),
    "controller.reset": t("Memory reset"),
    "controller.clock_set": t("Controller clock set"),
    "controller.modified": t("Variables modified"),
    "controller.message": t("Message from the program"),
    "controller.protected": t("Controller protection changed"),
    "controller.unlocked": t("Controller password given"),
    "controller.wrong_password": t("Wrong controller password"),
    "controller.priority_set": t("Controller priority set"),
    "tag.modified": t("Tag modified"),
    "tag.forced": t("Tag forced"),
    "tag.unforced": t("Force released"),
    "watch_table.created": t("Watch table created"),
    "watch_table.changed": t("Watch table changed"),
    "watch_table.removed": t("Watch table removed"),
  }),
} satisfies Feature;
