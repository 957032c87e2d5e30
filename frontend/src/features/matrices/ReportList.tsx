import { t } from "i18next";
import type { Schema } from "@/api";
import { type Column, DataTable, Empty, formatDateTime, formatElapsed, Page, StateBadge } from "@/ui";

export type UnitRun = Schema<"UnitRun">;
export const REPORTS = "/api/v1/unit-sequences/reports/";

export const duration = (row: { started: string; ended: string | null }) =>
  row.ended ? formatElapsed(Date.parse(row.ended) - Date.parse(row.started) + 500) : "";

export const RUN_COLUMNS: Column<UnitRun>[] = [
  { key: "unit", title: t("Unit") },
  { key: "sequence", title: t("Sequence") },
  { key: "started", title: t("Started"), nowrap: true, render: (row) => formatDateTime(row.started) },
  { key: "ended", title: t("Duration"), render: duration },
  {
    key: "outcome",
    title: t("Outcome"),
    render: (row) => (row.outcome ? <StateBadge state={row.outcome} /> : t("Under way")),
  },
];

export function ReportTable({ run }: { run?: number }) {
  return (
    <DataTable<UnitRun>
      id="unit-reports"
      label={t("Unit reports")}
      url={REPORTS}
      query={{ run }}
      watch={["run"]}
      search
      plain
      columns={[{ key: "batch_id", title: t("Batch ID") }, ...RUN_COLUMNS]}
      rowLink={(row) => `/unit-reports/${row.batch_id}`}
      empty={
        <Empty title={t("No unit has run a sequence yet")}>
          {t("Start one under Sequences; its report appears here.")}
        </Empty>
      }
    />
  );
}

export default function ReportList() {
  return (
    <Page title={t("Unit reports")} description={t("What the units did under each batch ID.")}>
      <ReportTable />
    </Page>
  );
}
