import { Anchor, Group, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { useLost, useTopicPart } from "@/live";
import type { RunSummary } from "@/runs";
import { Mark, StateBadge } from "@/ui";
import type { Unit } from "./model";

/** The runs that hold a unit, or stand on it. */
export function Holders({ unit, steps }: { unit: Unit; steps?: boolean }) {
  const runs = useTopicPart("runs", (all?: Record<string, RunSummary>) =>
    all ? Object.values(all).filter((run) => run.units.includes(unit.name) || run.unit === unit.name) : null,
  );
  if (useLost(unit.controller) || !runs) return <Mark>{t("Unknown")}</Mark>;
  if (runs.length === 0) return <Text c="dimmed">{t("Free")}</Text>;
  return (
    <Stack gap={4}>
      {runs.map((run) => (
        <Group key={run.id} gap="xs">
          <Anchor component={Link} to={`/runs/${run.id}`}>
            {run.name}
          </Anchor>
          <StateBadge state={run.state} />
          {!run.units.includes(unit.name) && <Text c="dimmed">{t("deployed here, not holding it")}</Text>}
          {steps && <Text c="dimmed">{run.active.join(", ")}</Text>}
        </Group>
      ))}
    </Stack>
  );
}
