import { TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { DataTable, Empty, FormDialog, Page, TextField } from "@/ui";
import { CLASSES, save, type UnitClass } from "./model";
import { AddButton, MapEditor, RowButtons } from "./parts";

function attributesOf(row: UnitClass): string {
  return Object.entries(row.attributes)
    .map(([name, unit]) => (unit ? `${name} (${unit})` : name))
    .join(", ");
}

export default function ClassList() {
  const [edited, setEdited] = useState<UnitClass | null>();
  return (
    <Page
      title={t("Unit classes")}
      description={t("A recipe can ask for any unit of a class, and choose among them by their attributes.")}
      actions={<AddButton onClick={() => setEdited(null)}>{t("Add unit class")}</AddButton>}
    >
      <DataTable<UnitClass>
        id="unit-classes"
        label={t("Unit classes")}
        url={CLASSES}
        watch={["unitclass"]}
        plain
        search
        columns={[
          { key: "name", title: t("Name"), sort: true },
          { key: "description", title: t("Description") },
          { key: "attributes", title: t("Attributes"), render: attributesOf },
        ]}
        rowActions={(row) => <RowButtons list={CLASSES} row={row} onEdit={() => setEdited(row)} />}
        empty={
          <Empty title={t("No unit classes")}>{t("Add one if several units can run the same recipe.")}</Empty>
        }
      />
      {edited !== undefined && (
        <FormDialog<Pick<UnitClass, "name" | "description" | "attributes">>
          title={edited ? t("Edit {{name}}", { name: edited.name }) : t("Add unit class")}
          initial={edited ?? { name: "", description: "", attributes: {} }}
          onClose={() => setEdited(undefined)}
          onSubmit={(values) => save(CLASSES, edited, values)}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
              <TextInput label={t("Description")} {...form.getInputProps("description")} />
              <MapEditor
                label={t("Attributes")}
                titles={[t("Attribute"), t("Unit of measure")]}
                value={form.values.attributes}
                onChange={(attributes) => form.setValues({ attributes })}
                blank=""
                input={(unit, change, field) => <TextField {...field} value={unit} onChange={change} />}
                addLabel={t("Add attribute")}
                empty={t("Attributes, such as Volume, tell its units apart.")}
              />
            </>
          )}
        </FormDialog>
      )}
    </Page>
  );
}
