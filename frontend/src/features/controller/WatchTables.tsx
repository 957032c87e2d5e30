import { Button, Group, Select, Stack, TextInput } from "@mantine/core";
import { IconEye, IconPencil, IconTrash, IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { refresh, request, type Schema, useAll, useGet } from "@/api";
import { usePlantTags } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import { type Reading, toReading, useTags } from "@/live";
import { useCan } from "@/shell";
import {
  confirm,
  DataTable,
  Empty,
  FormDialog,
  IconButton,
  notifyProblem,
  Panel,
  ReadingValue,
  useParam,
} from "@/ui";
import { Forces } from "./Forces";
import { type Controller, type Online, routeOf } from "./model";
import { type Target, ValueDialog } from "./ValueDialog";

type Table = Schema<"WatchTable">;
type Row = Schema<"WatchRow">;

const TABLES = "/api/v1/watch-tables/";

export function WatchTables({ controller, online }: { controller: Controller; online?: Online }) {
  const tables = useAll<Table>(TABLES, ["watchtable"], { controller: controller.id }).data ?? [];
  const [chosen, choose] = useParam("table");
  const table = tables.find((each) => String(each.id) === chosen);
  const variables = useGet<Schema<"ProgramVariable">[]>(online ? routeOf(controller, "variables") : null, [
    "run",
  ]).data;
  const tags = usePlantTags()?.filter((tag) => tag.controller === controller.id) ?? [];
  const rows: Row[] = table ? (table.rows ?? []) : tags.map(({ name }) => ({ name }));
  const [naming, setNaming] = useState<Partial<Table>>();
  const [target, setTarget] = useState<Target>();
  const may = useCan();
  const editable = table && may("tags.watch");

  const store = (changes: Partial<Table>, { id, edition }: Partial<Table>) =>
    id
      ? request<Table>("PATCH", `${TABLES}${id}/`, { body: changes, headers: { "If-Match": `${edition}` } })
      : request<Table>("POST", TABLES, { body: { ...changes, controller: controller.id } });
  const setRows = (next: Row[]) =>
    table &&
    store({ rows: next }, table)
      .catch(notifyProblem)
      .then(() => refresh("watchtable"));
  const add = (name: string | null, variable: boolean) =>
    name &&
    !rows.some((row) => row.name === name && row.variable === variable) &&
    setRows([...rows, { name, variable }]);

  async function remove({ id, name }: Table) {
    const question = {
      title: t("Remove {{name}}?", { name }),
      effect: t("Forces stay in place."),
      action: t("Remove"),
    };
    if (await confirm(question)) await request("DELETE", `${TABLES}${id}/`).catch(notifyProblem);
  }

  function describe(row: Row): Target {
    const variable = row.variable ? variables?.find((each) => each.name === row.name) : undefined;
    const name = row.variable ? (variable?.direction === "input" ? variable.tag : null) : row.name;
    const tag = tags.find((each) => each.name === name);
    if (tag)
      return {
        name: tag.name,
        type: tag.type,
        unit: tag.unit,
        writable: tag.writable !== false,
        about: tag.description,
      };
    const writable = Boolean(variable && !variable.constant);
    return {
      name: row.name,
      type: variable?.type ?? "",
      variable: true,
      writable,
      about: variable?.retain ? t("Retained") : "",
    };
  }

  return (
    <Stack gap="sm">
      <Forces controller={controller} />
      <Panel
        padded={false}
        title={table?.name ?? t("All tags")}
        actions={
          <>
            <Select
              aria-label={t("Watch table")}
              allowDeselect={false}
              data={[
                { value: "all", label: t("All tags") },
                ...tables.map(({ id, name }) => ({ value: `${id}`, label: name })),
              ]}
              value={table ? chosen : "all"}
              onChange={(value) => choose(value === "all" ? null : value)}
            />
            {editable && (
              <IconButton label={t("Rename table")} icon={IconPencil} onClick={() => setNaming(table)} />
            )}
            {editable && (
              <IconButton label={t("Remove table")} icon={IconTrash} onClick={() => remove(table)} />
            )}
            {may("tags.watch") && <Button onClick={() => setNaming({ name: "" })}>{t("New table")}</Button>}
          </>
        }
      >
        <DataTable<Row>
          plain
          search
          id="watch"
          label={t("Watch table")}
          rows={rows}
          rowKey={(row) => `${row.variable} ${row.name}`}
          toolbar={
            editable && (
              <Group gap="xs" key={rows.length}>
                <TagPicker
                  aria-label={t("Add a tag")}
                  placeholder={t("Add a tag")}
                  controller={controller.id}
                  value={null}
                  onChange={(name) => add(name, false)}
                />
                {variables && (
                  <Select
                    searchable
                    limit={100}
                    aria-label={t("Add a variable")}
                    placeholder={t("Add a variable")}
                    data={variables.map((each) => each.name)}
                    value={null}
                    onChange={(name) => add(name, true)}
                  />
                )}
              </Group>
            )
          }
          columns={[
            { key: "name", title: t("Name"), sort: true, nowrap: true },
            {
              key: "variable",
              title: t("Kind"),
              width: 70,
              render: (row) => (row.variable ? t("Variable") : t("Tag")),
            },
            { key: "type", title: t("Type"), width: 70, value: (row) => describe(row).type },
            {
              key: "value",
              title: t("Value"),
              width: 150,
              render: (row) => <Monitor target={describe(row)} online={online} />,
            },
            { key: "about", title: t("Description"), value: (row) => describe(row).about },
          ]}
          rowActions={(row) => {
            const about = describe(row);
            const button = (label: string, force: boolean) => (
              <Button
                variant="default"
                size="compact-xs"
                aria-label={`${label} ${row.name}`}
                onClick={() => setTarget({ ...about, force })}
              >
                {label}
              </Button>
            );
            return (
              <Group gap={6} wrap="nowrap" justify="flex-end">
                {may("tags.modify") && about.writable && button(t("Modify"), false)}
                {may("tags.force") && !about.variable && button(t("Force"), true)}
                {editable && (
                  <IconButton
                    label={t("Remove {{name}}", row)}
                    icon={IconX}
                    onClick={() => setRows(rows.filter((each) => each !== row))}
                  />
                )}
              </Group>
            );
          }}
          empty={
            <Empty title={t("Nothing to watch yet")} icon={IconEye}>
              {table
                ? t("Add the tags and variables that belong together.")
                : t("An engineer adds tags under Plant.")}
            </Empty>
          }
        />
      </Panel>
      {naming && (
        <FormDialog
          title={naming.id ? t("Rename table") : t("New table")}
          initial={{ name: naming.name }}
          onSubmit={(changes) => store(changes, naming).then((saved) => choose(`${saved.id}`))}
          onClose={() => setNaming(undefined)}
        >
          {(form) => <TextInput label={t("Name")} data-autofocus {...form.getInputProps("name")} />}
        </FormDialog>
      )}
      {target && (
        <ValueDialog
          controller={controller}
          online={online}
          target={target}
          onClose={() => setTarget(undefined)}
        />
      )}
    </Stack>
  );
}

function Monitor({ target, online }: { target: Target; online?: Online }) {
  const tag = useTags(target.variable ? [] : [target.name])[target.name];
  const value = online?.values.get(target.name.toLowerCase());
  const quality = value === undefined ? "missing" : online?.lost ? "stale" : "good";
  const reading: Reading = tag ?? toReading({ value, quality });
  return <ReadingValue reading={reading} unit={target.unit} type={target.type} />;
}
