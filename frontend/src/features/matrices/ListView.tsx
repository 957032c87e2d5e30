import { type ReactNode, useMemo, useState } from "react";
import { useFocus } from "@/editing";
import { applyEdits, type CellRef, changed, type Field, Grid, RowActions, type Selection } from "@/grid";
import { notifyProblem } from "@/ui";
import type { Unit } from "./model";
import type { ViewProps } from "./parts";

interface Props<Row> extends Pick<ViewProps, "unit" | "onChange"> {
  id: string;
  label: string;
  addLabel: string;
  empty: string;
  help?: string;
  list: (unit: Unit) => Row[];
  columns: Field<Row, Unit>[];
  add: (copy: Unit) => void;
  remove: (copy: Unit, row: Row) => void;
  focus?: Partial<CellRef>;
  actions?: (selection: Selection, attempt: (change: (copy: Unit) => number) => void) => ReactNode;
  pane?: (row: Row, index: number) => ReactNode;
}

/** The cell of the element that a finding names. */
export function useFoundCell(focus: string[] | undefined, rows: { name: string }[]) {
  const row = rows.findLastIndex(({ name }) => name === focus?.[0]);
  return useMemo(() => (focus && row >= 0 ? { row, column: focus[1] ?? "name" } : undefined), [focus, row]);
}

/** A list of the unit that rows can be added to, pasted into and deleted from. */
export function ListView<Row>(props: Props<Row>) {
  const { unit, onChange, list, columns, add, focus } = props;
  const [selection, setSelection] = useState<Selection>();
  const [reveal, setReveal] = useState<Partial<CellRef>>();
  const rows = list(unit);
  const row = selection && rows[selection.row];

  useFocus(focus, setReveal);

  /** `change` gives the row to select afterwards. */
  function attempt(change: (copy: Unit) => number) {
    try {
      onChange?.(changed(unit, (copy) => setReveal({ row: change(copy), column: "name" })));
    } catch (failure) {
      notifyProblem(failure);
    }
  }

  function reach(copy: Unit, last: number): number {
    while (list(copy).length <= last) add(copy);
    return last;
  }

  function removeSelected(copy: Unit): number {
    for (const each of list(copy).filter((_, index) => selection?.rows.includes(index)))
      props.remove(copy, each);
    return Math.min(selection?.row ?? 0, list(copy).length - 1);
  }

  return (
    <>
      <Grid
        id={props.id}
        label={props.label}
        rows={rows}
        columns={columns}
        grows
        param="cell"
        help={props.help}
        reveal={reveal}
        onSelect={setSelection}
        onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits, reach)))}
        empty={props.empty}
        actions={
          onChange && (
            <>
              <RowActions
                addLabel={props.addLabel}
                selected={Boolean(row)}
                onAdd={() => attempt((copy) => reach(copy, rows.length))}
                onDelete={() => attempt(removeSelected)}
              />
              {row && props.actions?.(selection, attempt)}
            </>
          )
        }
      />
      {row && props.pane?.(row, selection.row)}
    </>
  );
}
