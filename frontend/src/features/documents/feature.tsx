import { t } from "i18next";
import { lazy } from "react";
import { type Paged, request } from "@/api";
import { KINDS } from "@/documents/kinds";
import { DOCUMENTS, type ListedVersion, listOf, pageOf, titleOf } from "@/documents/version";
import { type Feature, kindLabel } from "@/shell";
import { stateLook } from "@/ui/states";

const permission = "documents.view";

export default {
  routes: [
    { path: "/documents", Component: lazy(() => import("./DocumentList")), permission },
    { path: "/documents/:id", Component: lazy(() => import("@/documents/DocumentPage")), permission },
  ],
  nav: KINDS.map(({ kind, plural, icon }, index) => ({
    label: plural,
    to: listOf(kind),
    icon,
    group: "author",
    order: 10 * (index + 1),
    permission,
  })),
  search: [
    {
      label: t("Documents"),
      permission,
      async find(search, signal) {
        const page = await request<Paged<ListedVersion>>("GET", DOCUMENTS, {
          query: { search, limit: 8 },
          signal,
        });
        return page.results.map((each) => ({
          label: titleOf(each),
          detail: `${kindLabel(each.kind)} · ${stateLook(each.status).label}`,
          to: pageOf(each),
        }));
      },
    },
  ],
  actions: () => ({
    "document.created": t("Draft created"),
    "document.saved": t("Draft saved"),
    "document.renamed": t("Document renamed"),
    "document.moved": t("Document moved to another area"),
    "document.test": t("Put to test"),
    "document.reopened": t("Taken back to draft"),
    "document.submitted": t("Submitted for approval"),
    "document.signed": t("Approval step signed"),
    "document.approved": t("Approved"),
    "document.rejected": t("Rejected"),
    "document.released": t("Released"),
    "document.outdated": t("Outdated"),
    "document.hidden": t("Version discarded"),
    "document.restored": t("Version restored"),
    "document.exported": t("Document exported"),
    "approval_policy.changed": t("Approval policy changed"),
  }),
} satisfies Feature;
