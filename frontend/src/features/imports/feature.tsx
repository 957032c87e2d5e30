import { IconFileImport } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

export default {
  routes: [
    { path: "/import", Component: lazy(() => import("./ImportPage")), permission: "documents.import" },
    {
      path: "/documents/:id/mapping",
      Component: lazy(() => import("./MappingPage")),
      permission: "documents.edit",
    },
  ],
  nav: [
    {
      label: t("Import"),
      to: "/import",
      icon: IconFileImport,
      group: "author",
      order: 90,
      permission: "documents.import",
    },
  ],
} satisfies Feature;
