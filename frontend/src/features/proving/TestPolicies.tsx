import { Checkbox } from "@mantine/core";
import { t } from "i18next";
import { refresh, request, useGet } from "@/api";
import { kindLabel } from "@/shell";
import { DataTable, notifyProblem, Page } from "@/ui";
import type { Demand } from "./model";

const URL = "/api/v1/test-policies/";

function column(key: "passing_tests" | "full_coverage", title: string) {
  const set = (row: Demand, on: boolean) => {
    const body = { ...row, ...(key === "passing_tests" && { full_coverage: false }), [key]: on };
    return request("PUT", URL, { body }).then(() => refresh("demand"), notifyProblem);
  };
  const render = (row: Demand) => (
    <Checkbox
      aria-label={`${kindLabel(row.kind)}: ${title}`}
      checked={row[key]}
      onChange={(event) => set(row, event.currentTarget.checked)}
    />
  );
  return { key, title, render };
}

export default function TestPolicies() {
  return (
    <Page
      title={t("Test policy")}
      description={t("What a version must show before it can be submitted for approval.")}
    >
      <DataTable<Demand>
        plain
        id="test-policies"
        label={t("Test policy")}
        rows={useGet<Demand[]>(URL, ["demand"]).data}
        rowKey={(row) => row.kind}
        columns={[
          { key: "kind", title: t("Kind"), render: (row) => kindLabel(row.kind) },
          column("passing_tests", t("Passing tests")),
          column("full_coverage", t("Every step and transition covered")),
        ]}
      />
    </Page>
  );
}
