// biome-ignore-all lint/a11y/useSemanticElements: a table's own layout cannot be virtualised both ways.
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus and names its active cell.
import { t } from "i18next";
import { type CSSProperties, memo, type PointerEvent, type ReactNode } from "react";
import type { Tone } from "@/ui";
import classes from "./grid.module.css";
import { span } from "./operations";
import type { CellMark } from "./types";
import type { Placed } from "./useArrangement";

/** The pinned columns are always drawn; of the others, those from `first` to `last`. */
export interface Window<Row> {
  columns: Placed<Row>[];
  pinned: number;
  first: number;
  last: number;
}

const MARKS: Record<CellMark, () => string> = {
  error: () => t("Error"),
  warning: () => t("Warning"),
  added: () => t("Added"),
  changed: () => t("Changed"),
  unmet: () => t("Not met"),
};

function draw<Row>(
  window: Window<Row>,
  cell: (column: Placed<Row>, x: number, style: CSSProperties) => ReactNode,
) {
  const { columns, pinned, first, last } = window;
  return [...span(0, pinned - 1), ...span(Math.max(first, pinned), last)].map((x) => {
    const column = columns[x];
    return column && cell(column, x, { left: column.start, width: column.width });
  });
}

interface RowProps<Row> extends Window<Row> {
  gridId: string;
  row: Row;
  index: number;
  y: number;
  top: number;
  tone?: Tone;
  /** The selected columns of this row and its active one; -1 for none. */
  left: number;
  right: number;
  active: number;
  editor?: ReactNode;
}

interface CellProps<Row> extends Pick<RowProps<Row>, "gridId" | "row" | "index" | "y" | "tone" | "editor"> {
  column: Placed<Row>;
  x: number;
  lastPinned: boolean;
  selected: boolean;
  active: boolean;
}

function OneCell<Row>(props: CellProps<Row>) {
  const { column, x, y } = props;
  const cell = column.cell(props.row, props.index);
  const note = [cell.mark && MARKS[cell.mark](), cell.hint].filter(Boolean).join(": ");
  return (
    <div
      id={`${props.gridId}-${y}-${x}`}
      role="gridcell"
      aria-colindex={x + 1}
      aria-selected={props.selected}
      aria-readonly={cell.readOnly}
      title={note || (cell.text.length * 7 > column.width ? cell.text : undefined)}
      className={classes.cell}
      style={{ left: column.start, width: column.width }}
      data-y={y}
      data-x={x}
      data-column={column.key}
      data-pinned={column.pinned ? (props.lastPinned ? "last" : "") : undefined}
      data-align={column.align}
      data-active={props.active || undefined}
      data-tone={cell.tone ?? column.tone ?? props.tone}
      data-mark={cell.mark}
      data-muted={cell.muted || undefined}
      data-clickable={(cell.next !== undefined && !cell.readOnly) || undefined}
    >
      {props.editor || <span className={classes.text}>{cell.display ?? cell.text}</span>}
    </div>
  );
}

// Scrolling sideways draws only the cells that come into view.
const GridCell = memo(OneCell) as typeof OneCell;

function Cells<Row>(props: RowProps<Row>) {
  const { gridId, row, index, y, tone, active } = props;
  return (
    <div role="row" aria-rowindex={y + 2} className={classes.row} style={{ top: props.top }}>
      {draw(props, (column, x) => (
        <GridCell
          key={column.key}
          {...{ gridId, row, index, y, x, tone, column }}
          lastPinned={x === props.pinned - 1}
          selected={props.left <= x && x <= props.right}
          active={x === active}
          editor={x === active && props.editor}
        />
      ))}
    </div>
  );
}

export const GridRow = memo(Cells) as typeof Cells;

interface HeaderProps<Row> extends Window<Row> {
  height: number;
  left: number;
  right: number;
  sort: { column: string; sign: number } | null;
  onResize: (key: string, width: number) => void;
}

export function GridHeader<Row>({ height, left, right, sort, onResize, ...window }: HeaderProps<Row>) {
  function resize(event: PointerEvent<HTMLElement>, column: Placed<Row>) {
    const handle = event.currentTarget;
    if (event.type === "pointerdown") handle.setPointerCapture(event.pointerId);
    else if (handle.hasPointerCapture(event.pointerId) && handle.parentElement)
      onResize(column.key, Math.max(28, event.clientX - handle.parentElement.getBoundingClientRect().left));
  }
  return (
    <div role="row" aria-rowindex={1} className={classes.header} style={{ height }}>
      {draw(window, (column, x, style) => {
        const sign = sort?.column === column.key ? sort.sign : 0;
        return (
          <div
            key={column.key}
            role="columnheader"
            aria-colindex={x + 1}
            aria-sort={sign ? (sign > 0 ? "ascending" : "descending") : undefined}
            title={[column.title, column.detail, column.hint].filter(Boolean).join("\n")}
            className={classes.cell}
            style={style}
            data-y={-1}
            data-x={x}
            data-pinned={column.pinned ? (x === window.pinned - 1 ? "last" : "") : undefined}
            data-align={column.align}
            data-within={(left <= x && x <= right) || undefined}
            data-tone={column.tone}
            data-mark={column.mark}
          >
            <span className={classes.title}>
              {column.title}
              {sign !== 0 && (sign > 0 ? " ↑" : " ↓")}
            </span>
            {column.detail && <span className={classes.detail}>{column.detail}</span>}
            <span
              className={classes.resize}
              onPointerDown={(event) => resize(event, column)}
              onPointerMove={(event) => resize(event, column)}
            />
          </div>
        );
      })}
    </div>
  );
}
