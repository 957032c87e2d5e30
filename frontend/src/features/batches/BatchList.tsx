import { Anchor, Button, Checkbox, Group, Text } from "@mantine/core";
import { IconFlask, IconPlus, IconUser } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import { options } from "@/features/recipes/words";
import { useLost, useTopicPart } from "@/live";
import { told, waitReason } from "@/locales";
import type { RunSummary } from "@/runs";
import { useCan } from "@/shell";
import {
  type Column,
  DataTable,
  Empty,
  formatDateTime,
  formatValue,
  Mark,
  Page,
  StateBadge,
  useParam,
} from "@/ui";
import { BatchMenu } from "./BatchMenu";
import { CreateDialog } from "./CreateDialog";
import { BATCHES, type Batch, pageOf, STATUSES } from "./model";
import { usePrefilter } from "./prefilter";

/** A row as it is now. The list itself loads again only when a batch is created, starts or ends. */
function useCurrent(batch: Batch) {
  return useTopicPart("runs", (runs: Record<string, RunSummary>) => runs[batch.id]) ?? batch;
}

function State({ batch }: { batch: Batch }) {
  const now = useCurrent(batch);
  const stale = useLost(batch.controller) && now.status === "running";
  const ended = batch.control_status === "outdated" || batch.control_status === "failed";
  return (
    <Group gap={4} wrap="nowrap">
      {ended ? (
        <Mark tone={batch.control_status === "failed" ? "error" : "idle"}>
          {STATUSES[batch.control_status as "failed"]}
        </Mark>
      ) : (
        <StateBadge state={now.state} />
      )}
      {stale && <Mark tone="warning">{t("Stale")}</Mark>}
      {batch.queued_at && now.status === "prepared" && <Mark>{t("Queued")}</Mark>}
      {batch.test && (
        <Mark tone="forced" icon={IconFlask}>
          {t("Test run")}
        </Mark>
      )}
    </Group>
  );
}

function Doing({ batch }: { batch: Batch }) {
  const { status, active, waiting } = useCurrent(batch);
  if (status !== "running") return told(batch.problem);
  const wait = waiting.find((each) => each.operator) ?? waiting[0];
  const reason = wait && waitReason(wait);
  return (
    <Group gap={6} wrap="nowrap" maw={380}>
      {wait?.operator && (
        <Mark tone="warning" icon={IconUser}>
          {t("Operator")}
        </Mark>
      )}
      <Text truncate title={reason}>
        {active.join(", ")}{" "}
        <Text span c="dimmed">
          {reason}
        </Text>
      </Text>
    </Group>
  );
}

function Units({ batch }: { batch: Batch }) {
  return useCurrent(batch).units.join(", ");
}

const time = (
  key: "created_at" | "started_at" | "finished_at",
  title: string,
  hidden = false,
): Column<Batch> => ({
  key,
  title,
  hidden,
  sort: true,
  nowrap: true,
  render: (batch) => formatDateTime(batch[key]),
});

export const RECIPE_COLUMN: Column<Batch> = {
  key: "document",
  title: t("Recipe"),
  render: (batch) => (
    <Anchor component={Link} to={`/documents/${batch.version}`} c="inherit">
      {batch.document} v{batch.version_number}
    </Anchor>
  ),
};
export const SIZE_COLUMN: Column<Batch> = {
  key: "size",
  title: t("Size"),
  align: "right",
  nowrap: true,
  render: (batch) => batch.size !== null && formatValue(batch.size, batch.size_unit),
};

const COLUMNS: Column<Batch>[] = [
  { key: "name", title: t("Batch"), sort: true },
  { key: "id", title: t("ID"), sort: true, hidden: true },
  {
    key: "state",
    title: t("State"),
    sort: "control_status",
    param: "status",
    filter: options(STATUSES),
    multiple: true,
    render: (batch) => <State batch={batch} />,
  },
  { ...RECIPE_COLUMN, sort: true, filter: true },
  { key: "formula_name", title: t("Formula"), sort: true, filter: true, param: "formula" },
  SIZE_COLUMN,
  { key: "job_id", title: t("Job ID"), sort: true, filter: true },
  { key: "description", title: t("Description"), filter: true, hidden: true },
  { key: "units", title: t("Units"), render: (batch) => <Units batch={batch} /> },
  { key: "doing", title: t("Now"), width: "24%", render: (batch) => <Doing batch={batch} /> },
  time("created_at", t("Created"), true),
  { key: "created_by", title: t("Created by"), filter: true, hidden: true },
  time("started_at", t("Started")),
  { key: "started_by", title: t("Started by"), filter: true, hidden: true },
  time("finished_at", t("Ended"), true),
];

export default function BatchList() {
  const can = useCan();
  const [creating, setCreating] = useState(false);
  const [created, setCreated] = useState<number>();
  const [deleted, setDeleted] = useParam("deleted");
  const [recipes] = useParam("recipes");
  const byName = usePrefilter("name_tag", t("Name"));
  const byId = usePrefilter("id_tag", t("ID"));
  const byJob = usePrefilter("job_id_tag", t("Job ID"));
  const create = can("runs.operate") && (
    <Button leftSection={<IconPlus size={15} />} onClick={() => setCreating(true)}>
      {t("New batch")}
    </Button>
  );
  return (
    <Page
      fill
      title={t("Batches")}
      actions={
        <>
          <Button variant="default" component={Link} to="/recipe-functions">
            {t("Recipe functions")}
          </Button>
          {create}
        </>
      }
    >
      <DataTable<Batch>
        id="batches"
        label={t("Batches")}
        url={BATCHES}
        query={{
          ...byName.query,
          ...byId.query,
          ...byJob.query,
          recipes,
          also: created,
          hidden: deleted ? true : undefined,
        }}
        watch={["run"]}
        search
        ordering="-id"
        columns={COLUMNS}
        rowLink={(batch) => pageOf(batch.id)}
        isSelected={(batch) => batch.id === created}
        rowActions={(batch) => <BatchMenu batch={batch} compact onCopy={(copy) => setCreated(copy.id)} />}
        toolbar={
          <>
            {byName.chip}
            {byId.chip}
            {byJob.chip}
            <Checkbox
              mr="xs"
              label={t("Deleted ones")}
              checked={deleted !== ""}
              onChange={(event) => setDeleted(event.currentTarget.checked ? "1" : null)}
            />
          </>
        }
        empty={
          <Empty icon={IconFlask} title={deleted ? t("No batch has been deleted") : t("No batches yet")}>
            {t(
              "A batch is one run of a released recipe. An operator creates it here, and then starts or queues it.",
            )}
          </Empty>
        }
      />
      {creating && (
        <CreateDialog onClose={() => setCreating(false)} onQueued={(batch) => setCreated(batch.id)} />
      )}
    </Page>
  );
}
