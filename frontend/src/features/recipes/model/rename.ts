import type { Element, Procedure, Recipe } from "./types";

/** Renames a unit need, and with it every step, block and allocation that names it. */
export function renameUnit(recipe: Recipe, old: string, name: string): Recipe {
  const renamed = (unit: string) => (unit === old ? name : unit);
  function inElement<Each extends Element>(element: Each): Each {
    if (element.type === "allocation") {
      return {
        ...element,
        actions: Object.fromEntries(
          Object.entries(element.actions).map(([unit, action]) => [renamed(unit), action]),
        ),
      };
    }
    if (element.type === "block")
      return { ...element, unit: renamed(element.unit), body: inBody(element.body) };
    return element.type === "phase" ? { ...element, unit: renamed(element.unit) } : element;
  }
  const inBody = ({ matrix, ...body }: Procedure): Procedure => ({
    ...body,
    elements: body.elements.map(inElement),
    matrix: matrix && { ...matrix, columns: matrix.columns.map(inElement) },
  });
  return {
    ...recipe,
    unit: renamed(recipe.unit),
    units: recipe.units.map((need) => ({ ...need, name: renamed(need.name) })),
    body: inBody(recipe.body),
  };
}
