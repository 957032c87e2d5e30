import { Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { DataTable, Empty, Page } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { Holders } from "./Holders";
import { options, UNITS, type Unit, useClasses } from "./model";
import { AddButton } from "./parts";
import { UnitDialog } from "./UnitDialog";

export default function UnitList() {
  const tablet = useTablet();
  const [adding, setAdding] = useState(false);
  return (
    <Page
      title={t("Units")}
      description={t("The equipment that recipes and sequences run on.")}
      actions={<AddButton onClick={() => setAdding(true)}>{t("Add unit")}</AddButton>}
    >
      <DataTable<Unit>
        id="units"
        label={t("Units")}
        url={UNITS}
        watch={["unit", "unitclass"]}
        search
        columns={[
          { key: "name", title: t("Name"), sort: true, width: "24%" },
          {
            key: "description",
            title: t("Description"),
            hidden: tablet,
            render: (unit) => (
              <Text lineClamp={2} title={unit.description}>
                {unit.description}
              </Text>
            ),
          },
          {
            key: "unit_class",
            title: t("Unit class"),
            sort: "unit_class__name",
            filter: options(useClasses()),
            render: (unit) => unit.unit_class_name,
          },
          {
            key: "phases",
            title: t("Phases"),
            render: (unit) => unit.phases.map((phase) => phase.name).join(", "),
          },
          { key: "holders", title: t("In use by"), render: (unit) => <Holders unit={unit} /> },
          { key: "controller_name", title: t("Controller"), sort: "controller__name" },
        ]}
        rowLink={(unit) => `/units/${unit.id}`}
        empty={
          <Empty title={t("No units yet")}>
            {t("Bind the PLC's tags first, then add a unit and give it phases.")}
          </Empty>
        }
      />
      {adding && <UnitDialog unit={null} onClose={() => setAdding(false)} />}
    </Page>
  );
}
