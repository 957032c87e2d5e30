/** Columns that write into a document, for grids that edit one. */
import { t } from "i18next";
import { decimalSeparator } from "@/ui";
import type { Edit, GridColumn } from "./types";

export interface Field<Row, Doc> extends GridColumn<Row> {
  /** Changes a copy of the document. Throws an Error in words for the user. */
  write?: (document: Doc, row: number, text: string) => void;
}

export function changed<Doc>(document: Doc, change: (copy: Doc) => void): Doc {
  const copy = structuredClone(document);
  change(copy);
  return copy;
}

/** All of the edits or none. `reach` adds rows up to an index. */
export function applyEdits<Row, Doc>(
  document: Doc,
  fields: readonly Field<Row, Doc>[],
  edits: Edit[],
  reach?: (copy: Doc, row: number) => void,
): Doc {
  const byKey = new Map(fields.map((field) => [field.key, field]));
  return changed(document, (copy) => {
    for (const { row, column, text } of edits) {
      const field = byKey.get(column);
      try {
        reach?.(copy, row);
        field?.write?.(copy, row, text.trim());
      } catch (failure) {
        const place = t("Row {{row}}, {{column}}", { row: row + 1, column: field?.title });
        throw new Error(`${place}: ${(failure as Error).message}`);
      }
    }
  });
}

export function numberText(value: number | null | undefined): string {
  return value === null || value === undefined ? "" : String(value).replace(".", decimalSeparator);
}

/** Takes either decimal mark, but refuses 1,250 where the comma may also group thousands. */
export function parseNumber(text: string, least = Number.NEGATIVE_INFINITY): number {
  const mark = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/.exec(text)?.[1];
  if (mark && mark !== decimalSeparator)
    throw new Error(t("{{text}} is ambiguous. Leave out the separator, or add a 0.", { text }));
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(text)
    ? Number(text.replace(",", "."))
    : Number.NaN;
  if (!Number.isFinite(value)) throw new Error(t("“{{text}}” is not a number.", { text }));
  if (value < least) throw new Error(t("It must be at least {{least}}.", { least }));
  return value;
}

export function parseWhole(text: string, least = 0): number {
  const value = parseNumber(text, least);
  if (!Number.isSafeInteger(value)) throw new Error(t("{{text}} is not a whole number.", { text }));
  return value;
}

export const sameName = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();

/** The name as the list spells it. */
export function pick(names: readonly string[], text: string): string {
  const name = names.find((each) => sameName(each, text));
  if (name === undefined) throw new Error(t("“{{text}}” is not in the list.", { text }));
  return name;
}

export function requireFree(name: string, old: string, taken: readonly { name: string }[]): void {
  if (!name) throw new Error(t("A name is needed."));
  if (!sameName(name, old) && taken.some((each) => sameName(each.name, name)))
    throw new Error(t("The name {{name}} is taken.", { name }));
}

export function freeName(stem: string, taken: readonly { name: string }[]): string {
  const names = new Set(taken.map((each) => each.name.toLowerCase()));
  let number = taken.length + 1;
  while (names.has(`${stem}${number}`.toLowerCase())) number++;
  return `${stem}${number}`;
}

/** Moves the chosen items as one block, as far as the list allows. Gives the new index of the first. */
export function move<Item>(list: Item[], indexes: readonly number[], by: number): number {
  const chosen = new Set(indexes);
  const block = list.filter((_, index) => chosen.has(index));
  const rest = list.filter((_, index) => !chosen.has(index));
  const at = Math.max(0, Math.min(Math.min(...indexes) + by, rest.length));
  list.splice(0, list.length, ...rest.toSpliced(at, 0, ...block));
  return at;
}
