import { Button, Checkbox, Group, NativeSelect, Select, SimpleGrid, Stack, Text } from "@mantine/core";
import { IconDots } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import {
  DATA_TYPES,
  Dialog,
  IconButton,
  NumberField,
  Panel,
  type RowColumn,
  RowsEditor,
  TextField,
  ValueInput,
} from "@/ui";
import type { PhaseTag } from "../model";
import { TagPicker } from "../TagPicker";
import { BLANK_TAG, boundTo, isCommand, type SectionProps, tagNames, withTags } from "./edits";

const KINDS = [
  { value: "value", label: t("Value") },
  { value: "initial", label: t("Initial") },
  { value: "return", label: t("Return") },
];

export const hasLimits = (tag: PhaseTag) =>
  isCommand(tag) && (tag.type === "numeric" || tag.type === "duration");

export function Tags(props: SectionProps) {
  const { phase, change, controller, readOnly } = props;
  const [opened, setOpened] = useState<number>();
  const limit = (title: string, key: "minimum" | "maximum"): RowColumn<PhaseTag> => ({
    title,
    width: 72,
    render: (tag, set, field) =>
      hasLimits(tag) && (
        <NumberField {...field} value={tag[key]} onChange={(value) => set({ [key]: value })} />
      ),
  });
  const columns: RowColumn<PhaseTag>[] = [
    {
      title: t("Plant tag"),
      width: "24%",
      render: (tag, set, field) => (
        <TagPicker
          {...field}
          controller={controller}
          value={tag.tag}
          onChange={(name, chosen) => set(chosen ? boundTo(tag, chosen) : { tag: name })}
        />
      ),
    },
    {
      title: t("Name"),
      render: (tag, set, field) => (
        <TextField {...field} miw={120} value={tag.name} onChange={(name) => set({ name })} />
      ),
    },
    {
      title: t("Kind"),
      width: 88,
      render: (tag, set, field) => (
        <NativeSelect
          aria-label={field["aria-label"]}
          disabled={readOnly}
          data={KINDS}
          value={tag.kind}
          onChange={(event) => set({ kind: event.currentTarget.value as PhaseTag["kind"] })}
        />
      ),
    },
    {
      title: t("Type"),
      width: 104,
      render: (tag, set, field) => (
        <NativeSelect
          aria-label={field["aria-label"]}
          disabled={readOnly}
          data={DATA_TYPES}
          value={tag.type}
          onChange={(event) => set({ type: event.currentTarget.value as PhaseTag["type"], value: null })}
        />
      ),
    },
    {
      title: t("Default"),
      width: 104,
      render: (tag, set, field) =>
        isCommand(tag) && (
          <ValueInput
            {...field}
            toggle
            type={tag.type}
            unit={tag.unit}
            minimum={tag.minimum}
            maximum={tag.maximum}
            value={tag.value}
            onChange={(value) => set({ value })}
          />
        ),
    },
    limit(t("Minimum"), "minimum"),
    limit(t("Maximum"), "maximum"),
    {
      title: t("More"),
      width: 1,
      render: (_tag, _set, field, index) => (
        <IconButton label={field["aria-label"]} icon={IconDots} onClick={() => setOpened(index)} />
      ),
    },
  ];
  return (
    <Panel title={t("Parameters and reports")}>
      <Text c="dimmed" mb="xs">
        {t(
          "Initial tags are written before the interlock is checked, value tags after it. Return tags are only read.",
        )}
      </Text>
      <RowsEditor
        label={t("Phase tags")}
        rows={phase.tags}
        onChange={(tags) => change(withTags(phase, tags))}
        columns={columns}
        create={() => BLANK_TAG}
        addLabel={t("Add tag")}
        empty={t(
          "Add the set points that a recipe gives it, and the measurements that tell when it is done.",
        )}
        readOnly={readOnly}
      />
      {opened !== undefined && <More {...props} index={opened} onClose={() => setOpened(undefined)} />}
    </Panel>
  );
}

function More({
  phase,
  change,
  controller,
  readOnly,
  index,
  onClose,
}: SectionProps & { index: number; onClose: () => void }) {
  const tag = phase.tags[index] ?? BLANK_TAG;
  const set = (part: Partial<PhaseTag>) => change({ tags: phase.tags.with(index, { ...tag, ...part }) });
  const flag = (key: "changeable" | "limits_changeable" | "reason_required", label: string) => (
    <Checkbox
      label={label}
      disabled={readOnly}
      checked={tag[key]}
      onChange={(event) => set({ [key]: event.currentTarget.checked })}
    />
  );
  const limitTag = (key: "minimum_tag" | "maximum_tag", label: string) => (
    <TagPicker
      label={label}
      readOnly={readOnly}
      controller={controller}
      type="numeric"
      value={tag[key]}
      onChange={(name) => set({ [key]: name })}
    />
  );
  const source = (key: "actual_of" | "lot_of", label: string) => (
    <Select
      label={label}
      readOnly={readOnly}
      placeholder={t("None")}
      data={tagNames(phase, isCommand)}
      value={tag[key]}
      onChange={(name) => set({ [key]: name })}
    />
  );
  return (
    <Dialog title={tag.name || t("Tag")} size="lg" onClose={onClose}>
      <Stack gap="sm">
        <SimpleGrid cols={2} verticalSpacing="sm">
          <TextField
            label={t("Description")}
            data-autofocus
            readOnly={readOnly}
            value={tag.description}
            onChange={(description) => set({ description })}
          />
          <TextField
            label={t("Unit of measure")}
            readOnly={readOnly}
            value={tag.unit}
            onChange={(unit) => set({ unit })}
          />
          {hasLimits(tag) && limitTag("minimum_tag", t("Minimum from a tag"))}
          {hasLimits(tag) && limitTag("maximum_tag", t("Maximum from a tag"))}
          {!isCommand(tag) && source("actual_of", t("Reports the actual value of"))}
          {!isCommand(tag) && source("lot_of", t("Reports the lot of"))}
        </SimpleGrid>
        {isCommand(tag) && flag("changeable", t("A recipe may change the value"))}
        {hasLimits(tag) && flag("limits_changeable", t("A recipe may change the limits"))}
        {isCommand(tag) && flag("reason_required", t("A change needs a reason"))}
        <Group justify="flex-end">
          <Button onClick={onClose}>{t("Done")}</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
