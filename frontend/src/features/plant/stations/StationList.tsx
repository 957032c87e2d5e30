import { t } from "i18next";
import { useState } from "react";
import { DataTable, Empty, Page } from "@/ui";
import { STATIONS, type Station } from "../model";
import { AddButton } from "../parts";
import { LinkMark, SECURITY } from "./Link";
import { StationDialog } from "./StationDialog";

export default function StationList() {
  const [adding, setAdding] = useState(false);
  return (
    <Page
      title={t("Stations")}
      description={t("The OPC UA servers of the plant's PLCs.")}
      actions={<AddButton onClick={() => setAdding(true)}>{t("Add station")}</AddButton>}
    >
      <DataTable<Station>
        id="stations"
        label={t("Stations")}
        url={STATIONS}
        watch={["station", "tag"]}
        search
        plain
        columns={[
          { key: "name", title: t("Name"), sort: true },
          { key: "state", title: t("State"), render: (station) => <LinkMark station={station} /> },
          { key: "address", title: t("Address") },
          { key: "security", title: t("Security"), render: (station) => SECURITY[station.security] },
          { key: "controller_name", title: t("Controller") },
          { key: "tag_count", title: t("Tags"), align: "right" },
        ]}
        rowLink={(station) => `/stations/${station.id}`}
        empty={
          <Empty title={t("No stations yet")}>
            {t("Add one by its address, such as opc.tcp://plc1:4840.")}
          </Empty>
        }
      />
      {adding && <StationDialog station={null} onClose={() => setAdding(false)} />}
    </Page>
  );
}
