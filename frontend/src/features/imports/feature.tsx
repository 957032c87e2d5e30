import { IconFileImport, IconPackageExport } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

const permission = "documents.import";

export default {
  routes: [
    { path: "/import", Component: lazy(() => import("./ImportPage")), permission },
    { path: "/configuration", Component: lazy(() => import("./ConfigurationPage")), permission },
    {
      path: "/documents/:id/mapping",
      Component: lazy(() => import("./MappingPage")),
      permission: "documents.edit",
    },
  ],
  nav: [
    { label: t("Import"), to: "/import", icon: IconFileImport, group: "author", order: 90, permission },
    {
      label: t("Configuration"),
      to: "/configuration",
      icon: IconPackageExport,
      group: "plant",
      order: 90,
      permission,
    },
  ],
  actions: () => ({
    "configuration.exported": t("Configuration exported"),
    "configuration.imported": t("Configuration imported"),
  }),
} satisfies Feature;
