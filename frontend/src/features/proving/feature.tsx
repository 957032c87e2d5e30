import { IconChecklist } from "@tabler/icons-react";
import { t } from "i18next";
import { addDocumentAction, addDocumentTab } from "@/documents/slots";
import { type Feature, lazyScreen } from "@/shell";
import { TESTABLE } from "./model";
import { SimulateButton } from "./SimulateButton";
import { TestsMark } from "./TestsMark";

addDocumentAction({ id: "tests", kinds: TESTABLE, Component: TestsMark });
addDocumentAction({ id: "simulate", kinds: TESTABLE, Component: SimulateButton });
addDocumentTab({
  id: "tests",
  label: t("Tests"),
  kinds: TESTABLE,
  Component: lazyScreen(() => import("./TestsPanel")),
});

const permission = "documents.test_policy";

export default {
  routes: [{ path: "/test-policy", Component: lazyScreen(() => import("./TestPolicies")), permission }],
  nav: [
    {
      label: t("Test policy"),
      to: "/test-policy",
      icon: IconChecklist,
      group: "admin",
      order: 45,
      permission,
    },
  ],
  actions: () => ({
    "document.tested": t("Tests run"),
    "document.test_saved": t("Test saved"),
    "document.test_removed": t("Test removed"),
    "policy.tests_changed": t("Test policy changed"),
  }),
} satisfies Feature;
