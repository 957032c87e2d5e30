/** The values of a batch: what it inherits from recipe and formula, what was changed, and what came of it. */
import { t } from "i18next";
import type { Value } from "@/api";
import { slotLabel } from "@/features/recipes/graph";
import { OPEN_SLOT, parameterSlot, type Slot } from "@/features/recipes/model/equipment";
import type { Member } from "@/features/recipes/model/levels";
import type { Phase } from "@/features/recipes/model/types";
import { DURATIONS, labelOf } from "@/features/recipes/words";
import { formatTyped } from "@/ui";
import type { Watching } from "./batch";

const MINIMUM = "@minimum";

export interface BatchValue {
  /** Empty for the recipe's parameters. */
  path: string;
  owner: string;
  label: string;
  slot: Slot;
  /** Undefined while an expression is still to be worked out. */
  value: Value | undefined;
  changed: boolean;
  /** The tag that reports what was really reached. */
  actual?: Phase["tags"][number];
}

export function shownValue({ value, slot }: BatchValue): string {
  return value === undefined && slot.expression ? slot.expression : formatTyped(value, slot.type, slot.unit);
}

/** The unit that a step runs on, once that is known. */
export function unitOf(
  { element, level, path }: Member,
  { batch, equipment, viewOf }: Watching,
): string | undefined {
  const named = ((element.type === "phase" || element.type === "block") && element.unit) || level.unit;
  const candidates = equipment.candidates(named);
  return (
    viewOf(path)?.unit || batch.units[named] || (candidates.length === 1 ? candidates[0]?.name : undefined)
  );
}

export function phaseOf(member: Member, watching: Watching): Phase | undefined {
  return member.element.type === "phase"
    ? watching.equipment.phaseOf(member.element, member.level, unitOf(member, watching))
    : undefined;
}

export function parameterValues({ spec, batch }: Watching): BatchValue[] {
  return spec.document.body.parameters.map((parameter) => {
    const [value, changed] = [
      batch.parameters[parameter.name],
      batch.changes[""]?.[parameter.name] !== undefined,
    ];
    // One that neither recipe nor formula gives a value is the batch's to set.
    const changeable = parameter.changeable || value === undefined || changed;
    return {
      path: "",
      owner: t("Recipe"),
      label: parameter.name,
      slot: { ...parameterSlot(parameter), changeable },
      value,
      changed,
    };
  });
}

export function stepValues(member: Member, watching: Watching): BatchValue[] {
  const { element, level, path } = member;
  const { equipment, batch, viewOf } = watching;
  const phase = phaseOf(member, watching);
  const slots = equipment.slots(element, level, unitOf(member, watching));
  if (phase && element.type === "phase" && element.minimum_changeable) {
    const value = element.durations.minimum ?? phase.durations.minimum;
    slots.push({
      ...OPEN_SLOT,
      name: MINIMUM,
      type: "duration",
      value,
      changeable: true,
      reason_required: phase.minimum_reason_required,
    });
  }
  const view = viewOf(path);
  return slots.map((slot) => {
    const [change, used] = [batch.changes[path]?.[slot.name], view?.values?.[slot.name]];
    const planned = slot.expression
      ? level.block
        ? undefined
        : batch.parameters[slot.expression.trim()]
      : slot.value;
    return {
      path,
      owner: labelOf(element),
      label: slot.name === MINIMUM ? DURATIONS.minimum : slotLabel(element, slot),
      slot,
      value: (view?.active ? (used ?? change) : (change ?? used)) ?? planned ?? undefined,
      changed: change !== undefined,
      actual: phase?.tags.find((tag) => tag.actual_of === slot.name),
    };
  });
}

/** A step's values can change only while it is not active. */
export function mayChange(value: BatchValue, { can, viewOf }: Watching): boolean {
  return value.slot.changeable && can("SetValue") && !viewOf(value.path)?.active;
}
