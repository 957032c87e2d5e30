import { Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Choice, Sheet, settingInputs } from "@/editing";
import { AddButton } from "@/grid";
import { Panel } from "@/ui";
import type { Editing } from "./context";
import { Code, CommentField, OtherFindings } from "./fields";

const INPUTS = {
  Off: t("While TRUE: no step is active"),
  Auto: t("While TRUE: Auto, once adopted"),
  StepMode: t("While TRUE: Step, once adopted"),
  SelectMode: t("While TRUE: Select"),
  Outputs: t("While TRUE: steps drive in Step mode"),
  NoCondition: t("While TRUE: Next ignores conditions"),
  StopAtEnd: t("While TRUE: stop at the end of the cycle"),
  Sync: t("While TRUE: synchronise by transitions"),
  StepNo: t("The number of the step to set, add or clear"),
  Adopt: t("On rising: adopt the mode"),
  Next: t("On rising: the next step, in Step mode"),
  Ack: t("On rising: acknowledge timeouts"),
  ForceAck: t("On rising: force the steps on"),
  SetStep: t("On rising: make StepNo the only active step"),
  AddStep: t("On rising: add StepNo"),
  ClearStep: t("On rising: clear StepNo"),
  ShowNext: t("On rising: show the next lane"),
  SyncSearch: t("On rising: find the matching step"),
  SyncApply: t("On rising: take the step that was found"),
};
const POLICIES = {
  RUN_ON: t("Keeps counting"),
  REMAINING: t("Pauses"),
  RESTART: t("Pauses, and starts afresh"),
};

export function Settings({ editing }: { editing: Editing }) {
  const { chart, readOnly } = editing;
  const { options } = chart;
  const { choice, check, text, number } = inputsOf(editing);
  const condition = (key: "init_when" | "reset_when" | "pause_when", label: string) => (
    <Code
      editing={editing}
      element="options"
      part={key}
      label={label}
      placeholder="FALSE"
      singleLine
      value={options[key]}
      onChange={(value) => editing.change({ ...chart, options: { ...options, [key]: value } }, key)}
    />
  );
  const graph = chart.profile === "graph";
  return (
    <>
      <OtherFindings editing={editing} element="options" />
      <Sheet columns>
        <Panel title={t("Behaviour")}>
          <Stack gap="sm">
            <CommentField
              label={t("Description")}
              value={chart.description}
              readOnly={readOnly}
              onChange={(description) => editing.change({ ...chart, description }, "description")}
            />
            <Choice
              label={t("Profile")}
              readOnly={readOnly}
              labels={{ graph: t("With operating modes and S0"), iec: t("IEC 61131-3: always automatic") }}
              value={chart.profile}
              onChange={(profile) => editing.change({ ...chart, profile })}
            />
            {choice("restart", t("After a restart of the runtime"), {
              cold: t("Cold: back to the start"),
              warm: t("Warm: go on as before"),
            })}
            {check(
              "skip_steps",
              t("Skip steps"),
              t("A step whose transition is ready at once is passed over."),
            )}
            {graph && check("adopt_at_once", t("Adopt at once"), t("AUTO and STEP need no Adopt."))}
            {graph &&
              check("sub_chart", t("Sub-chart"), t("It runs only when a step of another chart calls it."))}
          </Stack>
        </Panel>
        <Panel title={t("Times and timeouts")}>
          <Stack gap="sm">
            {choice("timeout_reaction", t("On a timeout"), {
              KEEP: t("Steps go on driving"),
              STEP_OFF: t("That step stops driving"),
              ALL_OFF: t("All steps stop driving"),
            })}
            {choice("waiting_policy", t("TW outside AUTO and STEP"), POLICIES)}
            {choice("monitoring_policy", t("TM outside AUTO"), POLICIES)}
            {check(
              "minimum_time",
              t("Minimum time"),
              t("A condition that is TRUE before TW has elapsed is a timeout."),
            )}
            {check(
              "auto_acknowledge",
              t("Acknowledge automatically"),
              t("The chart goes on as soon as the cause is gone."),
            )}
            {number("criteria_limit", t("Criteria in an analysis, at most"), { min: 1, max: 255 })}
          </Stack>
        </Panel>
        <Stack gap={12}>
          <Panel title={t("New steps")}>
            <Stack gap="sm">
              {choice("default_kind", t("Kind"), { permanent: t("Permanent"), selective: t("Selective") })}
              {text("default_waiting_time", t("Waiting time (TW)"), t("None"))}
              {text("default_monitoring_time", t("Monitoring time (TM)"), t("None"))}
            </Stack>
          </Panel>
          {graph && (
            <Panel title={t("Synchronisation")}>
              <Stack gap="sm">
                {choice("synchronisation", t("Find the step that matches the plant"), {
                  none: t("Not at all"),
                  signals: t("By signals"),
                  static: t("By signals, ignoring outputs"),
                  transitions: t("By transitions"),
                })}
                {options.synchronisation === "transitions" &&
                  check(
                    "unique_required",
                    t("Unique required"),
                    t("A lane with several TRUE transitions stays as it is."),
                  )}
              </Stack>
            </Panel>
          )}
        </Stack>
        {graph ? (
          <Wiring editing={editing} />
        ) : (
          <Panel title={t("Steering from the plant")}>
            <Stack gap="sm">
              {condition("init_when", t("Stay at the start, with no actions, while"))}
              {condition("reset_when", t("Stay at the start while"))}
              {condition("pause_when", t("Pause while"))}
            </Stack>
          </Panel>
        )}
      </Sheet>
    </>
  );
}

const inputsOf = ({ chart, change, readOnly }: Editing) =>
  settingInputs(
    chart.options,
    (options, key) => change({ ...chart, options }, key),
    () => readOnly,
  );

function Wiring({ editing }: { editing: Editing }) {
  const { chart, readOnly } = editing;
  const wiring = chart.options.wiring as Record<string, string>;
  const [opened, setOpened] = useState(false);
  const all = !readOnly && (opened || chart.options.source === "wired");
  function wire(name: string, text: string) {
    const wired = Object.entries({ ...wiring, [name]: text }).filter(([, each]) => each);
    editing.change(
      { ...chart, options: { ...chart.options, wiring: Object.fromEntries(wired) } },
      `wiring ${name}`,
    );
  }
  return (
    <Panel
      title={t("Wired inputs")}
      actions={!readOnly && !all && <AddButton label={t("Wire inputs")} onClick={() => setOpened(true)} />}
    >
      <Stack gap="xs">
        <Text c="dimmed">
          {t(
            "Conditions that operate the chart from the plant, such as a key switch. A chart obeys these or its panel, never both.",
          )}
        </Text>
        {inputsOf(editing).choice("source", t("A new run obeys"), {
          panel: t("Its operator panel"),
          wired: t("Its wired inputs"),
        })}
        {Object.entries(INPUTS)
          .filter(([name]) => wiring[name] || all)
          .map(([name, meaning]) => (
            <Code
              key={name}
              editing={editing}
              element="options"
              part={`wiring.${name}`}
              label={name}
              description={meaning}
              singleLine
              value={wiring[name] ?? ""}
              onChange={(text) => {
                setOpened(true);
                wire(name, text);
              }}
            />
          ))}
      </Stack>
    </Panel>
  );
}
