import { t } from "i18next";
import type { RunTab } from "@/runs";
import { lazyScreen } from "@/shell";

export default [
  {
    key: "replay",
    label: t("Replay"),
    order: 40,
    permission: "events.view",
    Component: lazyScreen(() => import("./Replay")),
  },
] satisfies RunTab[];
