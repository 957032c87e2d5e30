/** A unit's aliases and published values: names that lead to tags. */
import { Button, Select, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Facts, FormDialog, Panel, TagValue } from "@/ui";
import { save, UNITS, type Unit, useChoices, useTagsOf } from "./model";
import { MapEditor, useMayEdit } from "./parts";
import { TagPicker } from "./TagPicker";

const ITEMS: Record<string, string> = {
  recipe_id: t("Recipe ID"),
  recipe_name: t("Recipe name"),
  recipe_description: t("Recipe description"),
  recipe_version: t("Recipe version"),
  source_version: t("Source version"),
  batch_id: t("Batch ID"),
  batch_name: t("Batch name"),
  batch_description: t("Batch description"),
  job_id: t("Job ID"),
  state: t("State as a number"),
  state_text: t("State as text"),
  mode: t("Mode as a number"),
  mode_text: t("Mode as text"),
  active_phases: t("Active phases"),
  matrix_step: t("Matrix step"),
  holders: t("Batches that hold it"),
  sequence_errors: t("Sequence errors"),
  past_sequence_errors: t("Past sequence errors"),
  communication_errors: t("Communication errors"),
  past_communication_errors: t("Past communication errors"),
  plc_errors: t("PLC errors"),
  past_plc_errors: t("Past PLC errors"),
};

const TEXTS = {
  aliases: {
    title: t("Aliases"),
    edit: t("Edit aliases"),
    key: t("Alias"),
    add: t("Add alias"),
    empty: t("Charts and sequences reach this unit's tags by alias, so one document serves many units."),
  },
  published: {
    title: t("Published values"),
    edit: t("Edit published values"),
    key: t("Value"),
    add: t("Add value"),
    empty: t("The unit can write facts about its batch to tags, for the PLC or a local panel."),
  },
};

export function UnitLinks({ unit, field }: { unit: Unit; field: "aliases" | "published" }) {
  const [edited, setEdited] = useState<Unit>();
  const tags = useTagsOf(unit);
  const choices = useChoices();
  const mayEdit = useMayEdit();
  const texts = TEXTS[field];
  const publishing = field === "published";
  const items = [...(choices?.published_texts ?? []), ...(choices?.published_numbers ?? [])];
  const rows = Object.entries(unit[field]).map(([key, name]): [string, React.ReactNode] => {
    const tag = tags?.find((each) => each.name === name);
    const shown = (
      <span key={key} title={name}>
        <TagValue tag={name} unit={tag?.unit} type={tag?.type} />
      </span>
    );
    return [publishing ? (ITEMS[key] ?? key) : key, shown];
  });
  if (rows.length === 0 && !mayEdit) return null;
  return (
    <Panel
      title={texts.title}
      actions={
        mayEdit && (
          <Button variant="default" aria-label={texts.edit} onClick={() => setEdited(unit)}>
            {t("Edit")}
          </Button>
        )
      }
    >
      {rows.length > 0 ? <Facts rows={rows} /> : <Text c="dimmed">{texts.empty}</Text>}
      {edited && (
        <FormDialog
          title={texts.title}
          size="lg"
          initial={{ links: edited[field] }}
          onClose={() => setEdited(undefined)}
          onSubmit={({ links }) => save(UNITS, edited, { [field]: links })}
        >
          {(form) => (
            <MapEditor
              label={texts.title}
              titles={[texts.key, t("Tag")]}
              value={form.values.links}
              onChange={(links) => form.setValues({ links })}
              blank=""
              addLabel={texts.add}
              empty={texts.empty}
              keyInput={
                publishing
                  ? (key, change, input) => (
                      <Select
                        {...input}
                        data={items.map((value) => ({ value, label: ITEMS[value] ?? value }))}
                        value={key || null}
                        onChange={(item) => change(item ?? "")}
                      />
                    )
                  : undefined
              }
              input={(name, change, input, key) => (
                <TagPicker
                  {...input}
                  controller={unit.controller}
                  writable={publishing}
                  type={
                    publishing ? (choices?.published_texts.includes(key) ? "string" : "numeric") : undefined
                  }
                  value={name}
                  onChange={(chosen) => change(chosen ?? "")}
                />
              )}
            />
          )}
        </FormDialog>
      )}
    </Panel>
  );
}
