/** A matrix: its columns are phases or operations, and its rows the steps. */
import {
  type Block,
  type Cell,
  type Matrix,
  type Overrides,
  type PhaseStep,
  type Row,
  withKey,
} from "./types";

export type Column = PhaseStep | Block;

export const NO_CELL: Cell = { active: false, strategy: null, settings: {}, durations: {}, overrides: {} };

export const cellId = (row: Row, column: Column) => `${row.id}.${column.id}`;

export function mergeOverrides(below: Overrides, above: Overrides): Overrides {
  return Object.fromEntries(
    Object.keys({ ...below, ...above }).map((path) => [path, { ...below[path], ...above[path] }]),
  );
}

/** The step that a cell stands for: its column with what the row overrides. */
export function cellStep(row: Row, column: Column): Column {
  const cell = row.cells[column.id] ?? NO_CELL;
  const shared = { id: cellId(row, column), settings: { ...column.settings, ...cell.settings } };
  if (column.type === "block")
    return { ...column, ...shared, overrides: mergeOverrides(column.overrides, cell.overrides) };
  const ownStrategy = cell.strategy !== null && cell.strategy !== column.strategy;
  return {
    ...column,
    ...shared,
    durations: { ...column.durations, ...cell.durations },
    ...(ownStrategy && { strategy: cell.strategy, settings: cell.settings }),
  };
}

export function findCell(matrix: Matrix, id: string): { row: Row; column: Column; cell: Cell } | undefined {
  for (const row of matrix.rows) {
    const column = id.startsWith(`${row.id}.`) && matrix.columns.find((each) => cellId(row, each) === id);
    if (column) return { row, column, cell: row.cells[column.id] ?? NO_CELL };
  }
}

/** A cell that is switched off keeps its settings. */
export function changeCell(matrix: Matrix, rowId: string, columnId: string, part: Partial<Cell>): Matrix {
  const rows = matrix.rows.map((row) =>
    row.id === rowId
      ? { ...row, cells: { ...row.cells, [columnId]: { ...(row.cells[columnId] ?? NO_CELL), ...part } } }
      : row,
  );
  return { ...matrix, rows };
}

/** Another phase or strategy has other tags, so the cells' values go with the old one. */
export function changeColumn(matrix: Matrix, column: Column): Matrix {
  const old = matrix.columns.find((each) => each.id === column.id);
  const columns = matrix.columns.map((each) => (each === old ? column : each));
  if (old?.type !== "phase" || column.type !== "phase") return { ...matrix, columns };
  const outdated = (cell: Cell) =>
    old.phase !== column.phase ||
    (old.strategy !== column.strategy && (cell.strategy ?? old.strategy) === old.strategy);
  const rows = matrix.rows.map((row) => {
    const cell = row.cells[column.id];
    return cell && outdated(cell)
      ? { ...row, cells: { ...row.cells, [column.id]: { ...cell, strategy: null, settings: {} } } }
      : row;
  });
  return { columns, rows };
}

export function removeColumn(matrix: Matrix, id: string): Matrix {
  return {
    columns: matrix.columns.filter((each) => each.id !== id),
    rows: matrix.rows.map((row) => ({ ...row, cells: withKey(row.cells, id, null) })),
  };
}

export function moved<Item>(items: Item[], item: Item, by: number): Item[] {
  const at = items.indexOf(item);
  return items.toSpliced(at, 1).toSpliced(Math.max(0, at + by), 0, item);
}
