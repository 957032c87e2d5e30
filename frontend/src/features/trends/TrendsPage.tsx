import { Group, SegmentedControl, Stack, Tabs } from "@mantine/core";
import { IconChartLine } from "@tabler/icons-react";
import { t } from "i18next";
import { type Schema, useAll } from "@/api";
import { Period } from "@/features/events/Period";
import { Empty, formatDuration, Loaded, Page, useParam, useSetParams } from "@/ui";
import { Compare } from "./Compare";
import { useChosen, useCurves, useZoom } from "./history";
import { Plots } from "./Plot";
import { RecordedTags } from "./RecordedTags";
import { TagChoice } from "./TagChoice";

const WINDOWS_MIN = [2, 15, 60, 480, 1440, 10_080];

function History() {
  const trends = useAll<Schema<"Trend">>("/api/v1/trends/", ["trend"]).data;
  const offered = trends?.map((trend) => trend.tag) ?? [];
  const [chosen, choose] = useChosen("tags");
  const [minutes] = useParam("minutes", "15");
  const setParams = useSetParams();
  const { since, until, zoom } = useZoom();
  const tags = chosen ?? offered.slice(0, 4);
  const plotted = useCurves(tags, since, until, (Number(minutes) || 15) * 60_000);
  const shown = (instant: number | null) => (instant ? new Date(instant).toISOString() : "");
  if (trends?.length === 0) {
    return (
      <Empty icon={IconChartLine} title={t("No tag is recorded")}>
        {t("An engineer chooses them under Recorded tags.")}
      </Empty>
    );
  }
  return (
    <Stack gap="sm">
      <Group gap="xs" align="start">
        <TagChoice data={offered} value={tags} onChange={choose} />
        <SegmentedControl
          aria-label={t("Follow the last")}
          data={WINDOWS_MIN.map((each) => ({ value: String(each), label: formatDuration(each * 60_000) }))}
          value={since || until ? "" : minutes}
          onChange={(next) => setParams({ minutes: next, since: null, until: null })}
        />
        <Period since={shown(since)} until={shown(until)} />
      </Group>
      <Loaded query={plotted}>{(data) => <Plots {...data} onZoom={zoom} />}</Loaded>
    </Stack>
  );
}

export default function TrendsPage() {
  const [tab, setTab] = useParam("tab", "history");
  const tabs = [
    { key: "history", label: t("History"), Part: History },
    { key: "compare", label: t("Compare batches"), Part: Compare },
    { key: "tags", label: t("Recorded tags"), Part: RecordedTags },
  ];
  return (
    <Page
      title={t("Trends")}
      description={t("Drag over a plot to zoom in. A gap is a time with no trustworthy value.")}
    >
      <Tabs value={tab} onChange={setTab} keepMounted={false}>
        <Tabs.List mb="sm">
          {tabs.map(({ key, label }) => (
            <Tabs.Tab key={key} value={key}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(({ key, Part }) => (
          <Tabs.Panel key={key} value={key}>
            <Part />
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}
