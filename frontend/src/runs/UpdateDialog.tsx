import { Select, Text, Textarea } from "@mantine/core";
import { t } from "i18next";
import { useAll } from "@/api";
import { FormDialog } from "@/ui";
import type { Run } from "./model";
import { giveCommand } from "./send";

export interface VersionRow {
  id: number;
  kind: string;
  name: string;
  version?: number;
}

export const versionOptions = (rows: VersionRow[] = []) =>
  rows.map((row) => ({ value: String(row.id), label: `${row.name} v${row.version}` }));

export function UpdateDialog({ run, onClose }: { run: Run; onClose: () => void }) {
  const released = useAll<VersionRow>("/api/v1/documents/", ["version"], {
    kind: run.kind,
    status: "released",
  });
  const others = released.data?.filter((row) => row.id !== run.version) ?? [];
  const groups = [
    { group: t("This document"), items: versionOptions(others.filter((row) => row.name === run.document)) },
    { group: t("Other documents"), items: versionOptions(others.filter((row) => row.name !== run.document)) },
  ];
  return (
    <FormDialog
      title={t("Change the version of {{name}}", { name: run.name })}
      submitLabel={t("Change version")}
      initial={{ version: null as string | null, reason: "" }}
      validate={({ version }) => ({ version: version ? null : t("Choose a version.") })}
      onSubmit={(body) => giveCommand(`/api/v1/runs/${run.id}/update/`, body)}
      onClose={onClose}
    >
      {(form) => (
        <>
          <Text c="dimmed">
            {t(
              "The run takes it over between two scans, if its state allows. Under way, this is an exception.",
            )}
          </Text>
          <Select
            label={t("Released version")}
            searchable
            data={groups}
            nothingFoundMessage={t("No other version is released.")}
            {...form.getInputProps("version")}
          />
          <Textarea label={t("Reason")} {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}
