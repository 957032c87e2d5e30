/** What the plant offers to a recipe. The server decides the same in `runtime/engines/batch/equipment.py`. */
import type { Value } from "@/api/types";
import type { DataType } from "@/ui/inputs";
import type { Level } from "./levels";
import type { Element, Parameter, Phase, PhaseStep, Plant, Recipe, Setting, Unit, UnitNeed } from "./types";

export const NO_PLANT: Plant = { tags: [], unit_classes: [], units: [] };

/** A place for a value, as it is handed down. */
export interface Slot {
  name: string;
  description: string;
  type: DataType;
  value: Value | null;
  expression: string;
  unit: string;
  minimum: number | null;
  maximum: number | null;
  /** In a batch. */
  changeable: boolean;
  reason_required: boolean;
  /** Whether a recipe may change its value, and its limits. */
  free: boolean;
  limitsFree: boolean;
  toggle?: boolean;
}

export const OPEN_SLOT: Slot = {
  name: "",
  description: "",
  type: "numeric",
  value: null,
  expression: "",
  unit: "",
  minimum: null,
  maximum: null,
  changeable: false,
  reason_required: false,
  free: true,
  limitsFree: true,
};

export function overridden(slot: Slot, setting: Setting | undefined): Slot {
  if (!setting || !slot.free) return slot;
  const { value, minimum, maximum, expression, changeable } = setting;
  return {
    ...slot,
    value: value ?? slot.value,
    minimum: minimum ?? slot.minimum,
    maximum: maximum ?? slot.maximum,
    expression,
    changeable,
  };
}

export function parameterSlot({
  name,
  description,
  type,
  value,
  unit,
  minimum,
  maximum,
  changeable,
  reason_required,
}: Parameter): Slot {
  return {
    ...OPEN_SLOT,
    name,
    description,
    type,
    value,
    unit,
    minimum,
    maximum,
    changeable,
    reason_required,
  };
}

function meets(unit: Unit, { attribute, minimum, maximum, equals }: UnitNeed["demands"][number]): boolean {
  const value = unit.attributes[attribute];
  if (value === undefined || (equals !== null && value !== equals)) return false;
  if (typeof value === "string") return minimum === null && maximum === null;
  return Number(value) >= (minimum ?? Number(value)) && Number(value) <= (maximum ?? Number(value));
}

export class Equipment {
  readonly units: Unit[];
  private readonly tags: Map<string, Plant["tags"][number]>;

  constructor(
    readonly recipe: Recipe,
    readonly plant: Plant,
  ) {
    this.tags = new Map(plant.tags.map((tag) => [tag.name, tag]));
    const submitted = Object.keys(recipe.frozen).length > 0;
    this.units = submitted
      ? plant.units.map((unit) => ({ ...unit, phases: (recipe.frozen[unit.name] ?? []) as Phase[] }))
      : plant.units;
  }

  /** The units that the name of a unit need, or of a unit, can stand for. */
  candidates(name: string): Unit[] {
    const need = this.recipe.units.find((each) => each.name === name);
    if (!need) return this.units.filter((unit) => unit.name === name);
    return this.units.filter(
      (unit) =>
        [unit.unit_class, ""].includes(need.unit_class) &&
        need.demands.every((demand) => meets(unit, demand)),
    );
  }

  phases(name: string): Phase[] {
    const all = this.candidates(name).flatMap((unit) => unit.phases);
    return all.filter((phase, index) => all.findIndex((each) => each.name === phase.name) === index);
  }

  /** `unit` is the one that a batch has chosen. */
  phaseOf(step: PhaseStep, level: Level, unit?: string | null): Phase | undefined {
    return this.phases(unit || step.unit || level.unit).find((phase) => phase.name === step.phase);
  }

  /** The plant tag behind a phase's tag. */
  tagOf(tag: Phase["tags"][number]): Plant["tags"][number] | undefined {
    return this.tags.get(tag.tag ?? "");
  }

  unitOfMeasure(tag: Phase["tags"][number]): string {
    return tag.unit || (this.tagOf(tag)?.unit ?? "");
  }

  /** The element's slots before its own settings. */
  offered(element: Element, level: Level, unit?: string | null): Slot[] {
    if (element.type === "block")
      return element.body.parameters.map((each) => ({ ...parameterSlot(each), changeable: false }));
    if (element.type === "timer") return [{ ...OPEN_SLOT, name: "Duration", type: "duration" }];
    if (element.type === "addition")
      return [{ ...OPEN_SLOT, name: "Amount", unit: element.unit, minimum: 0 }];
    if (element.type !== "phase") return [];
    const phase = this.phaseOf(element, level, unit);
    const strategy = phase?.strategies.find((each) => each.name === element.strategy);
    return (phase?.tags ?? []).flatMap((tag): Slot[] => {
      if (tag.kind === "return") return [];
      const { limits } = this.recipe;
      const variable = this.tagOf(tag);
      const slot: Slot = {
        ...OPEN_SLOT,
        name: tag.name,
        description: tag.description,
        type: tag.type,
        value: tag.value,
        unit: this.unitOfMeasure(tag),
        minimum: limits[tag.minimum_tag ?? ""] ?? tag.minimum ?? variable?.minimum ?? null,
        maximum: limits[tag.maximum_tag ?? ""] ?? tag.maximum ?? variable?.maximum ?? null,
        reason_required: tag.reason_required,
        free: tag.changeable,
        limitsFree: tag.limits_changeable,
        toggle: tag.tag !== null,
      };
      if (!phase?.strategy_tag) return [slot];
      if (strategy && tag.name === phase.strategy_tag)
        return [{ ...slot, value: strategy.number, free: false }];
      const link = strategy?.links[tag.name];
      if (!link) return [];
      return [
        {
          ...slot,
          value: link.value ?? slot.value,
          minimum: link.minimum ?? slot.minimum,
          maximum: link.maximum ?? slot.maximum,
          free: link.changeable ?? slot.free,
        },
      ];
    });
  }

  /** The element's slots as they run. */
  slots(element: Element, level: Level, unit?: string | null): Slot[] {
    const settings =
      element.type === "timer"
        ? { Duration: element.duration }
        : element.type === "addition"
          ? { Amount: element.amount }
          : "settings" in element
            ? element.settings
            : {};
    return this.offered(element, level, unit).map((slot) =>
      overridden(slot, (settings as Record<string, Setting>)[slot.name]),
    );
  }
}
