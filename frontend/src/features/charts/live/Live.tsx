import { Alert, Button, Group, NativeSelect, Stack, Text, Title } from "@mantine/core";
import { IconArrowsMaximize, IconX } from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo } from "react";
import { Link } from "react-router";
import { Canvas, type NodeMark, Workbench } from "@/chart";
import { useNow } from "@/live";
import { told } from "@/locales";
import { NO_RUN } from "@/runs";
import type { LiveProps } from "@/shell";
import { Dialog, IconButton, useParam, useSetParams } from "@/ui";
import classes from "../charts.module.css";
import { contentLines, elementOf, timeLines, toGraph } from "../model/graph";
import { type Chart, labelOf } from "../model/types";
import { Detail } from "./Detail";
import { MEANINGS, OperatorPanel } from "./OperatorPanel";
import { StepCard, timerText } from "./StepCard";
import { callsOf, type View, viewOf } from "./view";

function marksOf(view: View, others: View[], now: number): Record<string, NodeMark> {
  const marks: Record<string, NodeMark> = {};
  for (const id of view.state?.candidates ?? []) marks[id] = { offered: true };
  for (const id of view.panel?.mode === "STEP" ? (view.state?.ready ?? []) : [])
    marks[id] = { position: true };
  for (const step of view.active) {
    const { waiting = null, monitoring = null, timeout = null } = view.visit(step.id) ?? {};
    const calls = callsOf(view.chart, step);
    const faulty =
      Boolean(timeout) || others.some((sub) => calls.includes(sub.chart.name) && sub.timedOut.length > 0);
    const times = timeLines(
      step,
      timerText(waiting, now, view.offset),
      timerText(monitoring, now, view.offset),
    );
    marks[step.id] = {
      ...marks[step.id],
      active: true,
      faulty,
      state: faulty ? "Timeout" : undefined,
      lines: [...times, ...contentLines(view.chart, step)],
    };
  }
  return marks;
}

export default function Live(live: LiveProps<Chart>) {
  const { spec, stale } = live;
  const setParams = useSetParams();
  const [[name], [chosen], [lane], [detail]] = [
    useParam("chart"),
    useParam("element"),
    useParam("lane"),
    useParam("detail"),
  ];
  const called = [...spec.document.steps, ...spec.document.blocks].map((each) => each.calls);
  const charts = [
    spec.document,
    ...(spec.documents as Chart[]).filter((each) => each.kind === "chart" && called.includes(each.name)),
  ];
  const chart = charts.find((each) => each.name === name) ?? spec.document;
  const view = useMemo(() => viewOf(live, chart), [live, chart]);
  const graph = useMemo(() => toGraph(chart), [chart]);
  const counting = view.active.some(
    ({ id }) => view.visit(id)?.waiting?.due || view.visit(id)?.monitoring?.due,
  );
  const now = useNow(counting && !stale ? 250 : null);
  const selected = graph.nodes.some((node) => node.id === chosen) ? chosen : "";

  const laneOf = (id: string) =>
    view
      .visit(id)
      ?.lane.map((branch) => branch + 1)
      .join(".") ?? "";
  const lanes = [...new Set([...view.active.map(({ id }) => laneOf(id)), lane].filter(Boolean))];
  const inLane = view.active.filter(({ id }) => lane && laneOf(id) === lane).map(({ id }) => id);
  const shown = chart.steps[(view.state?.shown ?? 0) - 1]?.id;
  const toolbar = (
    <>
      {charts.length > 1 && (
        <NativeSelect
          aria-label={t("Chart")}
          data={charts.map((each) => each.name)}
          value={chart.name}
          onChange={(event) => setParams({ chart: event.currentTarget.value, element: null, lane: null })}
        />
      )}
      {lanes.length > 0 && (
        <NativeSelect
          aria-label={t("Lane to follow")}
          data={[
            { value: "", label: t("Follow the shown step") },
            ...lanes.map((value) => ({ value, label: t("Follow lane {{lane}}", { lane: value }) })),
          ]}
          value={lane}
          onChange={(event) => setParams({ lane: event.currentTarget.value })}
        />
      )}
      {live.run.id !== NO_RUN && (
        <Button variant="default" component={Link} to={`/charts?tab=messages&run=${live.run.id}`}>
          {t("Timeout messages")}
        </Button>
      )}
    </>
  );
  const others = charts.filter((each) => each !== chart).map((each) => viewOf(live, each));
  const cards = [view, ...others]
    .flatMap((each) => each.active.map((step) => ({ each, step, calm: !each.visit(step.id)?.timeout })))
    .toSorted((a, b) => Number(a.calm) - Number(b.calm));

  const pane = (
    <Stack gap="sm">
      <Hindrances view={view} />
      {selected ? (
        <>
          <Group gap={0} wrap="nowrap">
            <Title order={2} size="h3" flex={1}>
              {labelOf(chart, selected)}
            </Title>
            <IconButton
              label={t("Open it wide")}
              icon={IconArrowsMaximize}
              onClick={() => setParams({ detail: "open" })}
            />
            <IconButton
              label={t("Back to the active steps")}
              icon={IconX}
              onClick={() => setParams({ element: null })}
            />
          </Group>
          {!detail && <Detail key={selected} view={view} id={selected} />}
        </>
      ) : (
        <>
          <Title order={2} size="h3">
            {t("Active steps")}
          </Title>
          {cards.length === 0 && (
            <Text c="dimmed">{t("None. In Auto the chart begins with its initial step.")}</Text>
          )}
          {cards.map(({ each, step }) => (
            <StepCard
              key={each.within + step.id}
              view={each}
              step={step}
              onOpen={() => setParams({ chart: each.within.slice(0, -1), element: step.id })}
            />
          ))}
        </>
      )}
    </Stack>
  );

  return (
    <div className={classes.column}>
      <OperatorPanel view={view} all={[view, ...others]} />
      <Workbench pane={pane} paneLabel={t("Diagnosis")}>
        <Canvas
          key={chart.name}
          graph={graph}
          label={t("Chart {{name}}", { name: chart.name })}
          marks={marksOf(view, others, now)}
          follow={inLane.length > 0 ? inLane : shown ? [shown] : true}
          stale={stale}
          selected={selected || null}
          onSelect={(id) => setParams({ element: id && elementOf(id) })}
          onOpen={() => setParams({ detail: "open" })}
          toolbar={toolbar}
        />
      </Workbench>
      {detail && selected && (
        <Dialog title={labelOf(chart, selected)} size={900} onClose={() => setParams({ detail: null })}>
          <Detail view={view} id={selected} />
        </Dialog>
      )}
    </div>
  );
}

function Hindrances({ view: { panel } }: { view: View }) {
  if (!panel) return null;
  const faults = Object.values(panel.faults);
  if (faults.length > 0) {
    return (
      <Alert color="red" title={t("Halted by a fault")}>
        {faults.map((fault) => told(fault)).join(" ")} {t("Mend the cause, then adopt the mode again.")}
      </Alert>
    );
  }
  if (panel.mode !== "IDLE") return panel.mode !== "AUTO" && <Text c="dimmed">{MEANINGS[panel.mode]}</Text>;
  const idle = panel.at_end
    ? t("The cycle has ended. Adopt to start another.")
    : t("The chart keeps its steps, but neither moves nor drives. Adopt to go on.");
  return <Alert color="gray">{told(panel.obstacle) || idle}</Alert>;
}
