import type { ReactNode } from "react";

export interface Option {
  value: string;
  label: string;
}

export interface Column<Row> {
  /** The row's field, and the name that the server sorts and filters by. */
  key: string;
  title: string;
  render?: (row: Row) => ReactNode;
  /** What to sort and filter by where the rows are given; by default the field. */
  value?: (row: Row) => unknown;
  /** True, or the server's name for the order if that is not `key`. */
  sort?: boolean | string;
  /** A text filter with `*` and `?`, or a choice. */
  filter?: true | Option[];
  /** Several choices at once; the server gets the parameter once for each. */
  multiple?: boolean;
  /** The filter's query parameter, if that is not `key`. */
  param?: string;
  /** Off until the user turns it on. */
  hidden?: boolean;
  align?: "right";
  width?: number | string;
  nowrap?: boolean;
}

export const filterName = <Row>(column: Column<Row>) => column.param ?? column.key;
export const sortName = <Row>(column: Column<Row>) =>
  typeof column.sort === "string" ? column.sort : column.key;

export function cellValue<Row>(column: Column<Row>, row: Row): unknown {
  return column.value ? column.value(row) : (row as Record<string, unknown>)[column.key];
}

/** `*` is any run of characters and `?` any one. A pattern with neither matches anywhere in the text. */
export function matches(pattern: string, text: string): boolean {
  const [wanted, given] = [pattern.toLowerCase(), text.toLowerCase()];
  if (!/[*?]/.test(wanted)) return given.includes(wanted);
  // Only the last star is ever taken back, so no pattern takes exponential time as a RegExp could.
  let [at, star, resume] = [0, -1, 0];
  for (let index = 0; index < given.length; ) {
    if (wanted[at] === "*") [star, resume, at] = [at, index, at + 1];
    else if (wanted[at] === "?" || wanted[at] === given[index]) [at, index] = [at + 1, index + 1];
    else if (star < 0) return false;
    else [at, index] = [star + 1, ++resume];
  }
  return /^\**$/.test(wanted.slice(at));
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** Does to given rows what the server does to a list. */
export function selectRows<Row>(rows: Row[], columns: Column<Row>[], state: Record<string, string>): Row[] {
  const text = (column: Column<Row>, row: Row) => String(cellValue(column, row) ?? "");
  const passes = (column: Column<Row>, row: Row) => {
    const wanted = column.filter && state[filterName(column)];
    if (!wanted) return true;
    if (column.filter === true) return matches(wanted, text(column, row));
    return (column.multiple ? wanted.split(",") : [wanted]).includes(text(column, row));
  };
  const { search, ordering = "" } = state;
  const kept = rows.filter(
    (row) =>
      columns.every((column) => passes(column, row)) &&
      (!search || columns.some((column) => matches(search, text(column, row)))),
  );
  const by = columns.find((column) => sortName(column) === ordering.replace(/^-/, ""));
  if (!by) return kept;
  const sign = ordering.startsWith("-") ? -1 : 1;
  return kept.sort((a, b) => {
    const [x, y] = [cellValue(by, a), cellValue(by, b)];
    return (
      sign *
      (typeof x === "number" && typeof y === "number" ? x - y : collator.compare(text(by, a), text(by, b)))
    );
  });
}
