import type { Schema } from "@/api/types";

export type Recipe = Schema<"Recipe_Recipe">;
export type Procedure = Schema<"Recipe_Procedure">;
export type Element = Procedure["elements"][number];
export type ElementOf<Type extends Element["type"]> = Extract<Element, { type: Type }>;
export type PhaseStep = Schema<"Recipe_PhaseStep">;
export type Block = Schema<"Recipe_Block">;
export type Link = Schema<"Recipe_Link">;
export type Matrix = Schema<"Recipe_Matrix">;
export type Row = Schema<"Recipe_Row">;
export type Cell = Schema<"Recipe_Cell">;
export type Parameter = Schema<"Recipe_Parameter">;
export type Setting = Schema<"Recipe_Setting">;
export type Settings = Record<string, Setting>;
export type Overrides = Record<string, Settings>;
export type UnitNeed = Schema<"Recipe_UnitNeed">;
export type Formula = Schema<"Formula_Formula">;
export type Plant = Schema<"Core_Plant">;
export type Unit = Plant["units"][number];
export type Phase = Unit["phases"][number];

export const isStep = (element: Element) =>
  ["phase", "block", "instruction", "prompt", "addition", "timer", "sync"].includes(element.type);

export const isConnector = (element: Element) =>
  !isStep(element) && element.type !== "transition" && element.type !== "allocation";

/** The name by which the engine, and so expressions, know an element. */
export function elementName(element: Element): string {
  return element.name || (element.type === "phase" ? element.phase || element.imported_phase : "");
}

/** A copy with one key set; null removes it. */
export function withKey<Held>(
  record: Record<string, Held>,
  key: string,
  value: NoInfer<Held> | null,
): Record<string, Held> {
  return value === null
    ? Object.fromEntries(Object.entries(record).filter(([each]) => each !== key))
    : { ...record, [key]: value };
}
