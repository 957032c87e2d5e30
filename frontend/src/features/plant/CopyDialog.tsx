import { Checkbox, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useNavigate } from "react-router";
import { request, useAll } from "@/api";
import { FormDialog, RowsEditor, TextField } from "@/ui";
import { type Phase, UNITS, type Unit } from "./model";
import { RowSelect } from "./parts";

const MOST_REPLACEMENTS = 3;

function firstTag(unit: Unit, phase?: Phase): string | undefined {
  const linked = (phase ? [phase] : unit.phases).flatMap((each) => [
    ...each.tags.map((tag) => tag.tag),
    ...Object.values(each.handshake?.signals ?? {}),
  ]);
  return linked.find(Boolean) ?? Object.values(unit.aliases)[0];
}

/** Copies a unit, or one of its phases, onto other tags. */
export function CopyDialog({ unit, phase, onClose }: { unit: Unit; phase?: Phase; onClose: () => void }) {
  const units = useAll<Unit>(phase ? UNITS : null, ["unit"]).data;
  const navigate = useNavigate();
  const example = firstTag(unit, phase);
  return (
    <FormDialog
      title={t("Copy {{name}}", { name: (phase ?? unit).name })}
      size="lg"
      initial={{
        name: phase?.name ?? "",
        target: unit.id,
        replacements: [{ search: example?.match(/^[^.]*\./)?.[0] ?? "", replace: "" }],
        make_tags: false,
      }}
      submitLabel={t("Copy")}
      onClose={onClose}
      onSubmit={async (values) => {
        const body = {
          ...values,
          phase: phase?.name,
          replacements: values.replacements.filter((each) => each.search && each.replace),
        };
        const copy = await request<Unit>("POST", `${UNITS}${unit.id}/${phase ? "copy-phase" : "copy"}/`, {
          body,
        });
        navigate(`/units/${copy.id}`);
      }}
    >
      {(form) => {
        const { replacements } = form.values;
        const replaced = replacements.reduce(
          (name, { search, replace }) => (search && replace ? name.replaceAll(search, () => replace) : name),
          example ?? "",
        );
        return (
          <>
            <TextInput
              label={t("Name of the copy")}
              required
              data-autofocus
              {...form.getInputProps("name")}
            />
            {phase && (
              <RowSelect label={t("On unit")} searchable rows={units} {...form.getInputProps("target")} />
            )}
            <RowsEditor
              label={t("Replacements")}
              rows={replacements}
              onChange={(rows) => form.setValues({ replacements: rows })}
              create={
                replacements.length < MOST_REPLACEMENTS ? () => ({ search: "", replace: "" }) : undefined
              }
              addLabel={t("Add replacement")}
              columns={[
                {
                  title: t("In tag names, replace"),
                  render: (row, change, field) => (
                    <TextField {...field} value={row.search} onChange={(search) => change({ search })} />
                  ),
                },
                {
                  title: t("With"),
                  render: (row, change, field) => (
                    <TextField {...field} value={row.replace} onChange={(replace) => change({ replace })} />
                  ),
                },
              ]}
            />
            {example && (
              <Text c="dimmed">
                {replaced === example
                  ? t("The copy uses the same tags, such as {{example}}.", { example })
                  : t("{{example}} becomes {{replaced}}.", { example, replaced })}
              </Text>
            )}
            <Checkbox
              label={t("Add the tags that the plant lacks, with the same replacements in their nodes")}
              {...form.getInputProps("make_tags", { type: "checkbox" })}
            />
          </>
        );
      }}
    </FormDialog>
  );
}
