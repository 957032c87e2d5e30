import type { Change, Finding } from "@/api";
import { told } from "@/locales";
import type { Cell } from "./types";

export type Marks = (...elements: string[]) => Pick<Cell, "mark" | "hint">;

/** Looks up the findings and differences of elements. An error outranks a warning, and that a change. */
export function marksOf(
  findings: readonly Finding[],
  changes: readonly Change[] = [],
  elementOf: (change: Change) => string | null | undefined = (change) => change.element,
): Marks {
  const marks = new Map<string | null | undefined, Pick<Cell, "mark" | "hint">>();
  for (const change of changes) {
    const hint = [
      told(change.field),
      change.change === "added" ? "" : `${change.old || "–"} → ${change.new || "–"}`,
    ];
    marks.set(elementOf(change), {
      mark: change.change === "added" ? "added" : "changed",
      hint: hint.join(" ").trim(),
    });
  }
  for (const mark of ["warning", "error"] as const)
    for (const { severity, element, message } of findings)
      if (severity === mark) marks.set(element, { mark, hint: told(message) });
  return (...elements) => elements.map((element) => marks.get(element)).find(Boolean) ?? {};
}
