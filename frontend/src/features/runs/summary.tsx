/** A run in a line or two, for the screens that show many. */
import { Group, Text } from "@mantine/core";
import { useInViewport } from "@mantine/hooks";
import { t } from "i18next";
import { useLost, useTopic } from "@/live";
import { type RunSummary, Waits } from "@/runs";
import { kindLabel, type LiveRun } from "@/shell";
import { Mark, StateBadge } from "@/ui";

export const runKindLabel = (kind: string) => (kind === "recipe" ? t("Batch") : kindLabel(kind));

export function RunState({ run }: { run: RunSummary }) {
  const lost = useLost(run.controller);
  return (
    <Group gap={4}>
      <StateBadge state={run.state} />
      {run.test && <Mark tone="forced">{t("Test run")}</Mark>}
      {lost && <Mark tone="warning">{t("Last known state")}</Mark>}
    </Group>
  );
}

/** The summary has the reasons. Criteria and their values are followed only while the row is in view. */
export function RunWaits({ run, most = Infinity }: { run: RunSummary; most?: number }) {
  const { ref, inViewport } = useInViewport();
  const live = useTopic<Partial<LiveRun>>(inViewport ? `runs/${run.id}` : null, [
    "waiting",
    "clock_offset",
  ]).data;
  const waits =
    live?.waiting ??
    run.waiting.map((wait) => ({ authored: false, ...wait, element: "", until_ms: null, criteria: [] }));
  const first = waits.toSorted((one, other) => Number(other.operator) - Number(one.operator)).slice(0, most);
  return (
    <div ref={ref}>
      {waits.length === 0 ? (
        run.active.join(", ")
      ) : (
        <Waits waits={first} clockOffset={live?.clock_offset ?? 0} />
      )}
      {waits.length > most && (
        <Text c="dimmed">{t("And {{number}} more.", { number: waits.length - most })}</Text>
      )}
    </div>
  );
}
