import { Button, Text } from "@mantine/core";
import { IconCalendarTime, IconPlus } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate } from "react-router";
import { told } from "@/locales";
import { useCan } from "@/shell";
import { type Column, DataTable, Empty, formatDateTime, Page } from "@/ui";
import { RECIPE_COLUMN, SIZE_COLUMN } from "./BatchList";
import { BatchMenu } from "./BatchMenu";
import { CreateDialog } from "./CreateDialog";
import { BATCHES, type Batch, pageOf } from "./model";
import { Timeline } from "./Timeline";

const COLUMNS: Column<Batch>[] = [
  { key: "name", title: t("Queued batch") },
  { key: "priority", title: t("Priority") },
  {
    key: "earliest_start",
    title: t("Earliest start"),
    nowrap: true,
    render: (batch) => (batch.earliest_start ? formatDateTime(batch.earliest_start) : t("At once")),
  },
  RECIPE_COLUMN,
  { key: "formula_name", title: t("Formula") },
  SIZE_COLUMN,
  {
    key: "first_units",
    title: t("Begins on"),
    render: (batch) =>
      Object.values(batch.first_units)
        .map((units) => units.join(` ${t("or")} `))
        .join("; "),
  },
  { key: "queued_by", title: t("Queued by") },
  {
    key: "problem",
    title: t("Problem"),
    render: (batch) => <Text c="var(--pl-error)">{told(batch.problem)}</Text>,
  },
];

export default function Queue() {
  const navigate = useNavigate();
  const [creating, setCreating] = useState(false);
  const add = useCan()("runs.operate") && (
    <Button leftSection={<IconPlus size={15} />} onClick={() => setCreating(true)}>
      {t("Queue a batch")}
    </Button>
  );
  return (
    <Page title={t("Queue")} actions={add}>
      <Timeline />
      <DataTable<Batch>
        id="queue"
        label={t("Queued batches, in the order of their turn")}
        url={`${BATCHES}queue/`}
        watch={["run"]}
        plain
        columns={COLUMNS}
        rowLink={(batch) => pageOf(batch.id)}
        rowActions={(batch) => (
          <BatchMenu batch={batch} compact onCopy={(copy) => navigate(pageOf(copy.id))} />
        )}
        empty={
          <Empty icon={IconCalendarTime} title={t("No batch is waiting")}>
            {t(
              "A queued batch starts by itself, by priority and not before its earliest start, once its first units are free.",
            )}
          </Empty>
        }
      />
      {creating && <CreateDialog queue onClose={() => setCreating(false)} />}
    </Page>
  );
}
