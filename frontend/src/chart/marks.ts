import { t } from "i18next";
import type { Change, Finding } from "@/api/types";
import { told } from "@/locales";
import { stateLook } from "@/ui/states";
import type { NodeMark } from "./model";

/** All that is drawn on a node besides the node itself. */
export interface Marks extends NodeMark {
  severity?: Finding["severity"];
  messages?: string[];
  change?: Change["change"];
}

const GRAVITY = ["info", "warning", "error"];

export const CHANGES = { added: t("Added"), removed: t("Removed"), changed: t("Changed"), moved: t("Moved") };

export function gatherMarks(
  live: Record<string, NodeMark | undefined>,
  findings: Finding[],
  changes: Change[],
): Map<string, Marks> {
  const all = new Map<string, Marks>(Object.entries(live).map(([id, mark]) => [id, { ...mark }]));
  const of = (id: string) => all.get(id) ?? (all.set(id, {}).get(id) as Marks);
  for (const { element, severity, message, code } of findings) {
    if (!element) continue;
    const marks = of(element);
    if (code === "uncovered") {
      marks.covered = false;
      continue;
    }
    if (GRAVITY.indexOf(severity) > GRAVITY.indexOf(marks.severity ?? "")) marks.severity = severity;
    marks.messages = [...(marks.messages ?? []), told(message)];
  }
  for (const { element, change, field } of changes) {
    // A field that was added is, for its element, a change.
    if (element && of(element).change !== "added") of(element).change = field ? "changed" : change;
  }
  return all;
}

/** The marks in words, for the table and for screen readers. */
export function describeMarks(marks: Marks): string[] {
  return [
    marks.state ? stateLook(marks.state).label : marks.active && t("Active"),
    marks.faulty && t("Faulty"),
    marks.forced && t("Forced"),
    marks.attention && t("Needs an operator"),
    marks.position && t("Ready to step"),
    marks.offered && t("Possible target"),
    marks.covered === false && t("Not reached by any test"),
    marks.note,
    marks.change && CHANGES[marks.change],
    ...(marks.messages ?? []),
  ].filter((each) => typeof each === "string" && each !== "") as string[];
}
