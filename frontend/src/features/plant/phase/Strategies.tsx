import { Button, Checkbox, Group, NativeSelect, Select, Stack, Table, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Dialog, formatTyped, NumberField, Panel, RowsEditor, TextField, ValueInput } from "@/ui";
import type { Phase } from "../model";
import { isCommand, type SectionProps, tagNames } from "./edits";
import { hasLimits } from "./Tags";

type Strategy = Phase["strategies"][number];
type Link = Strategy["links"][string];

const INHERITED: Link = { value: null, minimum: null, maximum: null, changeable: null };

export function Strategies(props: SectionProps) {
  const { phase, change, readOnly } = props;
  const [opened, setOpened] = useState<number>();
  const next = Math.max(0, ...phase.strategies.map((each) => each.number)) + 1;
  return (
    <Panel title={t("Control strategies")}>
      <Select
        label={t("Strategy tag")}
        description={t(
          "It carries the number of the strategy that a recipe chooses. Each strategy writes only its own tags.",
        )}
        placeholder={t("None: the phase has no strategies")}
        clearable
        clearButtonProps={{ "aria-label": t("Clear") }}
        styles={{ wrapper: { maxWidth: 320 } }}
        readOnly={readOnly}
        data={tagNames(phase, (tag) => isCommand(tag) && tag.type === "numeric")}
        value={phase.strategy_tag}
        onChange={(strategy_tag) => change({ strategy_tag })}
        mb={phase.strategy_tag ? "xs" : 0}
      />
      {phase.strategy_tag && (
        <RowsEditor<Strategy>
          label={t("Control strategies")}
          rows={phase.strategies}
          onChange={(strategies) => change({ strategies })}
          create={() => ({ name: "", number: next, description: "", links: {} })}
          addLabel={t("Add strategy")}
          readOnly={readOnly}
          columns={[
            {
              title: t("Number"),
              width: 90,
              render: (row, set, field) => (
                <NumberField
                  {...field}
                  allowDecimal={false}
                  value={row.number}
                  onChange={(number) => set({ number: number ?? 0 })}
                />
              ),
            },
            {
              title: t("Strategy"),
              render: (row, set, field) => (
                <TextField {...field} value={row.name} onChange={(name) => set({ name })} />
              ),
            },
            {
              title: t("Description"),
              render: (row, set, field) => (
                <TextField
                  {...field}
                  value={row.description}
                  onChange={(description) => set({ description })}
                />
              ),
            },
            {
              title: t("Tags"),
              render: (row, _set, _field, index) => (
                <Button variant="default" maw={320} onClick={() => setOpened(index)}>
                  {Object.keys(row.links).join(", ") || t("Choose its tags")}
                </Button>
              ),
            },
          ]}
        />
      )}
      {opened !== undefined && <Links {...props} index={opened} onClose={() => setOpened(undefined)} />}
    </Panel>
  );
}

function Links({
  phase,
  change,
  readOnly,
  index,
  onClose,
}: SectionProps & { index: number; onClose: () => void }) {
  const strategy = phase.strategies[index];
  if (!strategy) return null;
  const put = (name: string, link?: Link) => {
    const { [name]: _, ...others } = strategy.links;
    change({
      strategies: phase.strategies.with(index, {
        ...strategy,
        links: link ? { ...strategy.links, [name]: link } : others,
      }),
    });
  };
  const titles = [t("Tag"), t("Value"), t("Minimum"), t("Maximum"), t("A recipe may change it")];
  return (
    <Dialog title={strategy.name || t("Strategy")} size="xl" onClose={onClose}>
      <Stack gap="sm">
        <Text c="dimmed">{t("An empty field inherits from the phase's tag.")}</Text>
        <Table aria-label={t("Tags")} horizontalSpacing={4} verticalSpacing={3} layout="fixed">
          <Table.Thead>
            <Table.Tr>
              {titles.map((title) => (
                <Table.Th key={title}>{title}</Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {phase.tags
              .filter((tag) => isCommand(tag) && tag.name !== phase.strategy_tag)
              .map((tag) => {
                const link = strategy.links[tag.name];
                const set = (part: Partial<Link>) => put(tag.name, { ...INHERITED, ...link, ...part });
                const field = (column: number) => ({
                  "aria-label": `${titles[column]}: ${tag.name}`,
                  readOnly,
                });
                const limit = (key: "minimum" | "maximum", column: number) =>
                  link &&
                  hasLimits(tag) && (
                    <NumberField
                      {...field(column)}
                      placeholder={String(tag[key] ?? "")}
                      value={link[key]}
                      onChange={(value) => set({ [key]: value })}
                    />
                  );
                return (
                  <Table.Tr key={tag.name} h={37}>
                    <Table.Td>
                      <Checkbox
                        label={tag.name}
                        disabled={readOnly}
                        checked={Boolean(link)}
                        onChange={() => put(tag.name, link ? undefined : INHERITED)}
                      />
                    </Table.Td>
                    <Table.Td>
                      {link && (
                        <ValueInput
                          {...field(1)}
                          toggle
                          type={tag.type}
                          unit={tag.unit}
                          placeholder={formatTyped(tag.value, tag.type === "duration" ? "numeric" : tag.type)}
                          value={link.value}
                          onChange={(value) => set({ value: value === "" ? null : value })}
                        />
                      )}
                    </Table.Td>
                    <Table.Td>{limit("minimum", 2)}</Table.Td>
                    <Table.Td>{limit("maximum", 3)}</Table.Td>
                    <Table.Td>
                      {link && (
                        <NativeSelect
                          aria-label={field(4)["aria-label"]}
                          disabled={readOnly}
                          data={[
                            { value: "null", label: t("As the tag") },
                            { value: "true", label: t("Yes") },
                            { value: "false", label: t("No") },
                          ]}
                          value={String(link.changeable)}
                          onChange={(event) => set({ changeable: JSON.parse(event.currentTarget.value) })}
                        />
                      )}
                    </Table.Td>
                  </Table.Tr>
                );
              })}
          </Table.Tbody>
        </Table>
        <Group justify="flex-end">
          <Button onClick={onClose}>{t("Done")}</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
