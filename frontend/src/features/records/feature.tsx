import { IconFileCertificate } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

export default {
  routes: [{ path: "/records", Component: lazy(() => import("./RecordList")), permission: "runs.view" }],
  nav: [
    {
      label: t("Records"),
      to: "/records",
      icon: IconFileCertificate,
      group: "review",
      order: 20,
      permission: "runs.view",
    },
  ],
  actions: () => ({
    "exception.reviewed": t("Exception reviewed"),
    "record.released": t("Record signed off"),
    "record.exported": t("Record exported"),
  }),
} satisfies Feature;
