import { Badge } from "@mantine/core";
import { IconChecklist, IconSignature } from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { type Feature, useCan } from "@/shell";
import { isMine, useInReview } from "./waiting";

function Count() {
  const count = useInReview().data?.filter(isMine).length;
  return count ? <Badge aria-label={t("{{count}} wait for your signature", { count })}>{count}</Badge> : null;
}

function Waiting() {
  return useCan()("documents.approve") ? <Count /> : null;
}

export default {
  routes: [
    { path: "/approvals", Component: lazy(() => import("./Inbox")), permission: "documents.view" },
    { path: "/approval-policies", Component: lazy(() => import("./Policies")), permission: "documents.view" },
  ],
  nav: [
    {
      label: t("Approvals"),
      to: "/approvals",
      icon: IconSignature,
      group: "review",
      order: 10,
      permission: "documents.view",
      Badge: Waiting,
    },
    {
      label: t("Approval steps"),
      to: "/approval-policies",
      icon: IconChecklist,
      group: "admin",
      order: 40,
      permission: "documents.policy",
    },
  ],
} satisfies Feature;
