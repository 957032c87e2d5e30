import { Alert, Button, CloseButton, Code, Group, Stack, Text, Title } from "@mantine/core";
import { IconArrowDownRight } from "@tabler/icons-react";
import { t } from "i18next";
import type { Member } from "@/features/recipes/model/levels";
import { elementName } from "@/features/recipes/model/types";
import { PhaseFacts } from "@/features/recipes/PhaseFacts";
import { kindOf } from "@/features/recipes/words";
import { told } from "@/locales";
import { Waits } from "@/runs";
import { kindLabel } from "@/shell";
import {
  Age,
  Facts,
  formatDuration,
  formatTime,
  formatValue,
  Mark,
  Section,
  StateBadge,
  stateLook,
} from "@/ui";
import { type ElementView, useWatching } from "./batch";
import { LogicCommands, StepCommands } from "./StepCommands";
import { ValueList } from "./ValueList";
import { mayChange, phaseOf, stepValues, unitOf } from "./values";

const STAGES: Record<string, string> = {
  values: t("Waiting for first values"),
  allocation: t("Allocating the unit"),
  multiple: t("Waiting for the phase to be free"),
  preparing: t("Preparing"),
  initial: t("Writing initial values"),
  interlock: t("Waiting for the interlock"),
  writing: t("Writing values"),
  running: t("At work"),
  escape: t("Escaping"),
  resetting: t("Resetting"),
  minimum: t("Waiting out the minimum duration"),
  recipe: t("Waiting for the batch to run"),
  following: t("Waiting for what follows"),
};

const COMMUNICATION: Record<string, string> = {
  lost: t("Lost"),
  restored: t("Restored, not acknowledged"),
  acknowledged: t("Acknowledged"),
};

function Progress({ view }: { view: ElementView }) {
  const { run, stale } = useWatching();
  const { started_ms, ended_ms, logic } = view;
  const stages = Object.keys(STAGES).filter((stage) => view.stage_ms?.[stage]);
  return (
    <Section title={t("Execution")}>
      <Facts
        rows={[
          [
            t("Stage"),
            view.active && view.stage && STAGES[view.stage] && `${STAGES[view.stage]} (${view.inner})`,
          ],
          [t("PLC state"), view.plc_state],
          [t("PLC message"), view.message],
          [t("Communication"), COMMUNICATION[view.communication ?? ""]],
          [
            logic ? kindLabel(logic.kind) : "",
            logic && `${logic.name}: ${[stateLook(logic.state).label, ...logic.active].join(", ")}`,
          ],
          [t("Started"), formatTime(started_ms + run.clock_offset)],
          [t("Ended"), ended_ms != null && formatTime(ended_ms + run.clock_offset)],
          [
            t("Duration"),
            ended_ms != null
              ? formatDuration(ended_ms - started_ms)
              : !stale && <Age key="age" since={started_ms + run.clock_offset} />,
          ],
          [t("Executions"), view.count],
          ...stages.map((stage): [string, string] => [
            STAGES[stage] ?? stage,
            formatDuration(view.stage_ms?.[stage]),
          ]),
        ]}
      />
    </Section>
  );
}

export function StepPane({ member }: { member: Member }) {
  const watching = useWatching();
  const { place, run, equipment, viewOf } = watching;
  const { element, path } = member;
  const view = viewOf(path);
  const [phase, unit, values] = [
    phaseOf(member, watching),
    unitOf(member, watching),
    stepValues(member, watching),
  ];
  const name = elementName(element) || kindOf(element);
  const waits = run.waiting.filter((wait) => wait.element === path || wait.element.startsWith(`${path}/`));
  const reports = Object.entries(view?.reports ?? {}).filter(
    ([key]) => !values.some((each) => each.actual?.name === key),
  );
  const measure = (key: string) =>
    [...(phase?.tags ?? []), ...(element.type === "block" ? element.body.reports : [])].find(
      (each) => each.name === key,
    )?.unit;
  return (
    <Stack gap="sm">
      <Group justify="space-between" wrap="nowrap" align="start">
        <Group gap="xs">
          <Title order={2} style={{ overflowWrap: "anywhere" }}>
            {name}
          </Title>
          <StateBadge state={view?.state ?? "Idle"} from={view?.origin} />
          {view?.forced && <Mark tone="forced">{t("Forced")}</Mark>}
        </Group>
        <CloseButton aria-label={t("Back to the batch")} onClick={() => place.select(null)} />
      </Group>
      <Facts
        rows={[
          [t("Type"), element.type === "phase" ? `${kindOf(element)}: ${element.phase}` : kindOf(element)],
          [t("Unit"), (phase || element.type === "block") && unit],
          [t("Control strategy"), element.type === "phase" && element.strategy],
          [
            t("Condition"),
            element.type === "transition" && <Code key="code">{element.condition || "TRUE"}</Code>,
          ],
          [t("Text"), "text" in element && element.text],
          [t("Description"), element.description],
        ]}
      />
      {view?.errors?.map((error) => (
        <Alert key={error} color="red" p="xs">
          {told(error)}
        </Alert>
      ))}
      <StepCommands paths={[path]} target={name} />
      <LogicCommands path={path} target={name} />
      {element.type === "block" && (
        <Button
          variant="default"
          leftSection={<IconArrowDownRight size={15} />}
          onClick={() => place.open(element.id)}
        >
          {t("Open its steps")}
        </Button>
      )}
      {waits.length > 0 && (
        <Section title={t("It waits for")}>
          <Waits waits={waits} clockOffset={run.clock_offset} />
        </Section>
      )}
      {values.length > 0 && (
        <Section title={t("Values")}>
          <ValueList values={values} />
        </Section>
      )}
      {reports.length > 0 && (
        <Section title={t("Reports")}>
          <Facts rows={reports.map(([key, value]) => [key, formatValue(value, measure(key))])} />
        </Section>
      )}
      {view ? <Progress view={view} /> : <Text c="dimmed">{t("It has not been active in this batch.")}</Text>}
      {phase && (
        <PhaseFacts
          phase={phase}
          slots={values.map((each) =>
            each.value === undefined ? each.slot : { ...each.slot, value: each.value, expression: "" },
          )}
          equipment={equipment}
          live={unit !== undefined}
          changeableHere={(slot) =>
            values.some((each) => each.slot.name === slot.name && mayChange(each, watching))
          }
        />
      )}
    </Stack>
  );
}
