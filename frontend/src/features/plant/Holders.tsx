import { Anchor, Group, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { RunState, RunWaits } from "@/features/runs/summary";
import { useLost, useTopicPart } from "@/live";
import type { RunSummary } from "@/runs";
import { Mark } from "@/ui";
import type { Unit } from "./model";

/** The runs that hold a unit, or stand on it. */
export const useRunsOn = (unit: Unit) =>
  useTopicPart("runs", (all: Record<string, RunSummary>) =>
    Object.values(all).filter((run) => run.units.includes(unit.name) || run.unit === unit.name),
  );

export function Holders({ unit, steps }: { unit: Unit; steps?: boolean }) {
  const runs = useRunsOn(unit);
  if (useLost(unit.controller) || !runs) return <Mark>{t("Unknown")}</Mark>;
  if (runs.length === 0) return <Text c="dimmed">{t("Free")}</Text>;
  return (
    <Stack gap={steps ? "sm" : 4}>
      {runs.map((run) => (
        <Stack key={run.id} gap={4}>
          <Group gap="xs">
            <Anchor component={Link} to={`/runs/${run.id}`} style={{ overflowWrap: "anywhere" }}>
              {run.name}
            </Anchor>
            <RunState run={run} />
            {!run.units.includes(unit.name) && <Text c="dimmed">{t("deployed here, not holding it")}</Text>}
          </Group>
          {steps && !run.at_rest && <RunWaits run={run} most={8} />}
        </Stack>
      ))}
    </Stack>
  );
}
