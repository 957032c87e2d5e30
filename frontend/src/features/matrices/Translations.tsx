import { TextInput } from "@mantine/core";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { AddButton, applyEdits, type Field, Grid } from "@/grid";
import { FormDialog } from "@/ui";
import { own, put, textsOf, type Unit } from "./model";
import type { ViewProps } from "./parts";

export function Translations({ unit, onChange }: ViewProps) {
  const [adding, setAdding] = useState(false);
  const texts = useMemo(() => textsOf(unit), [unit]);
  const columns = useMemo(
    (): Field<string, Unit>[] => [
      { key: "text", title: t("Text"), width: 300, pinned: true, cell: (text) => ({ text, readOnly: true }) },
      ...Object.entries(unit.translations).map(
        ([language, words]): Field<string, Unit> => ({
          key: `language:${language}`,
          title: language,
          width: 300,
          cell: (text) => ({
            text: own(words, text) ?? "",
            ...(!own(words, text) && { mark: "warning", hint: t("Not translated") }),
          }),
          write: (copy, row, text) =>
            put(copy.translations[language] ?? {}, texts[row] ?? "", text || undefined),
        }),
      ),
    ],
    [unit, texts],
  );
  return (
    <>
      <Grid
        id="matrix-translations"
        label={t("Translations")}
        rows={texts}
        param="cell"
        columns={columns}
        onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
        help={t("Operators see names and requests in their own language, where it is given.")}
        actions={onChange && <AddButton label={t("Add language")} onClick={() => setAdding(true)} />}
      />
      {adding && (
        <FormDialog
          title={t("Add language")}
          submitLabel={t("Add")}
          initial={{ code: "" }}
          validate={({ code }) => ({
            code: /^[a-z]{2,3}$/.test(code) ? null : t("Give a code such as de or fr."),
          })}
          onSubmit={({ code }) => onChange?.({ ...unit, translations: { [code]: {}, ...unit.translations } })}
          onClose={() => setAdding(false)}
        >
          {(form) => <TextInput label={t("Language code")} data-autofocus {...form.getInputProps("code")} />}
        </FormDialog>
      )}
    </>
  );
}
