import { Button, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Link } from "react-router";
import { type Column, DataTable, Empty, formatLimits, Page, TagValue } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { options, type Station, TAG_TYPES, TAGS, type Tag, type Unit, useStations } from "./model";
import { AddButton, RowButtons } from "./parts";
import { TagDialog } from "./TagDialog";

export function TagTable({
  station,
  unit,
  empty,
}: {
  station?: Station;
  unit?: Unit;
  empty: React.ReactNode;
}) {
  const tablet = useTablet();
  const [edited, setEdited] = useState<Tag>();
  const stations = useStations();
  const columns: Column<Tag>[] = [
    { key: "name", title: t("Name"), sort: true, nowrap: true },
    { key: "description", title: t("Description") },
    {
      key: "value",
      title: t("Value"),
      align: "right",
      width: 190,
      nowrap: true,
      render: (tag) => <TagValue tag={tag.name} unit={tag.unit} type={tag.type} />,
    },
    {
      key: "type",
      title: t("Type"),
      sort: true,
      filter: TAG_TYPES.map((type) => ({ value: type, label: type })),
    },
    {
      key: "writable",
      hidden: tablet,
      title: t("Access"),
      nowrap: true,
      render: (tag) => (tag.writable ? t("Read and write") : t("Read")),
    },
    {
      key: "station",
      title: t("Station"),
      sort: "station__name",
      filter: station ? undefined : options(stations),
      hidden: Boolean(station),
      nowrap: true,
      render: (tag) => tag.station_name ?? t("Memory"),
    },
    {
      key: "node",
      title: t("Node"),
      sort: true,
      hidden: !station || tablet,
      render: (tag) => (
        <Text size="xs" c="dimmed" truncate maw={380} title={tag.node}>{`${tag.node} ${tag.member}`}</Text>
      ),
    },
    { key: "limits", title: t("Limits"), hidden: true, render: formatLimits },
    { key: "controller_name", title: t("Controller"), sort: "controller__name", hidden: true },
  ];
  return (
    <>
      <DataTable<Tag>
        id={station ? "station-tags" : "tags"}
        label={t("Tags")}
        url={TAGS}
        query={{ station: station?.id, of_unit: unit?.id }}
        watch={["tag", "station"]}
        search
        columns={columns}
        rowActions={(tag) => <RowButtons list={TAGS} row={tag} onEdit={() => setEdited(tag)} />}
        empty={empty}
      />
      {edited && <TagDialog tag={edited} onClose={() => setEdited(undefined)} />}
    </>
  );
}

export default function TagList() {
  const [adding, setAdding] = useState(false);
  const toStations = (
    <Button variant="default" component={Link} to="/stations">
      {t("Go to the stations")}
    </Button>
  );
  return (
    <Page
      title={t("Tags")}
      description={t("The plant's values. To bind many at once, browse their station.")}
      actions={<AddButton onClick={() => setAdding(true)}>{t("Add tag")}</AddButton>}
    >
      <TagTable
        empty={
          <Empty title={t("No tags yet")} action={toStations}>
            {t("Add a station, browse its nodes and bind the ones you need.")}
          </Empty>
        }
      />
      {adding && <TagDialog tag={null} onClose={() => setAdding(false)} />}
    </Page>
  );
}
