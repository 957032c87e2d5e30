import type { ReactNode } from "react";
import type { Tone } from "@/ui";

/** A finding, a difference from another version, or a live check that is not met. */
export type CellMark = "error" | "warning" | "added" | "changed" | "unmet";

/** A cell is text: that is what is typed, copied, pasted, found and filled. */
export interface Cell {
  text: string;
  /** Drawn instead of the text. */
  display?: ReactNode;
  /** Its tooltip, and what a screen reader adds. */
  hint?: string;
  readOnly?: boolean;
  tone?: Tone;
  mark?: CellMark;
  muted?: boolean;
  /** Offered while typing. */
  options?: readonly string[];
  /** The text after a click or Space. */
  next?: string;
  /** The text after a right click or Shift+Space. */
  flipped?: string;
  /** Called by Enter or a double click, instead of editing the text. */
  open?: () => void;
}

export interface GridColumn<Row> {
  key: string;
  title: string;
  /** A second line under the title. */
  detail?: string;
  /** The least; a column widens for its title. */
  width?: number;
  /** It also widens for its longest cell. */
  fit?: boolean;
  align?: "center" | "end";
  pinned?: boolean;
  hidden?: boolean;
  /** Colours the whole column, as for the active step. */
  tone?: Tone;
  mark?: CellMark;
  hint?: string;
  cell: (row: Row, index: number) => Cell;
}

/** `row` is an index into `rows`, whatever the sorting. */
export interface CellRef {
  row: number;
  column: string;
}

export interface Edit extends CellRef {
  text: string;
}

export interface Selection extends CellRef {
  rows: number[];
  columns: string[];
}

export interface GridProps<Row> {
  /** Names the user's choice of columns and zoom in the browser's storage. */
  id: string;
  label: string;
  rows: readonly Row[];
  /** Keep its identity while nothing changes: rows are redrawn when it is new. */
  columns: readonly GridColumn<Row>[];
  /** One call is one undo step. Throw an Error to refuse it all; the grid shows the message. */
  onEdit?: (edits: Edit[]) => void;
  /** A paste may go past the last row, and then edits rows that `onEdit` must add. */
  grows?: boolean;
  onSelect?: (selection: Selection) => void;
  rowTone?: (row: Row, index: number) => Tone | undefined;
  /** Scrolled to whenever its identity changes, and selected if it names a row and a column. */
  reveal?: Partial<CellRef> | null;
  /** The parameter of the address that holds the selected cell. */
  param?: string;
  /** At the toolbar's start. */
  actions?: ReactNode;
  empty?: ReactNode;
  /** Under the grid, after the active cell's own hint. */
  help?: string;
  /** Without it the grid fills a flex column. */
  height?: number | string;
}

/** A place on the screen, after sorting, filtering, hiding and pinning. */
export interface Point {
  y: number;
  x: number;
}

export interface Box {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** The cells as they are shown. */
export interface Sheet {
  height: number;
  width: number;
  cell: (y: number, x: number) => Cell;
  ref: (y: number, x: number) => CellRef;
}
