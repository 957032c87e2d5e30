import { t } from "i18next";
import type { ComponentProps } from "react";
import type { Schema } from "@/api";
import { told } from "@/locales";
import { type Column, DataTable, Empty } from "@/ui";

export type Reference = Schema<"ChartReference">;

const ACCESS = [
  { value: "read", label: t("Read") },
  { value: "write", label: t("Write") },
];
const COLUMNS: Column<Reference>[] = [
  { key: "variable", title: t("Variable"), sort: true, filter: true },
  {
    key: "access",
    title: t("Access"),
    filter: ACCESS,
    render: (row) => ACCESS.find((each) => each.value === row.access)?.label,
  },
  { key: "chart", title: t("Chart"), sort: true, filter: true },
  { key: "where", title: t("Element"), sort: true, render: (row) => told(row.where) },
  { key: "part", title: t("Used in"), render: (row) => told(row.part) },
  { key: "line", title: t("Line"), align: "right" },
];

type Props = Partial<ComponentProps<typeof DataTable<Reference>>> & { oneChart?: boolean };

export function References({ oneChart, ...table }: Props) {
  return (
    <DataTable<Reference>
      id="chart-references"
      label={t("Cross-reference")}
      prefix="use_"
      plain
      search
      columns={COLUMNS.filter((column) => !oneChart || column.key !== "chart")}
      rowKey={(row) => JSON.stringify(row)}
      empty={
        <Empty title={t("No variable is used")}>
          {t("Reads and writes appear here as you write conditions and bodies.")}
        </Empty>
      }
      {...table}
    />
  );
}
