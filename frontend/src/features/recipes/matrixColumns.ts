/** A matrix as the grid shows it: each phase has a column that switches it on, then one for each value. */
import { t } from "i18next";
import type { Cell, GridColumn } from "@/grid";
import { joined } from "./graph";
import type { Equipment, Slot } from "./model/equipment";
import type { Level } from "./model/levels";
import { type Column, cellId, cellStep } from "./model/matrix";
import type { Matrix, Row } from "./model/types";
import { labelOf } from "./words";

export const keyOf = (column: Column, slot?: string) => JSON.stringify([column.id, slot]);

/** The matrix column and the value that a grid column's key stands for. */
export function parseKey(matrix: Matrix, key: string): { column?: Column; slot?: string } {
  const [id, slot] = key.startsWith("[") ? (JSON.parse(key) as [string, string | null]) : [];
  return { column: matrix.columns.find((each) => each.id === id), slot: slot ?? undefined };
}

interface Cells {
  name: (row: Row) => Cell;
  step: (row: Row, column: Column, id: string) => Cell;
  value: (row: Row, column: Column, slot: Slot, id: string) => Cell;
}

export function matrixColumns(
  level: Level,
  matrix: Matrix,
  equipment: Equipment,
  cells: Cells,
): GridColumn<Row>[] {
  const phases = matrix.columns.flatMap((column): GridColumn<Row>[] => {
    const slotsIn = new Map(
      matrix.rows
        .filter((row) => row.cells[column.id]?.active)
        .map((row) => {
          const step = cellStep(row, column);
          return [
            row,
            equipment.slots({ ...step, settings: { ...step.settings, ...level.overrides[step.id] } }, level),
          ];
        }),
    );
    const all = [...equipment.slots(column, level), ...[...slotsIn.values()].flat()].filter(
      (slot) => slot.free,
    );
    const values = all.filter((slot, index) => all.findIndex((each) => each.name === slot.name) === index);
    return [
      {
        key: keyOf(column),
        title: labelOf(column),
        detail: joined(column.unit || level.unit),
        width: 124,
        align: "center",
        cell: (row) => cells.step(row, column, cellId(row, column)),
      },
      ...values.map(
        ({ name, unit, type }): GridColumn<Row> => ({
          key: keyOf(column, name),
          title: name,
          detail: joined(labelOf(column), type === "duration" ? "s" : unit),
          width: 112,
          align: "end",
          cell(row) {
            const slot = slotsIn.get(row)?.find((each) => each.name === name);
            return slot ? cells.value(row, column, slot, cellId(row, column)) : { text: "", readOnly: true };
          },
        }),
      ),
    ];
  });
  return [
    {
      key: "number",
      title: t("Step"),
      width: 56,
      align: "end",
      pinned: true,
      cell: (_, index) => ({ text: String(index + 1), readOnly: true }),
    },
    { key: "name", title: t("Name"), width: 170, pinned: true, cell: cells.name },
    ...phases,
  ];
}
