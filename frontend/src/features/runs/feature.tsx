import { IconListDetails, IconServer2 } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { type Paged, request } from "@/api";
import type { Run } from "@/runs/model";
import { type Feature, kindLabel } from "@/shell";

const RunPage = lazy(() => import("@/runs/RunPage"));

export default {
  routes: [
    { path: "/runs", Component: lazy(() => import("./RunList")), permission: "runs.view" },
    { path: "/runs/:id", Component: RunPage, permission: "runs.view" },
    { path: "/batches/:id", Component: RunPage, permission: "runs.view" },
    { path: "/workers", Component: lazy(() => import("./Workers")), permission: "plant.view" },
  ],
  nav: [
    {
      label: t("Sequences"),
      to: "/runs",
      icon: IconListDetails,
      group: "operate",
      order: 40,
      permission: "runs.view",
    },
    {
      label: t("Workers"),
      to: "/workers",
      icon: IconServer2,
      group: "plant",
      order: 90,
      permission: "plant.view",
    },
  ],
  search: [
    {
      label: t("Batches and sequences"),
      permission: "runs.view",
      find: async (text, signal) => {
        const query = { name: `*${text}*`, limit: 8 };
        const page = await request<Paged<Run>>("GET", "/api/v1/runs/", { query, signal });
        return page.results.map((run) => ({
          label: run.name,
          detail: `${kindLabel(run.kind)} ${run.document} · ${run.state}`,
          to: `/runs/${run.id}`,
        }));
      },
    },
  ],
  actions: () => ({
    "command.given": t("Command given"),
    "command.done": t("Command carried out"),
    "command.refused": t("Command refused"),
    "run.created": t("Run created"),
    "run.state": t("State changed"),
    "run.restored": t("Restored after a restart of the runtime"),
    "run.not_restored": t("Could not be restored"),
    "run.data_gap": t("Values missing: station lost"),
    "run.forced_tag": t("Acted on a forced tag"),
    "run.engine_fault": t("Engine fault"),
    "run.journal_stalled": t("Held: the journal does not answer"),
    "controller.host_started": t("A worker took the controller"),
    "controller.journal_stalled": t("The journal does not answer"),
    "controller.unparked": t("Restored controller released"),
    "system.restored": t("Restored from a backup"),
    "station.connected": t("Station connected"),
    "station.lost": t("Station lost"),
    "tag.write_failed": t("Write failed"),
    "worker.drained": t("Worker drained"),
    "worker.resumed": t("Worker back in service"),
  }),
} satisfies Feature;
