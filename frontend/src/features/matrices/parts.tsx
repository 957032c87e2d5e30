/** What the views of a matrix share. */
import { t } from "i18next";
import { type Cell, type Field, type Marks, textWidth } from "@/grid";
import { wordsOf } from "./codes";
import classes from "./matrices.module.css";
import { type Code, isParameter, type Port, TYPES, type Unit } from "./model";

export interface ViewProps {
  unit: Unit;
  marks: Marks;
  /** Absent where the view is read-only. */
  onChange?: (unit: Unit, merge?: string) => void;
  /** The parts of the element to show: ["Fill", "commands", "V1"]. */
  focus?: string[];
}

export const NO_MARKS: Marks = () => ({});

/** A long title wraps, so that several steps stay in view. */
export const widthFor = (title: string, least = 72) => Math.max(least, Math.min(130, textWidth(title)));

export function codeCell(code: Code | undefined, setpoint = ""): Cell {
  return {
    text: code ?? "",
    hint: code && `${wordsOf(code)} ${setpoint}`.trim(),
    display: code && (
      <>
        <span className={classes.code} data-code={code}>
          {code}
        </span>
        {setpoint && <span className={classes.setpoint}>{setpoint}</span>}
      </>
    ),
  };
}

export function portColumns(ports: Port[], marks: Marks, say = (text: string) => text): Field<Port, Unit>[] {
  return [
    {
      key: "port",
      title: t("Port"),
      width: 46,
      align: "end",
      pinned: true,
      cell: ({ port }) => ({ text: String(port), readOnly: true, muted: true }),
    },
    {
      key: "name",
      title: t("Module"),
      width: Math.max(110, ...ports.map(({ name }) => textWidth(say(name)))),
      pinned: true,
      cell: (port) => ({
        text: port.name,
        display: isParameter(port) ? (
          <span style={{ paddingLeft: 14 }}>{say(port.name)}</span>
        ) : (
          <b>{say(port.name)}</b>
        ),
        hint: [port.description, isParameter(port) ? TYPES[port.type] : port.group]
          .filter(Boolean)
          .join(" · "),
        readOnly: true,
        ...marks(
          `port:${port.name}`,
          `port:${port.name}/output`,
          `port:${port.name}/feedback`,
          `port:${port.name}/input`,
        ),
      }),
    },
  ];
}
