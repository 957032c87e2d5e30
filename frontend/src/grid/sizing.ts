/** How wide a column is until the user drags it, and how many lines its title takes. */
import type { GridColumn } from "./types";

const LETTER = 7;
const PADDING = 14;
const WIDEST = 320;
const MOST_LINES = 3;

/** An estimate: measuring would change the widths once the font has loaded. */
export const textWidth = (text: string) => Math.min(WIDEST, LETTER * text.length + PADDING + 6);

export function linesOf(title: string, width: number): number {
  const room = (width - PADDING) / LETTER;
  let [lines, used] = [1, -1];
  for (const { length } of title.split(" ")) {
    used += length + 1;
    if (used > room && used > length) [lines, used] = [lines + 1, length];
  }
  return lines;
}

export const headerLines = (title: string, width: number) => Math.min(MOST_LINES, linesOf(title, width));

export function naturalWidth<Row>(column: GridColumn<Row>, rows: readonly Row[]): number {
  const texts = column.fit ? rows.map((row, index) => column.cell(row, index).text) : [];
  let width = [...column.title.split(" "), ...texts].reduce(
    (most, text) => Math.max(most, textWidth(text)),
    column.width ?? 120,
  );
  while (width < WIDEST && linesOf(column.title, width) > MOST_LINES) width += 10;
  return width;
}
