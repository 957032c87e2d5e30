import { Button, ScrollArea, Select, Stack, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate } from "react-router";
import { request, type Schema, useAll, useGet } from "@/api";
import { options, UNITS, type Unit, useControllers } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import { FormDialog } from "@/ui";
import type { Run } from "./model";
import { type VersionRow, versionOptions } from "./UpdateDialog";

const FEW = 12;

type Bindings = Record<string, string>;

interface Props {
  /** Without it, the user chooses among the released ones. */
  version?: VersionRow;
  test?: boolean;
  onClose: () => void;
}

/** Puts a chart, step program or unit sequence on a unit, or a program on a controller. */
export function DeployDialog({ version, test = false, onClose }: Props) {
  const navigate = useNavigate();
  const released = useAll<VersionRow>(version ? null : "/api/v1/documents/", ["version"], {
    status: "released",
  }).data;
  const versions = version ? [version] : released?.filter((row) => !["recipe", "formula"].includes(row.kind));
  const units = useAll<Unit>(UNITS, ["unit"]).data ?? [];
  const controllers = useControllers();
  const initial = {
    version: version ? String(version.id) : null,
    unit: null as string | null,
    controller: null as string | null,
    name: "",
    bindings: {} as Bindings,
  };
  return (
    <FormDialog
      title={test ? t("Test run") : t("Deploy")}
      submitLabel={test ? t("Deploy for a test") : t("Deploy")}
      size="lg"
      initial={initial}
      validate={(values) => ({ version: values.version ? null : t("Choose a version.") })}
      onSubmit={async (values) => {
        const run = await request<Run>("POST", "/api/v1/runs/", { body: { ...values, test } });
        navigate(`/runs/${run.id}`);
      }}
      onClose={onClose}
    >
      {(form) => (
        <>
          {!version && (
            <Select
              label={t("Released version")}
              searchable
              data={versionOptions(versions)}
              nothingFoundMessage={t("No chart, step program or unit sequence is released yet.")}
              {...form.getInputProps("version")}
            />
          )}
          {versions?.find((row) => String(row.id) === form.values.version)?.kind === "program" ? (
            <Select
              label={t("Controller")}
              data={options(controllers)}
              {...form.getInputProps("controller")}
            />
          ) : (
            <Select
              label={t("Unit")}
              description={t("The run holds this unit while it is under way, and takes its aliases.")}
              searchable
              clearable
              data={units.map((unit) => unit.name)}
              {...form.getInputProps("unit")}
            />
          )}
          <TextInput
            label={t("Name")}
            placeholder={t("The document's name")}
            {...form.getInputProps("name")}
          />
          <AliasBindings
            version={form.values.version}
            unit={units.find((unit) => unit.name === form.values.unit)}
            bindings={form.values.bindings}
            onChange={(bindings) => form.setFieldValue("bindings", bindings)}
          />
        </>
      )}
    </FormDialog>
  );
}

function AliasBindings(props: {
  version: string | null;
  unit?: Unit;
  bindings: Bindings;
  onChange: (bindings: Bindings) => void;
}) {
  const { version, unit, bindings, onChange } = props;
  const aliases = useGet<Schema<"Core_Alias">[]>(version && "/api/v1/runs/aliases/", [], { version }).data;
  const [all, setAll] = useState(false);
  if (!aliases?.length) return null;
  const ofUnit = new Map(Object.entries(unit?.aliases ?? {}).map(([name, tag]) => [name.toLowerCase(), tag]));
  const given = (alias: Schema<"Core_Alias">) =>
    ofUnit.get(alias.name.toLowerCase()) ??
    (unit ? alias.tag?.replace(/^Me\./i, `${unit.name}.`) : alias.tag);
  const shown =
    all || aliases.length <= FEW ? aliases : aliases.filter((each) => each.required && !given(each));
  return (
    <>
      <Text fw={600}>{t("Aliases")}</Text>
      <ScrollArea.Autosize mah={320} offsetScrollbars>
        <Stack gap={6}>
          {shown.map((alias) => (
            <TagPicker
              key={alias.name}
              label={alias.name}
              type={alias.type}
              writable={alias.writes}
              controller={unit?.controller}
              value={bindings[alias.name] ?? given(alias)}
              onChange={(tag) => {
                const { [alias.name]: _, ...others } = bindings;
                onChange(tag ? { ...others, [alias.name]: tag } : others);
              }}
            />
          ))}
        </Stack>
      </ScrollArea.Autosize>
      {shown.length < aliases.length && (
        <Button variant="default" onClick={() => setAll(true)}>
          {t("Show all {{count}} aliases", { count: aliases.length })}
        </Button>
      )}
    </>
  );
}
