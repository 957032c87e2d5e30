import { Checkbox, Group, ScrollArea, Table, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { request } from "@/api";
import { FormDialog, notify } from "@/ui";
import { STATIONS, type Station, usePlantTags } from "../model";
import type { Entry } from "./NodeBrowser";

const LISTED = 100;

interface Props {
  station: Station;
  entries: Entry[];
  onBound: () => void;
  onClose: () => void;
}

export function BindDialog({ station, entries, onBound, onClose }: Props) {
  const taken = new Set(usePlantTags()?.map((tag) => tag.name));
  const proposed = entries.map(({ name, node, member, description, unit, writable }) => ({
    name: name.slice(-256),
    node,
    member,
    description: description.slice(0, 4000),
    unit: unit.slice(0, 32),
    writable,
  }));
  return (
    <FormDialog
      title={t("Bind tags")}
      size="xl"
      initial={{ search: "", replace: "", tags: proposed }}
      submitLabel={t("Bind")}
      onClose={onClose}
      onSubmit={async ({ tags }) => {
        await request("POST", `${STATIONS}${station.id}/bind/`, { body: { tags } });
        notify(t("{{count}} tags are bound.", { count: tags.length, defaultValue_one: "The tag is bound." }));
        onBound();
      }}
    >
      {(form) => {
        // With nothing to search for, the replacement goes in front.
        const rename = (search: string, replace: string) =>
          form.setValues({
            search,
            replace,
            tags: form.values.tags.map((tag, index) => ({
              ...tag,
              name: (proposed[index]?.name ?? "").replace(search, () => replace),
            })),
          });
        const { search, replace, tags } = form.values;
        return (
          <>
            <Group grow align="end">
              <TextInput
                label={t("In every name, replace")}
                placeholder={t("Empty: put a prefix in front")}
                value={search}
                onChange={(event) => rename(event.currentTarget.value, replace)}
              />
              <TextInput
                label={t("With")}
                value={replace}
                onChange={(event) => rename(search, event.currentTarget.value)}
              />
            </Group>
            <ScrollArea.Autosize mah="50vh" type="auto" offsetScrollbars="present">
              <Table
                aria-label={t("New tags")}
                verticalSpacing={3}
                horizontalSpacing={4}
                withRowBorders={false}
              >
                <Table.Thead>
                  <Table.Tr>
                    <Table.Th w="45%">{t("Name")}</Table.Th>
                    <Table.Th>{t("Description")}</Table.Th>
                    <Table.Th>{t("Type")}</Table.Th>
                    <Table.Th w={1}>{t("Write")}</Table.Th>
                  </Table.Tr>
                </Table.Thead>
                <Table.Tbody>
                  {tags.slice(0, LISTED).map((tag, index) => (
                    <Table.Tr key={index}>
                      <Table.Td>
                        <TextInput
                          aria-label={t("Name {{number}}", { number: index + 1 })}
                          {...form.getInputProps(`tags.${index}.name`)}
                          {...(taken.has(tag.name) && { error: t("There is already a tag of this name.") })}
                        />
                      </Table.Td>
                      <Table.Td c="dimmed">{tag.description}</Table.Td>
                      <Table.Td>{entries[index]?.type}</Table.Td>
                      <Table.Td>
                        <Checkbox
                          aria-label={t("Phaseline may write {{name}}", { name: tag.name })}
                          disabled={!entries[index]?.writable}
                          {...form.getInputProps(`tags.${index}.writable`, { type: "checkbox" })}
                        />
                      </Table.Td>
                    </Table.Tr>
                  ))}
                </Table.Tbody>
              </Table>
            </ScrollArea.Autosize>
            {tags.length > LISTED && (
              <Text c="dimmed">{t("And {{number}} more.", { number: tags.length - LISTED })}</Text>
            )}
          </>
        );
      }}
    </FormDialog>
  );
}
