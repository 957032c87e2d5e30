import { Button, Checkbox, SimpleGrid, Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { StEditor } from "@/st";
import { Panel, ValueInput } from "@/ui";
import { type Phase, usePlantTags } from "../model";
import type { SectionProps } from "./edits";

const CONDITIONS: Record<keyof Phase["conditions"], string> = {
  interlock: t("Interlock: may start when"),
  done: t("Done when"),
  paused: t("Paused when"),
  held: t("Held when"),
  restarted: t("Restarted when"),
  stopped: t("Stopped when"),
  aborted: t("Aborted when"),
  escape: t("Escaped when"),
  comm_lost: t("Communication is lost when"),
  comm_acked: t("Communication is acknowledged when"),
  plc_error: t("PLC error when"),
};
const USUAL = ["interlock", "done"];
const ST_TYPES = { binary: "BOOL", numeric: "LREAL", string: "STRING", duration: "LREAL" };

export function Conditions({ phase, change, readOnly }: SectionProps) {
  const keys = Object.keys(CONDITIONS) as (keyof typeof CONDITIONS)[];
  const [all, setAll] = useState(keys.some((key) => phase.conditions[key] && !USUAL.includes(key)));
  const tags = usePlantTags();
  const names = useMemo(
    () =>
      phase.tags
        .filter((own) => own.name)
        .map((own) => ({
          name: own.name,
          type: tags?.find((tag) => tag.name === own.tag)?.type ?? ST_TYPES[own.type],
          detail: own.description,
        })),
    [phase.tags, tags],
  );
  return (
    <Panel
      title={t("Conditions")}
      actions={
        !all && (
          <Button variant="default" onClick={() => setAll(true)}>
            {t("Show all conditions")}
          </Button>
        )
      }
    >
      <Text c="dimmed" mb="xs">
        {t(
          "Structured Text over the names above, such as Level >= Setpoint. An empty condition is not waited for.",
        )}
      </Text>
      <SimpleGrid cols={2} verticalSpacing="sm">
        {keys
          .filter((key) => all || USUAL.includes(key))
          .map((key) => (
            <StEditor
              key={key}
              label={CONDITIONS[key]}
              singleLine
              expected="BOOL"
              names={names}
              readOnly={readOnly}
              value={phase.conditions[key]}
              onChange={(text) => change({ conditions: { ...phase.conditions, [key]: text } })}
            />
          ))}
      </SimpleGrid>
    </Panel>
  );
}

const DURATIONS: Record<keyof Phase["durations"], string> = {
  minimum: t("Minimum duration"),
  maximum: t("Maximum duration"),
  allocation: t("Longest wait for the unit"),
  interlock: t("Longest wait for the interlock"),
  following: t("Longest wait for the next step"),
};

export function Durations({ phase, change, readOnly }: SectionProps) {
  return (
    <Panel title={t("Durations")}>
      <SimpleGrid cols={{ base: 2, md: 5 }} verticalSpacing="sm" mb="sm" style={{ alignItems: "end" }}>
        {(Object.keys(DURATIONS) as (keyof typeof DURATIONS)[]).map((key) => (
          <ValueInput
            key={key}
            type="duration"
            label={DURATIONS[key]}
            placeholder={t("Off")}
            readOnly={readOnly}
            value={phase.durations[key] || null}
            onChange={(seconds) => change({ durations: { ...phase.durations, [key]: seconds ?? 0 } })}
          />
        ))}
      </SimpleGrid>
      <Checkbox
        label={t("A change of the minimum duration needs a reason")}
        disabled={readOnly}
        checked={phase.minimum_reason_required}
        onChange={(event) => change({ minimum_reason_required: event.currentTarget.checked })}
      />
    </Panel>
  );
}
