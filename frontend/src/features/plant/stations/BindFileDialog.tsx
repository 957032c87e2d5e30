import { Checkbox, FileInput } from "@mantine/core";
import { t } from "i18next";
import { request, type Schema } from "@/api";
import { FormDialog, notify } from "@/ui";
import { STATIONS, type Station } from "../model";

export function BindFileDialog({ station, onClose }: { station: Station; onClose: () => void }) {
  return (
    <FormDialog
      title={t("Bind tags from a file")}
      size="lg"
      initial={{ file: null as File | null, replace: false, offline: false }}
      validate={({ file }) => ({ file: !file && t("Choose a file.") })}
      submitLabel={t("Bind")}
      onClose={onClose}
      onSubmit={async (values) => {
        const body = new FormData();
        for (const [name, value] of Object.entries(values))
          body.set(name, value instanceof File ? value : String(value));
        const bound = await request<Schema<"Bound">>("POST", `${STATIONS}${station.id}/bind-file/`, { body });
        notify(t("Tags added: {{created}}. Changed: {{changed}}. Unchanged: {{unchanged}}.", bound));
      }}
    >
      {(form) => (
        <>
          <FileInput
            label={t("CSV file or workbook")}
            description={t("It needs the columns Name and Node. An export shows all the others.")}
            placeholder={t("Choose a file")}
            accept=".csv,.txt,.tsv,.xlsx"
            {...form.getInputProps("file")}
          />
          <Checkbox
            label={t("Change tags that exist")}
            {...form.getInputProps("replace", { type: "checkbox" })}
          />
          <Checkbox
            label={t("Do not check the nodes: the PLC is not there yet")}
            {...form.getInputProps("offline", { type: "checkbox" })}
          />
        </>
      )}
    </FormDialog>
  );
}
