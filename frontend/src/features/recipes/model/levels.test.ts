import { expect, test } from "vitest";
import { create, emptyProcedure, INHERIT } from "./create";
import {
  everyMember,
  instanceAround,
  levelAt,
  locate,
  members,
  overrideOf,
  seenFrom,
  topLevel,
  withBody,
} from "./levels";
import { changeCell, changeColumn } from "./matrix";

const chart = (...elements) => ({ ...emptyProcedure("chart"), elements, links: [] });
const speed = (value: number) => ({ Speed: { ...INHERIT, value } });
const stir = create("phase", { id: "stir", phase: "Stir", settings: speed(10) });
const mix = create("block", { id: "mix", template: "Mix", body: chart(stir) });
const recipe = { unit: "R1", body: chart(create("block", { id: "up/1", unit: "R2", body: chart(mix) })) };

function matrixOf(column) {
  const rows = ["r1", "r2"].map((id) => ({ id, name: "", cells: {} }));
  const matrix = rows.reduce((each, row) => changeCell(each, row.id, column.id, { active: true }), {
    columns: [column],
    rows,
  });
  return { unit: "", body: { ...emptyProcedure("matrix"), matrix } };
}

test("a path leads down through blocks, whose unit is passed on", () => {
  expect(levelAt(recipe, "up/1/mix")).toMatchObject({ path: "up/1/mix", unit: "R2" });
  expect(locate(recipe, "up/1/mix")).toMatchObject({ level: { path: "up/1" }, id: "mix" });
  expect(levelAt(recipe, "gone").path).toBe("");
});

test("a finding deep inside marks the block around it", () => {
  const findings = [{ element: "up/1/mix/stir" }];
  expect(seenFrom(topLevel(recipe), findings)).toEqual([{ element: "up/1" }]);
  expect(seenFrom(levelAt(recipe, "up/1/mix"), findings)).toEqual([{ element: "stir" }]);
});

test("an inner procedure is replaced in place", () => {
  const changed = withBody(recipe, levelAt(recipe, "up/1"), chart(stir));
  expect(everyMember(topLevel(changed)).map((each) => each.path)).toEqual(["up/1", "up/1/stir"]);
});

test("a value in a template's instance is an override, which can be reset", () => {
  const override = (of) => overrideOf(of, instanceAround(levelAt(of, "up/1/mix")), "up/1/mix/stir");
  const changed = override(recipe).replace(speed(20));
  expect(members(levelAt(changed, "up/1/mix"))[0].settings).toEqual(speed(20));
  expect(levelAt(changed, "up/1/mix").body.elements).toEqual([stir]);
  expect(override(changed).replace({})).toEqual(recipe);
});

test("in a matrix, an override holds for one cell alone", () => {
  const before = matrixOf(mix);
  const after = overrideOf(before, levelAt(before, "r2.mix"), "r2.mix/stir").replace(speed(20));
  expect(["r1.mix", "r2.mix"].map((path) => members(levelAt(after, path))[0].settings)).toEqual([
    speed(10),
    speed(20),
  ]);
});

test("a cell keeps its values while it is off, and loses them with its phase", () => {
  const matrix = changeCell(matrixOf(stir).body.matrix, "r1", "stir", { settings: speed(30) });
  expect(changeCell(matrix, "r1", "stir", { active: false }).rows[0].cells.stir.settings).toEqual(speed(30));
  expect(changeColumn(matrix, { ...stir, phase: "Heat" }).rows[0].cells.stir.settings).toEqual({});
});
