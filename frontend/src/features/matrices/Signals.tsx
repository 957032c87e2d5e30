import { t } from "i18next";
import { useMemo } from "react";
import { applyEdits, type Field, Grid } from "@/grid";
import { EVENTS, put, type Unit } from "./model";
import { useTagNames } from "./names";
import type { ViewProps } from "./parts";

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

export function Signals({ unit, marks, onChange }: ViewProps) {
  const options = useTagNames();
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
        fit: true,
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
        width: 460,
        cell: ([, text]) => ({ text, readOnly: true, muted: true }),
      },
    ],
    [unit, marks, options],
  );
  return (
    <Grid
      id="matrix-signals"
      label={t("Signals")}
      rows={SIGNALS}
      param="cell"
      columns={columns}
      onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
      help={t("All signals are optional.")}
    />
  );
}
