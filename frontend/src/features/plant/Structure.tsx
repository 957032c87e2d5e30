import { TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useAll } from "@/api";
import { DataTable, Empty, FormDialog, formatDuration, NumberField, Page } from "@/ui";
import { AREAS, type Area, CONTROLLERS, type Controller, save } from "./model";
import { AddButton, RowButtons, RowSelect } from "./parts";

export default function Structure() {
  const [controller, setController] = useState<Controller | null>();
  const [area, setArea] = useState<Area | null>();
  const areas = useAll<Area>(AREAS, ["area"]).data;
  return (
    <Page
      title={t("Areas and controllers")}
      description={t(
        "A controller runs the units of one process cell. An area groups controllers, so that accounts can be limited to them.",
      )}
      actions={
        <>
          <AddButton quiet onClick={() => setArea(null)}>
            {t("Add area")}
          </AddButton>
          <AddButton onClick={() => setController(null)}>{t("Add controller")}</AddButton>
        </>
      }
    >
      <DataTable<Controller>
        title={t("Controllers")}
        id="plant-controllers"
        label={t("Controllers")}
        url={CONTROLLERS}
        watch={["controller", "area"]}
        plain
        style={{ flex: "none" }}
        columns={[
          { key: "name", title: t("Name") },
          { key: "description", title: t("Description") },
          { key: "area_name", title: t("Area"), render: (row) => row.area_name ?? t("Whole plant") },
          {
            key: "cycle_ms",
            title: t("Cycle"),
            align: "right",
            render: (row) => formatDuration(row.cycle_ms),
          },
        ]}
        rowLink={(row) => `/panels/${row.id}`}
        rowActions={(row) => <RowButtons list={CONTROLLERS} row={row} onEdit={() => setController(row)} />}
        empty={
          <Empty title={t("No controllers yet")}>
            {t("Add one: stations, tags and units each belong to a controller.")}
          </Empty>
        }
      />
      <DataTable<Area>
        title={t("Areas")}
        id="areas"
        prefix="area_"
        label={t("Areas")}
        url={AREAS}
        watch={["area"]}
        plain
        style={{ flex: "none" }}
        columns={[
          { key: "name", title: t("Name") },
          { key: "description", title: t("Description") },
        ]}
        rowActions={(row) => <RowButtons list={AREAS} row={row} onEdit={() => setArea(row)} />}
        empty={<Empty title={t("No areas")}>{t("A small plant needs none.")}</Empty>}
      />
      {controller !== undefined && (
        <FormDialog
          title={controller ? t("Edit {{name}}", { name: controller.name }) : t("Add controller")}
          initial={controller ?? { name: "", description: "", area: null, cycle_ms: 100 }}
          onClose={() => setController(undefined)}
          onSubmit={(values) => save(CONTROLLERS, controller, values)}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
              <TextInput label={t("Description")} {...form.getInputProps("description")} />
              <RowSelect
                label={t("Area")}
                placeholder={t("Whole plant")}
                clearable
                rows={areas}
                {...form.getInputProps("area")}
              />
              <NumberField label={t("Cycle")} unit="ms" required {...form.getInputProps("cycle_ms")} />
            </>
          )}
        </FormDialog>
      )}
      {area !== undefined && (
        <FormDialog
          title={area ? t("Edit {{name}}", { name: area.name }) : t("Add area")}
          initial={area ?? { name: "", description: "" }}
          onClose={() => setArea(undefined)}
          onSubmit={(values) => save(AREAS, area, values)}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
              <TextInput label={t("Description")} {...form.getInputProps("description")} />
            </>
          )}
        </FormDialog>
      )}
    </Page>
  );
}
