import { IconFileCertificate, IconFlask, IconSignature } from "@tabler/icons-react";
import { t } from "i18next";
import type { Schema } from "@/api";
import { runKindLabel } from "@/features/runs/summary";
import { allKinds } from "@/shell";
import { DataTable, Empty, formatDateTime, formatDuration, Mark, Page, StateBadge } from "@/ui";
import { useTablet } from "@/ui/useTablet";

type Row = Schema<"RecordSummary">;

function review(row: Row) {
  if (row.test)
    return (
      <Mark tone="forced" icon={IconFlask}>
        {t("Test run")}
      </Mark>
    );
  if (row.released)
    return (
      <Mark tone="complete" icon={IconSignature}>
        {t("Signed off")}
      </Mark>
    );
  if (!row.finished_at) return <Mark>{t("Not finished")}</Mark>;
  return (
    <Mark tone="held">
      {row.unreviewed ? t("{{count}} to review", { count: row.unreviewed }) : t("Ready to sign")}
    </Mark>
  );
}

const lasted = ({ started_at, finished_at }: Row) =>
  formatDuration(started_at && finished_at ? Date.parse(finished_at) - Date.parse(started_at) : null);

export default function RecordList() {
  const tablet = useTablet();
  return (
    <Page
      fill
      title={t("Records")}
      description={t("A reviewer reads only what departed from the recipe, then signs the batch off.")}
    >
      <DataTable<Row>
        id="records"
        label={t("Records")}
        url="/api/v1/records/"
        watch={["run", "record"]}
        search
        rowLink={(row) => `/runs/${row.id}?tab=record`}
        columns={[
          { key: "name", title: t("Name"), sort: true },
          { key: "unit", title: t("Unit"), hidden: tablet },
          {
            key: "document",
            title: t("Document"),
            hidden: tablet,
            render: (row) => `${row.document} v${row.version}`,
          },
          {
            key: "kind",
            title: t("Kind"),
            filter: allKinds()
              .filter(({ kind }) => kind !== "formula")
              .map(({ kind }) => ({ value: kind, label: runKindLabel(kind) })),
            render: (row) => runKindLabel(row.kind),
          },
          { key: "state", title: t("State"), render: (row) => <StateBadge state={row.state} /> },
          {
            key: "started_at",
            title: t("Started"),
            sort: true,
            nowrap: true,
            render: (row) => formatDateTime(row.started_at),
          },
          { key: "duration", title: t("Duration"), hidden: tablet, align: "right", render: lasted },
          { key: "exceptions", title: t("Exceptions"), hidden: tablet, align: "right" },
          {
            key: "review",
            title: t("Review"),
            render: review,
            filter: [
              { value: "due", label: t("Due") },
              { value: "released", label: t("Signed off") },
              { value: "unfinished", label: t("Not finished") },
            ],
          },
        ]}
        empty={
          <Empty icon={IconFileCertificate} title={t("No records yet")}>
            {t("A batch has a record from the moment it starts.")}
          </Empty>
        }
      />
    </Page>
  );
}
