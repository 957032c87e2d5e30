import { Button, Group, Switch, Text } from "@mantine/core";
import { IconPlugConnected } from "@tabler/icons-react";
import { t } from "i18next";
import { Mark, stateLook } from "@/ui";
import classes from "../charts.module.css";
import { labelOf } from "../model/types";
import type { View } from "./view";

export const MEANINGS: Record<string, string> = {
  OFF: t("In Off no step is active. Choose Auto to run the chart."),
  MANUAL: t(
    "In Manual the chart keeps its steps but does not drive; only the hand switches of its bodies work.",
  ),
  SELECT: t("In Select a supervisor clicks a step to set, add or clear it. Nothing is driven."),
  STEP: t("In Step the chart moves only on Next, and drives only while Outputs is on."),
  AUTO: t("In Auto the chart moves by its conditions, and drives its outputs."),
};

/** `all` are the chart that is shown, and after it the run's other charts. */
export function OperatorPanel({ view, all }: { view: View; all: View[] }) {
  const { panel, chart, can, send, sendOwn, run, spec } = view;
  if (!panel) return null;
  const graph = spec.document.profile === "graph";
  const level = (label: string, input: string, command = "SetInputs") => (
    <Switch
      label={label}
      checked={Boolean(panel.inputs[input])}
      disabled={!can(command)}
      onChange={({ currentTarget: { checked } }) =>
        send(command, command === "SetInputs" ? { [input]: checked } : { on: checked }, label)
      }
    />
  );
  const press = (command: string, label: string, give = send, primary = false) => (
    <Button
      variant={primary && can(command) ? "filled" : "default"}
      disabled={!can(command)}
      onClick={() => give(command)}
    >
      {label}
    </Button>
  );
  const wired = panel.source === "wired";
  const stuck = all.find((each) => each.timedOut.length > 0) ?? view;
  const mended = all.some((each) => each.timedOut.some((step) => each.canGoOn(step.id)));
  const monitored = graph || chart.steps.some((step) => step.monitoring_time || step.waiting_time);
  return (
    <section className={classes.panel} aria-label={t("Operator panel")}>
      <Button.Group aria-label={t("Operating mode")}>
        {Object.keys(MEANINGS)
          .filter((mode) => graph || mode === "OFF" || mode === "AUTO")
          .map((mode) => (
            <Button
              key={mode}
              variant="default"
              aria-pressed={panel.mode === mode}
              title={MEANINGS[mode]}
              disabled={!can("Mode")}
              onClick={() =>
                panel.mode !== mode &&
                send(
                  "Mode",
                  { mode },
                  t("{{mode}} for {{name}}", { mode: stateLook(mode).label, name: run.name }),
                )
              }
            >
              {stateLook(mode).label}
            </Button>
          ))}
      </Button.Group>
      {press("Adopt", t("Adopt"), send, true)}
      {monitored && (
        <Button.Group>
          {press("Ack", t("Acknowledge timeout"), send, mended && panel.mode !== "IDLE")}
          {press("ForceAck", t("Force on"), stuck.sendOwn)}
        </Button.Group>
      )}
      {graph && level(t("Stop at the end"), "StopAtEnd")}
      {panel.asked === "STEP" && (
        <>
          {press("Next", t("Next"), send, !can("Ack"))}
          {level(t("Outputs"), "Outputs")}
          {level(t("Ignore conditions"), "NoCondition", "NoCondition")}
        </>
      )}
      {graph && view.active.length > 1 && press("ShowNext", t("Show the next lane"), sendOwn)}
      {panel.mode === "MANUAL" && <Synchronisation view={view} />}
      {graph && (
        <Group gap="xs" ml="auto">
          <Mark tone={wired ? "held" : "idle"} icon={wired ? IconPlugConnected : undefined}>
            {wired ? t("Obeys its wired inputs") : t("Obeys this panel")}
          </Mark>
          {can("Source") && (
            <Button variant="default" onClick={() => send("Source", { obey: wired ? "panel" : "wired" })}>
              {wired ? t("Switch to the panel") : t("Switch to the wiring")}
            </Button>
          )}
        </Group>
      )}
    </section>
  );
}

function Synchronisation({ view }: { view: View }) {
  const { chart, state, can, sendOwn } = view;
  const method = chart.options.synchronisation;
  if (method === "none" || !state) return null;
  const found = state.candidates?.map((id) => labelOf(chart, id));
  const result =
    found &&
    (found.length === 0 ? t("No step matches.") : t("Matches: {{steps}}", { steps: found.join(", ") }));
  return (
    <Group gap="xs">
      {method === "transitions" ? (
        <Switch
          label={t("Synchronise by transitions")}
          checked={state.following}
          disabled={!can("Synchronise")}
          onChange={({ currentTarget: { checked } }) => sendOwn("Synchronise", { on: checked })}
        />
      ) : (
        <Button.Group>
          <Button variant="default" disabled={!can("SyncSearch")} onClick={() => sendOwn("SyncSearch")}>
            {t("Find the step")}
          </Button>
          <Button
            variant="default"
            disabled={!can("SyncApply") || found?.length !== 1}
            onClick={() => sendOwn("SyncApply", {}, found?.[0])}
          >
            {t("Take it")}
          </Button>
        </Button.Group>
      )}
      <Text role="status">{state.synchronised ? t("Synchronised.") : result}</Text>
    </Group>
  );
}
