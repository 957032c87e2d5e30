/** A level of a recipe as the canvas draws it. */
import { t } from "i18next";
import type { Graph, GraphNode, Line } from "@/chart";
import { formatLimits, formatTyped } from "@/ui";
import type { Equipment, Slot } from "./model/equipment";
import { enter, type Level, members } from "./model/levels";
import { type Element, elementName, isStep } from "./model/types";
import { ALLOCATIONS, kindOf, labelOf, TYPES } from "./words";

export function slotText(slot: Slot): string {
  return slot.expression || formatTyped(slot.value, slot.type, slot.unit);
}

export const joined = (...parts: (string | null | undefined | false)[]) => parts.filter(Boolean).join(" · ");

function subtitleOf(element: Element, level: Level): string {
  switch (element.type) {
    case "phase":
      if (!element.phase) return element.imported_phase ? t("Not mapped yet") : t("Choose a phase");
      return (
        joined(
          element.unit || level.unit,
          elementName(element) !== element.phase && element.phase,
          element.strategy,
        ) || t("No unit")
      );
    case "block":
      return joined(
        element.template ? t("Template {{name}}", { name: element.template }) : kindOf(element),
        element.unit,
      );
    case "transition":
      return element.condition.trim() || (element.untranslated ? `? ${element.untranslated}` : "TRUE");
    case "instruction":
    case "prompt":
      return element.text || kindOf(element);
    case "addition":
      return element.material || element.text || kindOf(element);
    case "sync":
      return element.group || kindOf(element);
    default:
      return element.type === "timer" && element.name ? kindOf(element) : "";
  }
}

function linesOf(element: Element, level: Level, equipment: Equipment): Line[] {
  if (element.type === "allocation")
    return Object.entries(element.actions).map(([unit, action]) => ({
      label: ALLOCATIONS[action],
      value: unit,
    }));
  if (element.type === "prompt")
    return [{ label: t("Answer"), value: formatLimits(element) || element.choices.join(", ") }];
  if (element.type === "phase" && !element.phase) {
    return element.imported_parameters.map((each) => ({
      label: each.name,
      value: formatTyped(each.value, each.type, each.unit),
    }));
  }
  const values = equipment
    .slots(element, level)
    .map((slot) => ({ label: slotLabel(element, slot), value: slotText(slot) }));
  if (element.type !== "block") return values;
  const steps = members(enter(level, element)).filter(isStep).map(labelOf);
  return [{ label: steps.join(", ") || t("No steps yet") }, ...values];
}

/** The names of a timer's and an addition's values are ours, so they are translated. */
export function slotLabel(element: Element | undefined, slot: Slot): string {
  return element?.type === "timer" ? t("Duration") : element?.type === "addition" ? t("Amount") : slot.name;
}

export function graphOf(level: Level, equipment: Equipment): Graph {
  const nodes = members(level).map((element): GraphNode => {
    const boxed = isStep(element) || element.type === "allocation";
    const shape =
      element.type === "block"
        ? "block"
        : element.type === "allocation"
          ? "oval"
          : boxed
            ? "step"
            : (element.type as GraphNode["shape"]);
    const node = {
      id: element.id,
      shape,
      kind: kindOf(element),
      title: elementName(element),
      subtitle: subtitleOf(element, level),
    };
    return boxed
      ? { ...node, icon: TYPES[element.type].icon, lines: linesOf(element, level, equipment) }
      : node;
  });
  return { notation: "pfc", nodes, edges: level.body.links };
}
