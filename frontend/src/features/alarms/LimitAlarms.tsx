import { Button, Group, NumberInput, Select, Textarea, TextInput } from "@mantine/core";
import { IconBellCog, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { api, refresh, type Schema } from "@/api";
import { TagPicker } from "@/features/plant/TagPicker";
import { useCan } from "@/shell";
import {
  confirm,
  DataTable,
  Empty,
  FormDialog,
  formatDuration,
  formatNumber,
  IconButton,
  notifyProblem,
  Page,
  TagValue,
} from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { levelOf, Priority } from "./model";

type Rule = Schema<"LimitAlarm">;

const TRIGGERS = { above: t("Above"), below: t("Below"), on: t("Is on"), off: t("Is off") };
const NEW: Rule = {
  ...{ id: 0, tag: "", unit: "", trigger: "above", limit: 0, deadband: 0, on_delay_ms: 0, off_delay_ms: 0 },
  ...{ priority: 500, message: "", advice: "", suppressor: null },
};
const hasLimit = (rule: Rule) => rule.trigger === "above" || rule.trigger === "below";

async function remove({ id, message }: Rule) {
  const title = t("Remove the alarm “{{name}}”?", { name: message });
  if (
    await confirm({
      title,
      effect: t("The tag is no longer watched. The alarm's history stays."),
      action: t("Remove"),
      danger: true,
    })
  ) {
    api
      .DELETE("/api/v1/limit-alarms/{id}/", { params: { path: { id: String(id) } } })
      .then(() => refresh("limitalarm"), notifyProblem);
  }
}

function RuleDialog({ rule, onClose }: { rule: Rule; onClose: () => void }) {
  return (
    <FormDialog
      title={rule.id ? rule.message : t("Add a limit alarm")}
      size="lg"
      initial={rule}
      onClose={onClose}
      onSubmit={(body) =>
        rule.id
          ? api.PATCH("/api/v1/limit-alarms/{id}/", { params: { path: { id: String(rule.id) } }, body })
          : api.POST("/api/v1/limit-alarms/", { body })
      }
    >
      {(form) => (
        <>
          <TextInput label={t("Message")} data-autofocus {...form.getInputProps("message")} />
          <TagPicker label={t("Tag")} {...form.getInputProps("tag")} value={form.values.tag} />
          <Group grow align="start">
            <Select
              label={t("In alarm when")}
              allowDeselect={false}
              data={Object.entries(TRIGGERS).map(([value, label]) => ({ value, label }))}
              {...form.getInputProps("trigger")}
            />
            <NumberInput
              label={t("Limit")}
              disabled={!hasLimit(form.values)}
              {...form.getInputProps("limit")}
            />
            <NumberInput
              label={t("Deadband")}
              min={0}
              disabled={!hasLimit(form.values)}
              {...form.getInputProps("deadband")}
            />
          </Group>
          <Group grow align="start">
            <NumberInput
              label={t("On delay (ms)")}
              min={0}
              step={1000}
              {...form.getInputProps("on_delay_ms")}
            />
            <NumberInput
              label={t("Off delay (ms)")}
              min={0}
              step={1000}
              {...form.getInputProps("off_delay_ms")}
            />
            <NumberInput
              label={t("Priority (0 to 999)")}
              min={0}
              max={999}
              step={250}
              rightSection={<Priority level={levelOf(Number(form.values.priority))} />}
              rightSectionWidth={90}
              {...form.getInputProps("priority")}
            />
          </Group>
          <Textarea
            label={t("Advice for the operator")}
            autosize
            minRows={2}
            {...form.getInputProps("advice")}
          />
          <TagPicker
            label={t("Suppressed while this tag is on")}
            type="BOOL"
            {...form.getInputProps("suppressor")}
            value={form.values.suppressor}
          />
        </>
      )}
    </FormDialog>
  );
}

export default function LimitAlarms() {
  const tablet = useTablet();
  const edits = useCan()("plant.edit");
  const [rule, setRule] = useState<Rule>();
  return (
    <Page
      title={t("Limit alarms")}
      description={t("They tell operators. Whatever must protect people or equipment belongs in the PLC.")}
      actions={edits && <Button onClick={() => setRule(NEW)}>{t("Add a limit alarm")}</Button>}
    >
      <DataTable<Rule>
        id="limit-alarms"
        label={t("Limit alarms")}
        url="/api/v1/limit-alarms/"
        watch={["limitalarm"]}
        search
        onRowClick={edits ? setRule : undefined}
        rowActions={
          edits
            ? (row) => <IconButton label={t("Remove")} icon={IconTrash} onClick={() => remove(row)} />
            : undefined
        }
        columns={[
          { key: "message", title: t("Alarm") },
          { key: "tag", title: t("Tag") },
          { key: "now", title: t("Now"), render: (row) => <TagValue tag={row.tag} unit={row.unit} /> },
          {
            key: "trigger",
            title: t("In alarm when"),
            render: (row) =>
              `${TRIGGERS[row.trigger]} ${hasLimit(row) ? `${formatNumber(row.limit)} ${row.unit}` : ""}`,
          },
          {
            key: "deadband",
            hidden: tablet,
            title: t("Deadband"),
            render: (row) => hasLimit(row) && formatNumber(row.deadband),
          },
          {
            key: "delay",
            hidden: tablet,
            title: t("Delay on / off"),
            render: (row) => `${formatDuration(row.on_delay_ms)} / ${formatDuration(row.off_delay_ms)}`,
          },
          {
            key: "priority",
            title: t("Priority"),
            render: (row) => <Priority level={levelOf(row.priority ?? 0)} />,
          },
          { key: "suppressor", title: t("Suppressed by"), hidden: tablet },
        ]}
        empty={
          <Empty icon={IconBellCog} title={t("No limit alarms")}>
            {t("An engineer adds one to be told when a tag leaves its range.")}
          </Empty>
        }
      />
      {rule && <RuleDialog rule={rule} onClose={() => setRule(undefined)} />}
    </Page>
  );
}
