import { Autocomplete, Checkbox, NativeSelect, NumberInput, TagsInput, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { applyEdits, type Field, Grid, Pane } from "@/grid";
import { useTagNames, useUnitNames } from "./Lists";
import { EVENTS, put, type Unit } from "./model";
import type { ViewProps } from "./parts";

type Settings = Unit["settings"];
type Signal = [key: string, about: string, written?: boolean];

const COMMANDS = [
  "Start",
  "Hold",
  "Resume",
  "Abort",
  "Continue",
  "Complete",
  "Reset",
  "Stop",
  "Ready to complete",
];
const SIGNALS: Signal[] = [
  ["enable", t("The unit may start while this is 1")],
  ["sequence_id", t("The sequence that a Start by tag runs")],
  ["batch_id", t("The batch ID of a Start by tag, or from an external source")],
  ["command", t("A command's code, taken when it changes")],
  ...COMMANDS.map(
    (command): Signal => [
      command.toLowerCase().replaceAll(" ", "_"),
      t("{{command}}, on a rising edge", { command: t(command) }),
    ],
  ),
  ["sync", t("The sync number to match, instead of partner units")],
  ...[...EVENTS, "EXT"].map(
    (event): Signal => [
      `event_${event.toLowerCase()}`,
      t("Jump event {{event}}, on a rising edge", { event }),
    ],
  ),
  ["jump_step", t("The number of the step that event EXT leads to")],
  ["state", t("The state's code"), true],
  ["status", t("The status word"), true],
  ["sequence", t("The running sequence's number"), true],
  ["step", t("The active step's number"), true],
  ["batch", t("The batch ID"), true],
  ["step_time", t("Seconds in the step"), true],
  ["total_time", t("Seconds since Start"), true],
  ["sync_number", t("The active step's sync number"), true],
  ["heartbeat", t("Rises in each cycle, so that the PLC can fail safe"), true],
];

const CHOICES = {
  output_mode: [
    t("Outputs that a step does not set"),
    { reset: t("Go to 0"), latch: t("Keep their values") },
  ],
  resume_mode: [
    t("After a hold"),
    { "at step": t("Resume at the step"), "from start": t("Resume from the start") },
  ],
  batch_source: [
    t("Batch IDs come from"),
    { internal: "Phaseline", external: t("The plant or another system") },
  ],
} as const;
const NUMBERS = {
  minimum_s: t("Minimum step time (s)"),
  monitoring_s: t("Monitoring time of each step (s); 0 is off"),
  restart_cycles: t("Cycles to wait after a restart"),
  longest_gap_s: t("Longest loss of connection that is no restart (s)"),
};
const SWITCHES = {
  hold_on_restart: t("Hold after a restart"),
  archive: t("Record each step"),
  automatic: t("Deploy in Automatic, so that other units can start it"),
};

export function UnitView({ unit, marks, onChange }: ViewProps) {
  const [options, units] = [useTagNames(), useUnitNames()];
  const columns = useMemo(
    (): Field<Signal, Unit>[] => [
      {
        key: "signal",
        title: t("Signal"),
        width: 140,
        pinned: true,
        cell: ([text]) => ({ text, readOnly: true }),
      },
      {
        key: "tag",
        title: t("Tag"),
        width: 220,
        cell: ([key]) => ({ text: unit.signals[key] ?? "", options, ...marks(`signal:${key}`) }),
        write: (copy, row, text) => put(copy.signals, SIGNALS[row]?.[0] ?? "", text || undefined),
      },
      {
        key: "way",
        title: t("Direction"),
        width: 80,
        cell: ([, , written]) => ({ text: written ? t("Written") : t("Read"), readOnly: true, muted: true }),
      },
      {
        key: "about",
        title: t("Meaning"),
        width: 380,
        cell: ([, text]) => ({ text, readOnly: true, muted: true }),
      },
    ],
    [unit, marks, options],
  );
  const disabled = !onChange;
  const change = (part: Partial<Unit>) => onChange?.({ ...unit, ...part }, Object.keys(part).join());
  const set = (key: string, value: unknown) =>
    onChange?.({ ...unit, settings: { ...unit.settings, [key]: value } }, key);
  const setting = (key: string) => unit.settings[key as keyof Settings];
  return (
    <>
      <Pane title={t("Settings")} width={380}>
        <Autocomplete
          label={t("Plant unit")}
          description={t("Other units name this one by it.")}
          data={units}
          disabled={disabled}
          value={unit.unit}
          onChange={(name) => change({ unit: name })}
        />
        <TextInput
          label={t("Group")}
          disabled={disabled}
          value={unit.group}
          onChange={(event) => change({ group: event.currentTarget.value })}
        />
        <TagsInput
          label={t("Sync partners")}
          data={units}
          splitChars={[]}
          disabled={disabled}
          value={unit.partners}
          onChange={(partners) => change({ partners })}
        />
        {Object.entries(CHOICES).map(([key, [label, choices]]) => (
          <NativeSelect
            key={key}
            label={label}
            disabled={disabled}
            data={Object.entries(choices).map(([value, text]) => ({ value, label: text }))}
            value={String(setting(key))}
            onChange={(event) => set(key, event.currentTarget.value)}
          />
        ))}
        {Object.entries(NUMBERS).map(([key, label]) => (
          <NumberInput
            key={key}
            label={label}
            disabled={disabled}
            allowNegative={false}
            allowDecimal={key.endsWith("_s")}
            value={Number(setting(key))}
            onChange={(value) => set(key, Number(value))}
          />
        ))}
        {Object.entries(SWITCHES).map(([key, label]) => (
          <Checkbox
            key={key}
            label={label}
            disabled={disabled}
            checked={Boolean(setting(key))}
            onChange={(event) => set(key, event.currentTarget.checked)}
          />
        ))}
      </Pane>
      <Grid
        id="matrix-signals"
        label={t("Signals")}
        rows={SIGNALS}
        columns={columns}
        onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
        help={t("All signals are optional.")}
      />
    </>
  );
}
