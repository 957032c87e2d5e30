/** The three views with a column for each step: commands, sequences and jumps. */

import { NativeSelect } from "@mantine/core";
import { t } from "i18next";
import { useMemo, useState } from "react";
import { useFocus } from "@/editing";
import { AddButton, applyEdits, type CellRef, changed, type Field, Grid, type Marks, pick } from "@/grid";
import { notifyProblem, useParam } from "@/ui";
import { flippedCode, nextCode, parseCode } from "./codes";
import {
  addModule,
  addPosition,
  addStep,
  EVENTS,
  own,
  type Port,
  portsOf,
  put,
  type Route,
  routesOf,
  type Step,
  type Unit,
} from "./model";
import { codeCell, portColumns, type ViewProps, widthFor } from "./parts";

function stepColumn<Row>(step: Step, marks: Marks, unused = false): Omit<Field<Row, Unit>, "cell"> {
  const { mark, hint } = marks(`step:${step.name}`);
  const about = [
    unused && t("in no sequence"),
    step.request && t("request"),
    step.sync > 0 && t("sync {{number}}", { number: step.sync }),
  ];
  const detail = [step.number, ...about].filter(Boolean).join(" · ");
  return {
    key: `step:${step.name}`,
    title: step.name,
    detail,
    width: widthFor(step.name, unused ? 130 : undefined),
    align: "center",
    mark,
    hint: hint ?? step.description,
  };
}

/** Operators do not see hidden steps and sequences. */
type Props = ViewProps & { operator?: boolean };

export function StepView({ unit, marks, onChange, focus, operator }: Props) {
  const [only, setOnly] = useParam("only");
  const [reveal, setReveal] = useState<Partial<CellRef>>();
  const ports = useMemo(() => portsOf(unit), [unit]);
  const routes = routesOf(unit).filter((route) => !(operator && route.sequence?.hidden));
  const columns = useMemo((): Field<Port, Unit>[] => {
    const used = routesOf(unit).find(({ name }) => name === only)?.positions;
    const placed = new Set(routesOf(unit).flatMap((route) => route.positions.map((each) => each.step)));
    const shown = (step: Step) =>
      !(operator && step.hidden) && (used?.some((each) => each.step === step.name) ?? true);
    return [
      ...portColumns(ports, marks),
      {
        key: "description",
        title: t("Description"),
        width: 170,
        cell: (port) => ({ text: port.description, readOnly: true, muted: true }),
      },
      ...unit.steps.flatMap((step, index): Field<Port, Unit>[] =>
        shown(step)
          ? [
              {
                ...stepColumn(step, marks, !placed.has(step.name)),
                cell: ({ name }) => {
                  const code = own(step.commands, name);
                  return {
                    ...codeCell(code),
                    next: nextCode(code),
                    flipped: flippedCode(code),
                    ...marks(`step:${step.name}/commands/${name}`),
                  };
                },
                write: (copy, row, text) =>
                  put(copy.steps[index]?.commands ?? {}, ports[row]?.name ?? "", parseCode(text)),
              },
            ]
          : [],
      ),
    ];
  }, [unit, ports, marks, only, operator]);
  useFocus(focus, ([step, , port]) =>
    setReveal({ row: ports.findIndex(({ name }) => name === port), column: `step:${step}` }),
  );

  function add(what: (copy: Unit) => void, place: (copy: Unit) => Partial<CellRef>) {
    try {
      const copy = changed(unit, what);
      onChange?.(copy);
      setReveal(place(copy));
    } catch (failure) {
      notifyProblem(failure);
    }
  }

  return (
    <Grid
      id="matrix"
      label={t("Matrix")}
      rows={ports}
      columns={columns}
      param="cell"
      reveal={reveal}
      onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
      empty={t(
        "Rows are the unit's valves and motors, columns its steps. Add them under Modules, with their tags, or import a spreadsheet.",
      )}
      actions={
        <>
          <NativeSelect
            aria-label={t("Steps to show")}
            data={[
              { value: "", label: t("All steps") },
              ...routes.map(({ name, label }) => ({
                value: name,
                label: t("Steps of {{label}}", { label }),
              })),
            ]}
            value={only}
            onChange={(event) => setOnly(event.currentTarget.value)}
          />
          {onChange && (
            <>
              <AddButton
                label={t("Add step")}
                disabled={Boolean(only)}
                onClick={() => add(addStep, (copy) => ({ column: `step:${copy.steps.at(-1)?.name}` }))}
              />
              <AddButton
                label={t("Add module")}
                onClick={() => add(addModule, () => ({ row: ports.length }))}
              />
            </>
          )}
        </>
      }
      help={
        onChange
          ? t(
              "Click or Space cycles a command; a right click or Shift+Space flips its value. S sets, C checks, O checks as one of several.",
            )
          : t("S sets, C checks, O checks as one of several; the digit is the value.")
      }
    />
  );
}

export function SequenceView({ unit, marks, onChange, operator }: Props) {
  const routes = useMemo(
    () => routesOf(unit).filter((route) => !(operator && route.sequence?.hidden)),
    [unit, operator],
  );
  const columns = useMemo(
    (): Field<Route, Unit>[] => [
      {
        key: "name",
        title: t("Sequence"),
        width: 190,
        fit: true,
        pinned: true,
        cell: ({ name, label, sequence }) => ({
          text: label,
          readOnly: true,
          muted: !sequence,
          ...marks(`sequence:${name}`),
        }),
      },
      ...unit.steps
        .filter((step) => !(operator && step.hidden))
        .map(
          (step): Field<Route, Unit> => ({
            ...stepColumn(step, marks),
            cell: ({ positions }) => {
              const places = positions.flatMap((each, index) => (each.step === step.name ? [index + 1] : []));
              return {
                text: places.join(", "),
                next: "+",
                flipped: "-",
                tone: places.length ? "held" : undefined,
              };
            },
            write: (copy, row, text) => {
              const positions = routesOf(copy)[row]?.positions ?? [];
              const last = positions.findLastIndex((each) => each.step === step.name);
              if (text === "+") addPosition(positions, step.name);
              else if (text === "-") positions.splice(last, Number(last >= 0));
              else if (text === "")
                positions.splice(0, positions.length, ...positions.filter((each) => each.step !== step.name));
              else throw new Error(t("Click to append the step. To move it, open the sequence on the left."));
            },
          }),
        ),
    ],
    [unit, marks, operator],
  );
  return (
    <Grid
      id="matrix-sequences"
      label={t("Steps of each sequence")}
      rows={routes}
      columns={columns}
      param="cell"
      onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
      help={
        onChange &&
        t("Click or Space appends a step to a sequence; a right click takes its last position out.")
      }
    />
  );
}

export function JumpView({ unit, marks, onChange, focus, operator }: Props) {
  const columns = useMemo((): Field<string, Unit>[] => {
    const options = unit.steps.map(({ name }) => name);
    const title = (event: string) =>
      event.startsWith("RB") ? t("Return {{event}}", { event }) : t("Event {{event}}", { event });
    return [
      {
        key: "event",
        title: t("Event"),
        width: 110,
        pinned: true,
        cell: (event) => ({ text: title(event), readOnly: true }),
      },
      {
        key: "tag",
        title: t("Rising edge of"),
        width: 170,
        cell: (event) => ({
          text: unit.signals[`event_${event.toLowerCase()}`] ?? "",
          readOnly: true,
          muted: true,
        }),
      },
      ...unit.steps.flatMap((step, index): Field<string, Unit>[] =>
        operator && step.hidden
          ? []
          : [
              {
                ...stepColumn(step, marks),
                width: widthFor(step.name, 110),
                fit: true,
                cell: (event) => ({
                  text: step.jumps[event] ?? "",
                  options,
                  ...marks(`step:${step.name}/jumps/${event}`),
                }),
                write: (copy, row, text) =>
                  put(
                    copy.steps[index]?.jumps ?? {},
                    EVENTS[row] ?? "",
                    text ? pick(options, text) : undefined,
                  ),
              },
            ],
      ),
    ];
  }, [unit, marks, operator]);
  const reveal = useMemo(
    () => focus && { row: EVENTS.indexOf(focus[2] ?? ""), column: `step:${focus[0]}` },
    [focus],
  );
  return (
    <Grid
      id="matrix-jumps"
      label={t("Jumps")}
      rows={EVENTS}
      columns={columns}
      param="cell"
      reveal={reveal}
      onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
      help={t(
        "A cell names the step that the event leads to. A jump by event 1 to 9 stores the returns of the step that it leaves.",
      )}
    />
  );
}
