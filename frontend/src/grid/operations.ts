/** What a spreadsheet does with ranges. Nothing here knows React. */
import type { Box, Cell, Edit, Point, Sheet } from "./types";

export function boxOf(a: Point, b: Point): Box {
  return {
    top: Math.min(a.y, b.y),
    bottom: Math.max(a.y, b.y),
    left: Math.min(a.x, b.x),
    right: Math.max(a.x, b.x),
  };
}

export function span(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from + 1) }, (_, offset) => from + offset);
}

/** Excel would run such a text; with an apostrophe before it, it stays text. */
const FORMULA = /^(?![+-]?[\d.,]+$)\s*[=+\-@']/;

export function toClipboard(sheet: Sheet, box: Box): string {
  function field(text: string) {
    const inert = FORMULA.test(text) ? `'${text}` : text;
    return /[\t\n\r"]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  }
  const line = (y: number) => span(box.left, box.right).map((x) => field(sheet.cell(y, x).text));
  return span(box.top, box.bottom)
    .map((y) => `${line(y).join("\t")}\r\n`)
    .join("");
}

export function fromClipboard(content: string): string[][] {
  const text = content.replace(/\r\n?/g, "\n").replace(/\n$/, "");
  const rows: string[][] = [[]];
  for (const [, quoted, plain = "", end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy)) {
    // Excel quotes only what needs it, so the quotes of a plain "word" are part of the text.
    const escaped = quoted !== undefined && /[\t\n"]/.test(quoted);
    const value = quoted === undefined ? plain : escaped ? quoted.replaceAll('""', '"') : `"${quoted}"`;
    rows.at(-1)?.push(value.startsWith("'") && FORMULA.test(value.slice(1)) ? value.slice(1) : value);
    if (end === "") break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

function edits(
  sheet: Sheet,
  box: Box,
  text: (y: number, x: number, now: string) => string | undefined,
): Edit[] {
  return span(box.top, box.bottom).flatMap((y) =>
    span(box.left, box.right).flatMap((x) => {
      const cell = y < sheet.height ? sheet.cell(y, x) : undefined;
      const wanted = cell?.readOnly ? undefined : text(y, x, cell?.text ?? "");
      return wanted === undefined || wanted === cell?.text ? [] : [{ ...sheet.ref(y, x), text: wanted }];
    }),
  );
}

/** The block goes in at the range's corner, and is repeated if the range is a multiple of it. */
export function pasteBox(block: string[][], box: Box): Box {
  const reach = (size: number, selected: number) => (selected % size === 0 ? selected : size) - 1;
  const width = block.reduce((widest, row) => Math.max(widest, row.length), 1);
  return {
    ...box,
    bottom: box.top + reach(block.length, box.bottom - box.top + 1),
    right: box.left + reach(width, box.right - box.left + 1),
  };
}

export function paste(sheet: Sheet, box: Box, block: string[][]): Edit[] {
  const width = block.reduce((widest, row) => Math.max(widest, row.length), 1);
  return edits(sheet, box, (y, x) => block[(y - box.top) % block.length]?.[(x - box.left) % width]);
}

export function clear(sheet: Sheet, box: Box): Edit[] {
  return edits(sheet, box, () => "");
}

/** Numbers rise by one, texts get a rising number, and choices are copied. */
export function filled(cell: Cell, offset: number): string {
  const { text } = cell;
  if (!text || cell.next !== undefined || cell.options || /^(true|false|".*")$/i.test(text)) return text;
  const number = /^[+-]?\d+(?:([.,])(\d+))?$/.exec(text);
  if (number) {
    const [, separator = ".", decimals = ""] = number;
    return (Number(text.replace(",", ".")) + offset).toFixed(decimals.length).replace(".", separator);
  }
  const digits = /\d{1,9}$/.exec(text)?.[0] ?? "";
  return (
    text.slice(0, text.length - digits.length) + String(Number(digits) + offset).padStart(digits.length, "0")
  );
}

export function fillDown(sheet: Sheet, box: Box): Edit[] {
  const top = box.top === box.bottom ? box.top - 1 : box.top;
  if (top < 0) return [];
  return edits(sheet, { ...box, top: top + 1 }, (y, x) => filled(sheet.cell(top, x), y - top));
}

function pattern(text: string): RegExp {
  return new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "gi");
}

export function findAll(sheet: Sheet, text: string): Point[] {
  const wanted = text.toLowerCase();
  const columns = span(0, sheet.width - 1);
  return span(0, text ? sheet.height - 1 : -1).flatMap((y) =>
    columns.filter((x) => sheet.cell(y, x).text.toLowerCase().includes(wanted)).map((x) => ({ y, x })),
  );
}

export function replace(sheet: Sheet, points: Point[], text: string, replacement: string): Edit[] {
  return points.flatMap((point) =>
    edits(sheet, boxOf(point, point), (_y, _x, now) => now.replace(pattern(text), () => replacement)),
  );
}

const CHECKED = /^(1|true|yes|x|on|wahr|ja)$/i;

/** A check box, which reads what spreadsheets write for one. */
export function checkCell(checked: boolean): Cell {
  return { text: checked ? "TRUE" : "FALSE", next: checked ? "FALSE" : "TRUE", display: checked ? "☑" : "☐" };
}

export function isChecked(text: string): boolean {
  return CHECKED.test(text.trim());
}
