/** The names that an expression can use at a level, for completion. The server does the checking. */
import { t } from "i18next";
import type { Equipment } from "./equipment";
import { type Level, lineage, members } from "./levels";
import { type Element, elementName, isStep } from "./types";

export interface Name {
  name: string;
  type: string;
  detail?: string;
}

const ST_TYPES = { binary: "BOOL", numeric: "LREAL", duration: "LREAL", string: "STRING" };

export function identifier(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?=\d)/, "_");
}

function results(step: Element, level: Level, equipment: Equipment): Name[] {
  switch (step.type) {
    case "prompt":
      return [{ name: "Value", type: ST_TYPES[step.value_type] }];
    case "addition":
      return [
        { name: "Actual", type: "LREAL" },
        { name: "Lot", type: "STRING" },
      ];
    case "block":
      return step.body.reports.map((report) => ({
        name: report.name,
        type: "LREAL",
        detail: report.description,
      }));
    case "phase":
      return (equipment.phaseOf(step, level)?.tags ?? []).map((tag) => ({
        name: tag.name,
        type: ST_TYPES[tag.type],
        detail: tag.description,
      }));
    default:
      return [];
  }
}

export function namesAt(level: Level, equipment: Equipment): Name[] {
  const of = (owner: string, names: Name[]) =>
    names.map((each) => ({ ...each, name: `${identifier(owner)}.${identifier(each.name)}` }));
  const local = lineage(level)
    .toReversed()
    .flatMap((each) => [
      ...each.body.parameters.map((parameter) => ({
        name: identifier(parameter.name),
        type: ST_TYPES[parameter.type],
        detail: parameter.description,
      })),
      ...members(each)
        .filter((step) => isStep(step) && elementName(step))
        .flatMap((step) =>
          of(elementName(step), [...results(step, each, equipment), { name: "Complete", type: "BOOL" }]),
        ),
    ]);
  const attributes = equipment.recipe.units.flatMap((need) =>
    of(
      need.name,
      Object.entries(equipment.candidates(need.name)[0]?.attributes ?? {}).map(([name, value]) => ({
        name,
        type: typeof value === "number" ? "LREAL" : typeof value === "string" ? "STRING" : "BOOL",
      })),
    ),
  );
  const tags = equipment.plant.tags.map((tag) => ({
    name: tag.name,
    type: tag.type,
    detail: tag.description,
  }));
  const all = [
    ...local,
    { name: "BatchSize", type: "LREAL", detail: t("The size of the batch") },
    ...attributes,
    ...tags,
  ];
  return [...Map.groupBy(all, (each) => each.name).values()].map(([nearest]) => nearest as Name);
}
