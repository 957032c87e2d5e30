import { expect, test } from "vitest";
import { fromText, toText } from "./cellText";
import { create, emptyProcedure, INHERIT } from "./create";
import { Equipment, OPEN_SLOT } from "./equipment";
import { topLevel } from "./levels";
import { renameUnit } from "./rename";

const tag = (name: string, more = {}) => ({
  name,
  kind: "value",
  type: "numeric",
  tag: null,
  value: 1,
  unit: "l",
  minimum: 0,
  maximum: 10,
  changeable: true,
  ...more,
});
const mix = {
  name: "Mix",
  tags: [tag("Program"), tag("Speed"), tag("Time"), tag("Torque", { kind: "return" })],
  strategy_tag: "Program",
  strategies: [
    { name: "Slow", number: 7, links: { Speed: { value: 3, minimum: null, maximum: 4, changeable: null } } },
  ],
};
const unit = (name: string, Volume: number) => ({
  name,
  unit_class: "Reactor",
  attributes: { Volume },
  phases: [mix],
});
const plant = { tags: [], unit_classes: [], units: [unit("R1", 400), unit("R2", 800)] };
const need = {
  name: "Big",
  unit_class: "Reactor",
  demands: [{ attribute: "Volume", minimum: 500, maximum: null, equals: null }],
};
const recipe = { unit: "Big", units: [need], frozen: {}, limits: {}, body: emptyProcedure("chart") };

const slots = (step: object, of = recipe) =>
  new Equipment(of, plant)
    .slots(create("phase", { phase: "Mix", ...step }), topLevel(of))
    .map(({ name, value, maximum }) => [name, value, maximum]);

test("a unit need stands for the units that meet its demands", () => {
  expect(new Equipment(recipe, plant).candidates("Big").map((each) => each.name)).toEqual(["R2"]);
});

test("a phase with strategies offers only what the chosen one links, and its number", () => {
  expect(slots({})).toEqual([]);
  expect(slots({ strategy: "Slow" })).toEqual([
    ["Program", 7, 10],
    ["Speed", 3, 4],
  ]);
});

test("a setting overrides field by field, but never the strategy's number", () => {
  const settings = { Speed: { ...INHERIT, value: 2 }, Program: { ...INHERIT, value: 9 } };
  expect(slots({ strategy: "Slow", settings })).toEqual([
    ["Program", 7, 10],
    ["Speed", 2, 4],
  ]);
});

test("a submitted recipe shows the phases it was submitted with", () => {
  const frozen = { R2: [{ ...mix, strategy_tag: null, tags: [tag("Old")] }] };
  expect(slots({}, { ...recipe, frozen })).toEqual([["Old", 1, 10]]);
});

test("renaming a unit need reaches the steps within blocks", () => {
  const inner = {
    ...emptyProcedure("chart"),
    elements: [create("phase", { unit: "Big" }), create("allocation", { actions: { Big: "allocate" } })],
  };
  const renamed = renameUnit(
    { ...recipe, body: { ...inner, elements: [create("block", { body: inner })] } },
    "Big",
    "Large",
  );
  expect(JSON.stringify(renamed)).not.toContain("Big");
  expect(renamed.body.elements[0].body.elements[1].actions).toEqual({ Large: "allocate" });
});

test("a cell's text is a value within its limits, or an expression", () => {
  const slot = { ...OPEN_SLOT, name: "Speed", minimum: 0, maximum: 10 };
  expect(fromText("10", slot)).toEqual({ value: 10, expression: "" });
  expect(toText({ ...slot, ...fromText("= Water * 2", slot) })).toBe("=Water * 2");
  expect(() => fromText("10.5", slot)).toThrow("Speed: Must be 0 to 10.");
  expect(() => fromText("fast", slot)).toThrow("fast is not a number");
  expect(() => fromText("constructor", { ...slot, type: "binary" })).toThrow("Type 1 for on");
});
