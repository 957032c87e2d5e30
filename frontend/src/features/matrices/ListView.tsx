import { Button } from "@mantine/core";
import { IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { applyEdits, type CellRef, changed, type Field, Grid, type Selection } from "@/grid";
import { IconButton, notifyProblem } from "@/ui";
import type { Unit } from "./model";
import type { ViewProps } from "./parts";

interface Props<Row> extends Pick<ViewProps, "unit" | "onChange"> {
  id: string;
  label: string;
  addLabel: string;
  empty: string;
  list: (unit: Unit) => Row[];
  columns: Field<Row, Unit>[];
  add: (copy: Unit) => void;
  remove: (copy: Unit, row: Row) => void;
  focus?: Partial<CellRef>;
  actions?: (selection: Selection, attempt: (change: (copy: Unit) => number) => void) => ReactNode;
  pane?: (row: Row, index: number) => ReactNode;
}

/** A list of the unit that rows can be added to, pasted into and deleted from. */
export function ListView<Row>(props: Props<Row>) {
  const { unit, onChange, list, columns, add, focus } = props;
  const [selection, setSelection] = useState<Selection>();
  const [reveal, setReveal] = useState<Partial<CellRef>>();
  const rows = list(unit);
  const row = selection && rows[selection.row];

  const onFocus = useEffectEvent(setReveal);
  useEffect(() => onFocus(focus), [focus]);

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
        reveal={reveal}
        onSelect={setSelection}
        onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits, reach)))}
        empty={props.empty}
        actions={
          onChange && (
            <>
              <Button
                variant="default"
                leftSection={<IconPlus size={15} />}
                onClick={() => attempt((copy) => reach(copy, rows.length))}
              >
                {props.addLabel}
              </Button>
              <IconButton
                label={t("Delete the selected rows")}
                icon={IconTrash}
                disabled={!row}
                onClick={() => attempt(removeSelected)}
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
