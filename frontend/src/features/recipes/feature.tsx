import { IconFlask2, IconSitemap } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { type Feature, lazyScreen } from "@/shell";

export default {
  kinds: [
    {
      kind: "recipe",
      label: t("Recipe"),
      icon: IconSitemap,
      Editor: lazyScreen(() => import("./editor/RecipeEditor")),
      Live: lazyScreen(() => import("@/features/batches/live/BatchLive")),
      Actions: lazy(() => import("@/features/batches/RecipeActions")),
      RunActions: lazy(() => import("@/features/batches/BatchMenu")),
    },
    {
      kind: "formula",
      label: t("Formula"),
      icon: IconFlask2,
      Editor: lazyScreen(() => import("./FormulaEditor")),
    },
  ],
} satisfies Feature;
