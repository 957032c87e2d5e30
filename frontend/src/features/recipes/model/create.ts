import type { Element, ElementOf, Link, Procedure, Setting } from "./types";

export const INHERIT: Setting = {
  value: null,
  expression: "",
  minimum: null,
  maximum: null,
  changeable: false,
};

/** Random, so that an ID never comes back in a later version as another element. */
export function newId(prefix: string): string {
  const [number = 0] = crypto.getRandomValues(new Uint32Array(1));
  return `${prefix}-${number.toString(36)}`;
}

export function link(source: string, target: string): Link {
  return { source, target, foreign: {} };
}

function particulars(type: Element["type"]): object {
  switch (type) {
    case "phase":
      return {
        unit: "",
        phase: "",
        strategy: null,
        settings: {},
        durations: {},
        minimum_changeable: false,
        imported_unit: "",
        imported_phase: "",
        imported_parameters: [],
        parameter_map: {},
      };
    case "block":
      return {
        level: "operation",
        unit: "",
        body: emptyProcedure("chart"),
        settings: {},
        template: null,
        overrides: {},
        imported_unit: "",
      };
    case "transition":
      return { condition: "", operands: {}, untranslated: "" };
    case "allocation":
      return { actions: {} };
    case "instruction":
      return { text: "" };
    case "prompt":
      return {
        text: "",
        value_type: "numeric",
        unit: "",
        minimum: null,
        maximum: null,
        choices: [],
        second_person: false,
      };
    case "addition":
      return {
        text: "",
        material: "",
        amount: INHERIT,
        unit: "",
        tolerance_percent: null,
        second_person: false,
      };
    case "timer":
      return { duration: INHERIT, runs_while_held: false };
    case "sync":
      return { group: "" };
    default:
      return {};
  }
}

export function create<Type extends Element["type"]>(
  type: Type,
  more: Partial<ElementOf<Type>> = {},
): Element & { type: Type } {
  return {
    id: newId(type),
    name: "",
    description: "",
    foreign: {},
    type,
    ...particulars(type),
    ...more,
  } as Element & { type: Type };
}

export function emptyProcedure(form: "chart" | "matrix"): Procedure {
  const bare = { parameters: [], reports: [], elements: [], links: [], matrix: null, foreign: {} };
  if (form === "matrix")
    return { ...bare, matrix: { columns: [], rows: [{ id: newId("row"), name: "", cells: {} }] } };
  const elements = (["begin", "end"] as const).map((type) => ({ ...create(type), id: type }));
  return { ...bare, elements, links: [link("begin", "end")] };
}

/** Whether its form, chart or matrix, can still be changed without losing anything. */
export function isBlank(body: Procedure): boolean {
  return body.matrix
    ? body.matrix.columns.length === 0
    : body.elements.every((each) => each.type === "begin" || each.type === "end");
}
