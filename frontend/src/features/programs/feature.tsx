import { IconCode } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import type { Feature } from "@/shell";

export default {
  kinds: [
    {
      kind: "program",
      label: t("Program"),
      icon: IconCode,
      commands: [],
      ownWaits: true,
      Editor: lazy(() => import("./ProgramEditor")),
      Live: lazy(() => import("./ProgramLive")),
    },
  ],
} satisfies Feature;
