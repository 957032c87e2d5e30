import { Button, Grid, Group, Stack, Text } from "@mantine/core";
import { IconCopy, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate, useParams } from "react-router";
import { refresh, useGet } from "@/api";
import { useTag } from "@/live";
import {
  confirm,
  DataTable,
  Empty,
  Facts,
  formatValue,
  IconButton,
  Loaded,
  Mark,
  notifyProblem,
  Page,
  Panel,
  ReadingValue,
  StateBadge,
  TagValue,
} from "@/ui";
import { CopyDialog } from "./CopyDialog";
import { Holders } from "./Holders";
import {
  type Phase,
  type Profile,
  phaseLink,
  save,
  UNITS,
  type Unit,
  useChoices,
  useClasses,
  usePlantTags,
} from "./model";
import { AddButton, remove, useMayEdit } from "./parts";
import { UnitDialog } from "./UnitDialog";
import { UnitLinks } from "./UnitLinks";

export default function UnitPage() {
  const query = useGet<Unit>(`${UNITS}${Number(useParams().id)}/`, ["unit", "unitclass"]);
  return <Loaded query={query}>{(unit) => <Screen key={unit.id} unit={unit} />}</Loaded>;
}

function Screen({ unit }: { unit: Unit }) {
  const [edited, setEdited] = useState<Unit>();
  const [copying, setCopying] = useState<{ phase?: Phase }>();
  const mayEdit = useMayEdit();
  const navigate = useNavigate();
  const measures = useClasses()?.find((each) => each.id === unit.unit_class)?.attributes ?? {};
  return (
    <Page
      title={unit.name}
      description={unit.description}
      crumbs={[{ label: t("Units"), to: "/units" }]}
      badges={unit.shared && <Mark>{t("Shared equipment")}</Mark>}
      actions={
        mayEdit && (
          <>
            <Button variant="default" onClick={() => setEdited(unit)}>
              {t("Edit")}
            </Button>
            <Button variant="default" onClick={() => setCopying({})}>
              {t("Copy")}
            </Button>
            <Button variant="default" onClick={async () => (await remove(UNITS, unit)) && navigate("/units")}>
              {t("Remove")}
            </Button>
            <AddButton onClick={() => navigate(`/units/${unit.id}/new-phase`)}>{t("Add phase")}</AddButton>
          </>
        )
      }
    >
      <Grid>
        <Grid.Col span={{ base: 12, lg: 8.5 }}>
          <Stack>
            <Panel title={t("In use by")}>
              <Holders unit={unit} steps />
            </Panel>
            <Phases unit={unit} onCopy={(phase) => setCopying({ phase })} />
          </Stack>
        </Grid.Col>
        <Grid.Col span={{ base: 12, lg: 3.5 }}>
          <Stack>
            <UnitLinks unit={unit} field="aliases" />
            <Panel title={t("Attributes")}>
              <Facts
                rows={[
                  [t("Controller"), unit.controller_name],
                  [t("Unit class"), unit.unit_class_name],
                  ...Object.entries(unit.attributes).map(([name, value]): [string, string] => [
                    name,
                    formatValue(value, measures[name]),
                  ]),
                ]}
              />
            </Panel>
            <UnitLinks unit={unit} field="published" />
          </Stack>
        </Grid.Col>
      </Grid>
      {edited && <UnitDialog unit={edited} onClose={() => setEdited(undefined)} />}
      {copying && <CopyDialog unit={unit} phase={copying.phase} onClose={() => setCopying(undefined)} />}
    </Page>
  );
}

function Phases({ unit, onCopy }: { unit: Unit; onCopy: (phase: Phase) => void }) {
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
          render: (phase) => profileOf(phase)?.name ?? phase.logic?.name ?? t("Tags"),
        },
        {
          key: "state",
          title: t("PLC state"),
          width: 130,
          render: (phase) => <PlcState phase={phase} profile={profileOf(phase)} />,
        },
        { key: "values", title: t("Values"), render: (phase) => <Values phase={phase} /> },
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

function Values({ phase }: { phase: Phase }) {
  const tags = usePlantTags();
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
