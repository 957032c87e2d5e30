import { Autocomplete, Button, Group, Select, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Check, Sheet, Whole } from "@/editing";
import { usePlantTags } from "@/features/plant/model";
import { Panel } from "@/ui";
import type { TabProps } from "./Editor";
import { DEFAULT_SETTINGS, FLAGS, type Flag, type Part, type Program, type Settings } from "./model";
import { SETTING_LABELS, SettingsForm } from "./SettingsForm";

type Attribute = Program["published"][number]["attribute"];

const ATTRIBUTES: Record<Attribute, string> = {
  ExecutionState: t("State, as its number"),
  CurrentStepNum: t("Step number"),
  CurrentStepName: t("Step name"),
  ...FLAGS,
};
const PARTS: Record<Part, string> = {
  program: t("Steps"),
  aliases: t("Aliases"),
  ...SETTING_LABELS,
  alarms: t("Alarms"),
};
const keysOf = <Key extends string>(labels: Record<Key, unknown>) => Object.keys(labels) as Key[];

function takeLockedParts(copy: Program, template: Program): void {
  for (const part of template.locks) {
    const { steps, initial_step, final_step } = template;
    if (part === "program") Object.assign(copy, { steps, initial_step, final_step });
    else if (part === "aliases" || part === "alarms") Object.assign(copy, { [part]: template[part] });
    else Object.assign(copy.settings, { [part]: template.settings[part] });
  }
}

export function SettingsTab(props: TabProps & { templates: string[]; template?: Program }) {
  const { program, onChange, edit, fixed, templates, template } = props;
  const tags = usePlantTags()
    ?.filter((tag) => tag.writable)
    .map((tag) => tag.name);

  function setAlarm(flag: Flag, priority: number | null) {
    const others = program.alarms.filter((alarm) => alarm.flag !== flag);
    onChange({ ...program, alarms: priority === null ? others : [...others, { flag, priority }] }, flag);
  }

  function publish(attribute: Attribute, reference: string) {
    const others = program.published.filter((each) => each.attribute !== attribute);
    onChange(
      { ...program, published: reference ? [...others, { attribute, reference }] : others },
      attribute,
    );
  }

  function restoreDefaults() {
    const free = keysOf(DEFAULT_SETTINGS).filter((name) => !fixed(name));
    edit((copy) =>
      Object.assign(copy.settings, Object.fromEntries(free.map((name) => [name, DEFAULT_SETTINGS[name]]))),
    );
  }

  return (
    <Sheet columns>
      <Panel
        title={t("Behaviour")}
        actions={
          <Button variant="default" disabled={fixed()} onClick={restoreDefaults}>
            {t("Restore defaults")}
          </Button>
        }
      >
        <Stack gap="sm">
          <SettingsForm
            value={program.settings}
            fixed={fixed}
            onChange={(settings: Settings) => onChange({ ...program, settings }, "settings")}
          />
        </Stack>
      </Panel>
      <Panel title={t("Alarms")}>
        <Stack gap="xs">
          <Text c="dimmed">{t("Priorities go from 0 to 999; lower is more urgent.")}</Text>
          {keysOf(FLAGS).map((flag) => {
            const alarm = program.alarms.find((each) => each.flag === flag);
            return (
              <Group key={flag} justify="space-between" wrap="nowrap">
                <Check
                  label={FLAGS[flag]}
                  disabled={fixed("alarms")}
                  checked={Boolean(alarm)}
                  onChange={() => setAlarm(flag, alarm ? null : 500)}
                />
                <Whole
                  w={70}
                  flex="none"
                  aria-label={t("Priority of {{alarm}}", { alarm: FLAGS[flag] })}
                  disabled={!alarm || fixed("alarms")}
                  min={0}
                  max={999}
                  value={alarm?.priority}
                  onChange={(priority) => priority !== null && setAlarm(flag, priority)}
                />
              </Group>
            );
          })}
        </Stack>
      </Panel>
      <Panel title={t("History")}>
        <Stack gap={6}>
          <Text c="dimmed">{t("Copy an attribute to a tag, and keep that tag's history under Trends.")}</Text>
          {keysOf(ATTRIBUTES).map((attribute) => (
            <Autocomplete
              key={attribute}
              label={ATTRIBUTES[attribute]}
              placeholder={t("No tag")}
              disabled={fixed()}
              data={tags}
              limit={50}
              value={program.published.find((each) => each.attribute === attribute)?.reference ?? ""}
              onChange={(reference) => publish(attribute, reference.trim())}
            />
          ))}
        </Stack>
      </Panel>
      <Panel title={t("Template and locks")}>
        <Stack gap="xs">
          <Select
            label={t("Derives from")}
            description={t("What that program locks follows it, and cannot be changed here.")}
            placeholder={t("No template")}
            clearable
            clearButtonProps={{ "aria-label": t("Clear") }}
            disabled={fixed()}
            data={[...new Set([...templates, program.template].filter(Boolean))]}
            value={program.template || null}
            onChange={(name) => onChange({ ...program, template: name ?? "" })}
          />
          {template && !fixed() && (
            <Button variant="default" onClick={() => edit((copy) => takeLockedParts(copy, template))}>
              {t("Take over its locked parts now")}
            </Button>
          )}
          <Text c="dimmed">{t("Locked for runs, and for programs that derive from this one:")}</Text>
          {keysOf(PARTS).map((part) => (
            <Check
              key={part}
              label={PARTS[part]}
              disabled={fixed(part)}
              checked={program.locks.includes(part) || Boolean(template?.locks.includes(part))}
              onChange={(checked) =>
                onChange({
                  ...program,
                  locks: checked ? [...program.locks, part] : program.locks.filter((each) => each !== part),
                })
              }
            />
          ))}
        </Stack>
      </Panel>
    </Sheet>
  );
}
