import { Button, Group, Stack } from "@mantine/core";
import { IconChartLine } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { Link } from "react-router";
import { request } from "@/api";
import type { Run } from "@/runs";
import { Empty, Loaded } from "@/ui";
import { LIVE_EVERY_MS, type Timeline, useChosen, useCurves, useZoom } from "./history";
import { Plots } from "./Plot";
import { TagChoice } from "./TagChoice";

const LATEST_OF_A_SEQUENCE_MS = 3_600_000;

export default function RunTrends({ run }: { run: Run }) {
  const { since, until, zoom, reset } = useZoom();
  const timeline = useQuery({
    queryKey: ["timeline", run.id, run.finished_at],
    queryFn: ({ signal }) => request<Timeline>("GET", `/api/v1/records/${run.id}/timeline/`, { signal }),
    refetchInterval: !run.finished_at && 2 * LIVE_EVERY_MS,
  });
  const offered = timeline.data?.trend_tags ?? [];
  const [chosen, choose] = useChosen("tags");
  const tags = chosen ?? offered.slice(0, 8);
  const start = Date.parse(run.started_at ?? run.created_at);
  const end = run.finished_at ? Date.parse(run.finished_at) : null;
  // A sequence may stand for years; a batch is shown whole.
  const endless = run.kind !== "recipe" && (end ?? Date.now()) - start > LATEST_OF_A_SEQUENCE_MS;
  const plotted = useCurves(tags, since ?? (endless ? null : start), until ?? end, LATEST_OF_A_SEQUENCE_MS);
  const markers = timeline.data?.steps.map((step) => ({ time: Date.parse(step.started), label: step.name }));
  if (timeline.data && (offered.length === 0 || !run.started_at)) {
    return (
      <Empty icon={IconChartLine} title={t("No trends for this run")}>
        {run.started_at
          ? t("An engineer chooses under Trends which tags are recorded.")
          : t("It has not started yet.")}
      </Empty>
    );
  }
  return (
    <Stack gap="sm" style={{ overflow: "auto" }}>
      <Group gap="xs" align="start">
        <TagChoice data={offered} value={tags} onChange={choose} />
        {since !== null && (
          <Button variant="default" onClick={reset}>
            {t("Zoom out")}
          </Button>
        )}
        <Button variant="default" component={Link} to={`/trends?tab=compare&runs=${run.id}`}>
          {t("Compare with other batches")}
        </Button>
      </Group>
      <Loaded query={timeline.data ? plotted : { data: undefined, error: timeline.error }}>
        {(data) => <Plots {...data} markers={markers} onZoom={zoom} />}
      </Loaded>
    </Stack>
  );
}
