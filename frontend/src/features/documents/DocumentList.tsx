import { Button, Checkbox, SegmentedControl, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import { NewDialog } from "@/documents/dialogs";
import { ExportDialog } from "@/documents/ExportDialog";
import { wordsFor } from "@/documents/kinds";
import { byAndAt } from "@/documents/panels";
import { DOCUMENTS, type ListedVersion, pageOf, STATUSES, titleOf } from "@/documents/version";
import { usePrefilter } from "@/features/batches/prefilter";
import { MODES } from "@/features/recipes/words";
import { kindLabel, useCan } from "@/shell";
import { type Column, DataTable, Empty, Page, StateBadge, stateLook, useParam } from "@/ui";
import { useTablet } from "@/ui/useTablet";

const choices = (labels: Record<string, string>) => ({
  filter: Object.entries(labels).map(([value, label]) => ({ value, label })),
  labels,
});
const TYPES = choices({ pfc: t("Chart"), matrix: t("Matrix") });
const LEVELS = choices({
  master: t("Master recipe"),
  "unit-procedure": t("Unit procedure template"),
  operation: t("Operation template"),
});

function columnsFor(kind: string, tablet: boolean): Column<ListedVersion>[] {
  const ofRecipes: Column<ListedVersion>[] = [
    {
      key: "level",
      title: t("Level"),
      sort: true,
      filter: LEVELS.filter,
      nowrap: true,
      render: (row) => LEVELS.labels[row.level],
    },
    {
      key: "type",
      title: t("Form"),
      sort: true,
      filter: TYPES.filter,
      hidden: true,
      render: (row) => TYPES.labels[row.type],
    },
    {
      key: "test_run",
      title: t("Test run"),
      render: (row) => row.test_run && <StateBadge state={row.test_run.state} />,
    },
    {
      key: "mode",
      title: t("Mode"),
      hidden: true,
      render: (row) => row.test_run && MODES[row.test_run.mode as keyof typeof MODES],
    },
  ];
  const signed = (
    key: "saved" | "released" | "outdated",
    title: string,
    hidden = false,
  ): Column<ListedVersion> => ({
    key: `${key}_at`,
    title,
    sort: true,
    nowrap: true,
    hidden,
    render: (row) => byAndAt(row[`${key}_by`], row[`${key}_at`]),
  });
  return [
    { key: "name", title: t("Name"), sort: true, filter: true, width: "20%" },
    ...(kind
      ? []
      : [{ key: "kind", title: t("Kind"), sort: true, render: (row: ListedVersion) => kindLabel(row.kind) }]),
    { key: "version", title: t("Version"), sort: true, align: "right", width: 80 },
    {
      key: "status",
      title: t("Status"),
      sort: true,
      multiple: true,
      filter: STATUSES.map((value) => ({ value, label: stateLook(value).label })),
      render: (row) => <StateBadge state={row.status} />,
    },
    ...(kind === "recipe" ? ofRecipes : []),
    {
      key: "description",
      title: t("Description"),
      sort: true,
      render: (row) => (
        <Text c="dimmed" lineClamp={1} title={row.description}>
          {row.description}
        </Text>
      ),
    },
    { key: "steps", title: t("Steps"), sort: true, align: "right", hidden: true },
    { key: "id", title: t("ID"), sort: true, align: "right", hidden: true },
    { key: "source_version", title: t("Made from"), align: "right", hidden: true },
    signed("saved", t("Saved"), true),
    signed("released", t("Released"), tablet),
    signed("outdated", t("Outdated"), true),
  ];
}

export default function DocumentList() {
  const [kind] = useParam("kind");
  return <KindList key={kind} kind={kind} />;
}

function KindList({ kind }: { kind: string }) {
  const tablet = useTablet();
  const can = useCan();
  const [show, setShow] = useParam("show", "all");
  const [dialog, setDialog] = useState<"new" | "export">();
  const [chosen, setChosen] = useState<ListedVersion[]>([]);
  const byName = usePrefilter("name_tag", t("Name"));
  const byId = usePrefilter("id_tag", t("ID"));
  const words = wordsFor(kind);
  const title = words?.plural ?? t("Documents");
  const close = () => setDialog(undefined);
  const creates = words && can("documents.edit");
  return (
    <Page
      title={title}
      actions={
        <>
          {chosen.length > 0 && (
            <Button variant="default" onClick={() => setDialog("export")}>
              {t("Export {{count}} selected", { count: chosen.length })}
            </Button>
          )}
          {can("documents.import") && (
            <Button variant="default" component={Link} to="/import">
              {t("Import")}
            </Button>
          )}
          {creates && <Button onClick={() => setDialog("new")}>{words.create}</Button>}
        </>
      }
    >
      <DataTable<ListedVersion>
        id={`documents.${kind}`}
        label={title}
        url={DOCUMENTS}
        query={{
          ...byName.query,
          ...byId.query,
          kind,
          latest: show === "latest" || undefined,
          hidden: show === "hidden" || undefined,
        }}
        watch={kind === "recipe" ? ["version", "run"] : ["version"]}
        search
        columns={columnsFor(kind, tablet)}
        rowLink={pageOf}
        rowActions={(row) => (
          <Checkbox
            aria-label={t("Select {{title}}", { title: titleOf(row) })}
            checked={chosen.some((each) => each.id === row.id)}
            onChange={({ currentTarget: { checked } }) =>
              // A file holds one version of a document.
              setChosen([
                ...chosen.filter((each) => each.document !== row.document),
                ...(checked ? [row] : []),
              ])
            }
          />
        )}
        toolbar={
          <>
            {byName.chip}
            {byId.chip}
            <SegmentedControl
              aria-label={t("Versions shown")}
              value={show}
              onChange={setShow}
              data={[
                { value: "all", label: t("All versions") },
                { value: "latest", label: t("Newest") },
                { value: "hidden", label: t("Discarded") },
              ]}
            />
          </>
        }
        empty={
          show === "hidden" ? (
            <Empty title={t("Nothing has been discarded")} />
          ) : (
            <Empty icon={words?.icon} title={t("Nothing here yet")}>
              {words?.purpose} {creates ? t("Create one, or import a file.") : t("An engineer creates them.")}
            </Empty>
          )
        }
      />
      {dialog === "new" && <NewDialog kind={kind} onClose={close} />}
      {dialog === "export" && <ExportDialog versions={chosen} onClose={close} />}
    </Page>
  );
}
