import { Button, Checkbox, NativeSelect, SimpleGrid, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { NumberField, Section, TextField } from "@/ui";
import type { Chart, Options } from "../model/types";
import type { Editing } from "./context";
import { Code, CommentField, OtherFindings } from "./fields";

const INPUTS =
  "Off Auto StepMode SelectMode Outputs NoCondition StopAtEnd Sync StepNo Adopt Next Ack ForceAck SetStep AddStep ClearStep ShowNext SyncSearch SyncApply".split(
    " ",
  );
const POLICIES = {
  RUN_ON: t("Keeps counting"),
  REMAINING: t("Pauses"),
  RESTART: t("Pauses, and starts afresh"),
};
const options = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export function Settings({ editing }: { editing: Editing }) {
  const { chart, readOnly } = editing;
  const given = chart.options;
  const wiring = given.wiring as Record<string, string>;
  const set = (part: Partial<Options>, merge?: string) =>
    editing.change({ ...chart, options: { ...given, ...part } }, merge);
  const choice = (key: keyof Options, label: string, labels: Record<string, string>) => (
    <NativeSelect
      label={label}
      disabled={readOnly}
      data={options(labels)}
      value={String(given[key])}
      onChange={(event) => set({ [key]: event.currentTarget.value })}
    />
  );
  const flag = (key: keyof Options, label: string, description: string) => (
    <Checkbox
      label={label}
      description={description}
      disabled={readOnly}
      checked={Boolean(given[key])}
      onChange={(event) => set({ [key]: event.currentTarget.checked })}
    />
  );
  const time = (key: "default_waiting_time" | "default_monitoring_time", label: string) => (
    <TextField
      label={label}
      placeholder={t("None")}
      readOnly={readOnly}
      value={given[key]}
      onChange={(value) => set({ [key]: value }, key)}
    />
  );
  const condition = (key: "init_when" | "reset_when" | "pause_when", label: string) => (
    <Code
      editing={editing}
      element="options"
      part={key}
      label={label}
      placeholder="FALSE"
      singleLine
      value={given[key]}
      onChange={(value) => set({ [key]: value }, key)}
    />
  );
  const wire = (name: string, text: string) =>
    set(
      { wiring: Object.fromEntries(Object.entries({ ...wiring, [name]: text }).filter(([, each]) => each)) },
      `wiring ${name}`,
    );
  const [wiringOpen, setWiringOpen] = useState(false);
  const graph = chart.profile === "graph";
  return (
    <Stack gap="sm" maw={1100}>
      <OtherFindings editing={editing} element="options" />
      <CommentField
        label={t("Description")}
        value={chart.description}
        readOnly={readOnly}
        onChange={(description) => editing.change({ ...chart, description }, "description")}
      />
      <SimpleGrid cols={{ base: 1, md: 3 }} spacing="xl">
        <div>
          <Section title={t("Running")}>
            <NativeSelect
              label={t("Profile")}
              disabled={readOnly}
              data={options({
                graph: t("With operating modes and S0"),
                iec: t("IEC 61131-3: always automatic"),
              })}
              value={chart.profile}
              onChange={(event) =>
                editing.change({ ...chart, profile: event.currentTarget.value as Chart["profile"] })
              }
            />
            {choice("restart", t("After a restart of the runtime"), {
              cold: t("Cold: back to the start"),
              warm: t("Warm: go on as before"),
            })}
            {flag(
              "skip_steps",
              t("Skip steps"),
              t("A step whose transition is ready at once is passed over."),
            )}
            {graph && flag("adopt_at_once", t("Adopt at once"), t("AUTO and STEP need no Adopt."))}
            {graph &&
              flag("sub_chart", t("Sub-chart"), t("It runs only when a step of another chart calls it."))}
          </Section>
        </div>
        <div>
          <Section title={t("Times and timeouts")}>
            {choice("timeout_reaction", t("On a timeout"), {
              KEEP: t("Steps go on driving"),
              STEP_OFF: t("That step stops driving"),
              ALL_OFF: t("All steps stop driving"),
            })}
            {choice("waiting_policy", t("TW outside AUTO and STEP"), POLICIES)}
            {choice("monitoring_policy", t("TM outside AUTO"), POLICIES)}
            {flag(
              "minimum_time",
              t("Minimum time"),
              t("A condition that is TRUE before TW has elapsed is a timeout."),
            )}
            {flag(
              "auto_acknowledge",
              t("Acknowledge automatically"),
              t("The chart goes on as soon as the cause is gone."),
            )}
            <NumberField
              label={t("Criteria in an analysis, at most")}
              min={1}
              max={255}
              allowDecimal={false}
              readOnly={readOnly}
              value={given.criteria_limit}
              onChange={(limit) =>
                limit && set({ criteria_limit: Math.min(255, Math.max(1, limit)) }, "limit")
              }
            />
          </Section>
        </div>
        <div>
          <Section title={t("New steps")}>
            {choice("default_kind", t("Kind"), { permanent: t("Permanent"), selective: t("Selective") })}
            {time("default_waiting_time", t("Waiting time (TW)"))}
            {time("default_monitoring_time", t("Monitoring time (TM)"))}
          </Section>
        </div>
      </SimpleGrid>
      {graph ? (
        <>
          <Section title={t("Synchronisation")}>
            <SimpleGrid cols={{ base: 1, md: 3 }} spacing="xl">
              {choice("synchronisation", t("Find the step that matches the plant"), {
                none: t("Not at all"),
                signals: t("By signals"),
                static: t("By signals, ignoring outputs"),
                transitions: t("By transitions"),
              })}
              {given.synchronisation === "transitions" &&
                flag(
                  "unique_required",
                  t("Unique required"),
                  t("A lane with several TRUE transitions stays as it is."),
                )}
            </SimpleGrid>
          </Section>
          <Section
            title={t("Wired inputs")}
            actions={
              !readOnly &&
              !wiringOpen &&
              given.source === "panel" && (
                <Button variant="default" onClick={() => setWiringOpen(true)}>
                  {t("Wire inputs")}
                </Button>
              )
            }
          >
            <Text c="dimmed">
              {t(
                "Conditions that operate the chart from the plant, such as a key switch. A chart obeys these or its panel, never both.",
              )}
            </Text>
            <SimpleGrid cols={{ base: 1, md: 3 }} spacing="xl" verticalSpacing="xs">
              {choice("source", t("A new run obeys"), {
                panel: t("Its operator panel"),
                wired: t("Its wired inputs"),
              })}
              {INPUTS.filter((name) => wiring[name] || given.source === "wired" || wiringOpen).map((name) => (
                <Code
                  key={name}
                  editing={editing}
                  element="options"
                  part={`wiring.${name}`}
                  label={name}
                  singleLine
                  value={wiring[name] ?? ""}
                  onChange={(text) => wire(name, text)}
                />
              ))}
            </SimpleGrid>
          </Section>
        </>
      ) : (
        <Section title={t("Steering from the plant")}>
          <SimpleGrid cols={{ base: 1, md: 3 }} spacing="xl">
            {condition("init_when", t("Stay at the start, with no actions, while"))}
            {condition("reset_when", t("Stay at the start while"))}
            {condition("pause_when", t("Pause while"))}
          </SimpleGrid>
        </Section>
      )}
    </Stack>
  );
}
