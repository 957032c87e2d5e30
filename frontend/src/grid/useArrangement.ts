import { useLocalStorage } from "@mantine/hooks";
import { useMemo, useState } from "react";
import { naturalWidth } from "./sizing";
import type { GridColumn, Sheet } from "./types";

interface Preferences {
  zoom: number;
  hidden: Record<string, boolean>;
  pinned: Record<string, boolean>;
  widths: Record<string, number>;
}

export interface Placed<Row> extends GridColumn<Row> {
  width: number;
  pinned: boolean;
  start: number;
}

const DEFAULTS: Preferences = { zoom: 1, hidden: {}, pinned: {}, widths: {} };
const MOST_PINNED = 0.65;
const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function compare(a: string, b: string): number {
  const difference = Number(a) - Number(b);
  return Number.isNaN(difference) ? collator.compare(a, b) : difference;
}

/** Which rows and columns show, in what order and size. None of it changes the document. */
export function useArrangement<Row>(
  id: string,
  rows: readonly Row[],
  all: readonly GridColumn<Row>[],
  room: number,
) {
  const [preferences, setPreferences] = useLocalStorage({
    key: `grid.${id}`,
    defaultValue: DEFAULTS,
    getInitialValueInEffect: false,
  });
  const [sort, setSort] = useState<{ column: string; sign: 1 | -1 } | null>(null);
  const [filter, setFilter] = useState("");

  const columns = useMemo(() => {
    const shown = all
      .filter((column) => !(preferences.hidden[column.key] ?? column.hidden))
      .map((column) => ({
        ...column,
        pinned: preferences.pinned[column.key] ?? column.pinned ?? false,
        width: Math.round((preferences.widths[column.key] ?? naturalWidth(column, rows)) * preferences.zoom),
        start: 0,
      }))
      .sort((a, b) => Number(b.pinned) - Number(a.pinned));
    shown.reduce((start, column) => Object.assign(column, { start }).start + column.width, 0);
    // On a narrow screen, pinned columns must leave room for the others to scroll by.
    for (const column of shown) column.pinned &&= !room || column.start + column.width <= room * MOST_PINNED;
    return shown as Placed<Row>[];
  }, [all, rows, preferences, room]);

  const order = useMemo(() => {
    const wanted = filter.trim().toLowerCase();
    const text = (column: GridColumn<Row>, index: number) => column.cell(rows[index] as Row, index).text;
    const kept = [...rows.keys()].filter(
      (index) => !wanted || all.some((column) => text(column, index).toLowerCase().includes(wanted)),
    );
    const by = all.find((column) => column.key === sort?.column);
    if (!by || !sort) return kept;
    return kept
      .map((index) => ({ index, key: text(by, index) }))
      .sort((a, b) => Number(!a.key) - Number(!b.key) || sort.sign * compare(a.key, b.key))
      .map(({ index }) => index);
  }, [rows, all, sort, filter]);

  const sheet = useMemo<Sheet>(() => {
    const row = (y: number) => order[y] ?? rows.length + y - order.length;
    return {
      height: order.length,
      width: columns.length,
      cell: (y, x) => columns[x]?.cell(rows[row(y)] as Row, row(y)) ?? { text: "", readOnly: true },
      ref: (y, x) => ({ row: row(y), column: columns[x]?.key ?? "" }),
    };
  }, [rows, order, columns]);

  return {
    columns,
    order,
    sheet,
    sort,
    setSort,
    filter,
    setFilter,
    zoom: preferences.zoom,
    hidden: all.filter((column) => preferences.hidden[column.key] ?? column.hidden),
    setZoom: (zoom: number) => setPreferences({ ...preferences, zoom: Math.round(zoom * 10) / 10 }),
    prefer: <Part extends "hidden" | "pinned" | "widths">(
      part: Part,
      key: string,
      value: Preferences[Part][string],
    ) => setPreferences((old) => ({ ...old, [part]: { ...old[part], [key]: value } })),
    reset: () => setPreferences(DEFAULTS),
  };
}

export type Arrangement<Row> = ReturnType<typeof useArrangement<Row>>;
