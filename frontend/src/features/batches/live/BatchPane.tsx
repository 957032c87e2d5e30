import { Anchor, Checkbox, Group, Stack, Text, Title } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { isStep } from "@/features/recipes/model/types";
import { labelOf } from "@/features/recipes/words";
import { Facts, formatValue, Section, StateBadge } from "@/ui";
import { useWatching } from "./batch";
import { StepCommands } from "./StepCommands";
import { UnitChoice } from "./Tasks";
import { EveryValueButton, ValueList } from "./ValueList";
import { parameterValues, unitOf } from "./values";

function ActiveSteps() {
  const watching = useWatching();
  const { members, viewOf, place, can } = watching;
  const [ticked, setTicked] = useState<string[]>([]);
  const steps = [...members.values()].filter(
    ({ element, path }) => isStep(element) && element.type !== "block" && viewOf(path)?.active,
  );
  const chosen = steps.filter((each) => ticked.includes(each.path));
  const commandable = ["PausePhase", "ResumePhase", "HoldPhase", "RestartPhase"].some(can);
  if (steps.length === 0) return null;
  return (
    <Section title={t("Active steps")}>
      {steps.map((member) => {
        const { path } = member;
        const name = labelOf(member.element);
        return (
          <Group key={path} gap="xs" wrap="nowrap">
            {commandable && (
              <Checkbox
                aria-label={t("Select {{name}}", { name })}
                checked={ticked.includes(path)}
                onChange={(event) =>
                  setTicked(
                    event.currentTarget.checked ? [...ticked, path] : ticked.filter((each) => each !== path),
                  )
                }
              />
            )}
            <Anchor
              component="button"
              type="button"
              truncate
              miw={24}
              mih={24}
              ta="left"
              onClick={() => place.show(path)}
            >
              {name}
            </Anchor>
            <Text c="dimmed" flex={1} truncate>
              {member.element.type === "phase" && unitOf(member, watching)}
            </Text>
            <StateBadge state={viewOf(path)?.state ?? ""} />
          </Group>
        );
      })}
      <StepCommands
        paths={chosen.map((each) => each.path)}
        target={chosen.map((each) => labelOf(each.element)).join(", ")}
      />
    </Section>
  );
}

/** What is shown while no element is selected. */
export function BatchPane() {
  const watching = useWatching();
  const { batch, spec } = watching;
  const parameters = parameterValues(watching);
  const formula = spec.documents.find((each) => each.kind === "formula") as
    | { name: string; product?: string; size_unit?: string }
    | undefined;
  const reports = spec.document.body.reports.filter((each) => each.name in batch.reports);
  return (
    <Stack gap="sm">
      <Title order={2}>{t("Batch")}</Title>
      <Facts
        rows={[
          [t("Formula"), formula?.name],
          [t("Product"), formula?.product],
          [t("Size"), batch.size !== null && formatValue(batch.size, formula?.size_unit)],
          [t("Job ID"), batch.job_id],
          [t("Units held"), batch.held_units.join(", ") || t("None")],
          ...spec.document.units.map(({ name }): [string, React.ReactNode] => [
            name,
            name in batch.choices ? (
              <UnitChoice key={name} need={name} />
            ) : (
              (batch.units[name] ?? t("Not chosen"))
            ),
          ]),
        ]}
      />
      <ActiveSteps />
      <Section title={t("Parameters")} actions={<EveryValueButton />}>
        {parameters.length > 0 ? (
          <ValueList values={parameters} />
        ) : (
          <Text c="dimmed">{t("The recipe has none. Select a step to see its values.")}</Text>
        )}
      </Section>
      {reports.length > 0 && (
        <Section title={t("Reports")}>
          <Facts rows={reports.map(({ name, unit }) => [name, formatValue(batch.reports[name], unit)])} />
        </Section>
      )}
    </Stack>
  );
}
