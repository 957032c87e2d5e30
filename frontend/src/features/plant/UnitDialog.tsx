import { Checkbox, SimpleGrid, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate } from "react-router";
import type { Value } from "@/api";
import { FormDialog, TextField } from "@/ui";
import { save, UNITS, type Unit, useClasses } from "./model";
import { ControllerSelect, RowSelect } from "./parts";

function typed(text: string): Value {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  return /^-?\d+([.,]\d+)?$/.test(text) ? Number(text.replace(",", ".")) : text;
}

export function UnitDialog({ unit, onClose }: { unit: Unit | null; onClose: () => void }) {
  const classes = useClasses();
  const navigate = useNavigate();
  const [texts, setTexts] = useState<Record<string, string>>({});
  const { name = "", description = "", controller = null, unit_class = null, shared = false } = unit ?? {};
  return (
    <FormDialog
      title={unit ? t("Edit {{name}}", { name }) : t("Add unit")}
      initial={{ name, description, controller, unit_class, shared }}
      submitLabel={unit ? t("Save") : t("Add unit")}
      onClose={onClose}
      onSubmit={async (values) => {
        const entered = Object.entries(texts).map(([key, text]) => [key, typed(text.trim())]);
        const all = Object.entries({ ...unit?.attributes, ...Object.fromEntries(entered) });
        const attributes = Object.fromEntries(all.filter(([, value]) => value !== ""));
        const saved = await save<Unit>(UNITS, unit, { ...values, attributes });
        if (!unit) navigate(`/units/${saved.id}`);
      }}
    >
      {(form) => {
        const declared = classes?.find((each) => each.id === form.values.unit_class)?.attributes ?? {};
        return (
          <>
            <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
            <TextInput label={t("Description")} {...form.getInputProps("description")} />
            <SimpleGrid cols={2} verticalSpacing="sm">
              <ControllerSelect disabled={Boolean(unit)} {...form.getInputProps("controller")} />
              <RowSelect
                label={t("Unit class")}
                placeholder={t("None")}
                clearable
                rows={classes}
                {...form.getInputProps("unit_class")}
              />
              {Object.keys({ ...declared, ...unit?.attributes }).map((key) => (
                <TextField
                  key={key}
                  label={declared[key] ? `${key} (${declared[key]})` : key}
                  value={texts[key] ?? String(unit?.attributes[key] ?? "")}
                  onChange={(text) => setTexts({ ...texts, [key]: text })}
                />
              ))}
            </SimpleGrid>
            <Checkbox
              label={t("Shared equipment that serves several units")}
              {...form.getInputProps("shared", { type: "checkbox" })}
            />
          </>
        );
      }}
    </FormDialog>
  );
}
