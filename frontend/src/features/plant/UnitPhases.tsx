import { Group, Text } from "@mantine/core";
import { IconCopy, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { refresh } from "@/api";
import { useTag } from "@/live";
import {
  confirm,
  DataTable,
  Empty,
  IconButton,
  Mark,
  notifyProblem,
  ReadingValue,
  StateBadge,
  TagValue,
} from "@/ui";
import { type Phase, type Profile, phaseLink, save, UNITS, type Unit, useChoices, useTagsOf } from "./model";
import { useMayEdit } from "./parts";

export function UnitPhases({ unit, onCopy }: { unit: Unit; onCopy: (phase: Phase) => void }) {
  const profiles = useChoices()?.profiles;
  const mayEdit = useMayEdit();
  const profileOf = ({ handshake }: Phase) =>
    handshake ? (handshake.custom ?? profiles?.[handshake.profile]) : undefined;

  async function drop(phase: Phase) {
    const question = {
      title: t("Remove {{name}}?", { name: phase.name }),
      effect: t("Recipes that use it on this unit can no longer start. Batches under way keep it."),
      action: t("Remove"),
      danger: true,
    };
    if (!(await confirm(question))) return;
    await save(UNITS, unit, { phases: unit.phases.filter((each) => each !== phase) }).catch(notifyProblem);
    refresh("unit");
  }

  return (
    <DataTable<Phase>
      id="phases"
      label={t("Phases")}
      title={t("Phases")}
      plain
      rows={unit.phases}
      rowKey={(phase) => phase.name}
      rowLink={(phase) => phaseLink(unit, phase.name)}
      columns={[
        { key: "name", title: t("Phase"), nowrap: true },
        { key: "description", title: t("Description") },
        {
          key: "carrier",
          title: t("Carried out by"),
          render: (phase) =>
            phase.handshake
              ? t("PLC, profile {{name}}", { name: profileOf(phase)?.name ?? phase.handshake.profile })
              : (phase.logic?.name ?? t("Tags")),
        },
        {
          key: "state",
          title: t("PLC state"),
          width: 130,
          render: (phase) => <PlcState phase={phase} profile={profileOf(phase)} />,
        },
        { key: "values", title: t("Values"), render: (phase) => <Values unit={unit} phase={phase} /> },
      ]}
      rowActions={
        mayEdit
          ? (phase) => (
              <>
                <IconButton
                  label={t("Copy {{name}}", { name: phase.name })}
                  icon={IconCopy}
                  onClick={() => onCopy(phase)}
                />
                <IconButton
                  label={t("Remove {{name}}", { name: phase.name })}
                  icon={IconTrash}
                  onClick={() => drop(phase)}
                />
              </>
            )
          : undefined
      }
      empty={
        <Empty title={t("No phases")}>
          {t("A phase is something that the unit can do, such as Fill or Heat. Recipes are made of them.")}
        </Empty>
      }
    />
  );
}

function PlcState({ phase, profile }: { phase: Phase; profile?: Profile }) {
  const state = useTag(phase.handshake?.signals.state);
  const failure = useTag(phase.handshake?.signals.failure);
  if (!profile) return null;
  if (state.quality !== "good") return <ReadingValue reading={{ ...state, last: null }} />;
  const known = profile.states.find((each) => each.code === state.value);
  return (
    <Group gap={4}>
      {known ? (
        <StateBadge state={known.state} />
      ) : (
        <Mark tone="error">{t("Unknown code {{code}}", { code: state.value })}</Mark>
      )}
      {failure.quality === "good" && failure.value !== 0 && (
        <Mark tone="warning">{t("Failure {{code}}", { code: failure.value })}</Mark>
      )}
    </Group>
  );
}

function Values({ unit, phase }: { unit: Unit; phase: Phase }) {
  const tags = useTagsOf(unit);
  return (
    <Group gap="md" style={{ rowGap: 0 }}>
      {phase.tags
        .filter((tag) => tag.tag)
        .map((tag) => (
          <span key={tag.name}>
            <Text span c="dimmed">
              {tag.name}{" "}
            </Text>
            <TagValue
              tag={tag.tag}
              unit={tag.unit}
              type={tags?.find((each) => each.name === tag.tag)?.type}
            />
          </span>
        ))}
    </Group>
  );
}
