import { expect, test } from "vitest";
import { flippedCode, nextCode, parseCode } from "./codes";
import {
  addModule,
  addParameter,
  addPosition,
  addStep,
  deletePort,
  deleteStep,
  portsOf,
  renamePort,
  renameStep,
  swap,
} from "./model";

function unit() {
  const special = { starting: [], completing: [], holding: [], resuming: [], stopping: [], aborting: [] };
  const made = { modules: [], parameters: [], steps: [], sequences: [], special };
  for (const add of [addModule, addModule, addParameter, addStep, addStep]) add(made);
  made.parameters[0].module = "V1";
  made.steps[0].commands = { V1: "S1", P3: "C1" };
  made.steps[1].jumps = { RB1: "Step 1" };
  addPosition(special.holding, "Step 1");
  special.holding[0].setpoints = { P3: 5 };
  return made;
}

test("a click cycles the command and keeps the value", () => {
  const seen = [flippedCode(nextCode())];
  while (seen.at(-1)) seen.push(nextCode(seen.at(-1)));
  expect(seen).toEqual(["S0", "C0", "SC0", "O0", "SO0", ""]);
  expect(["x", "sc1", "Check (OR) 0", "-"].map(parseCode)).toEqual(["S1", "SC1", "O0", undefined]);
  expect(() => parseCode("-1")).toThrow();
});

test("renaming follows every use", () => {
  const edited = unit();
  renamePort(edited, edited.modules[0], "Inlet");
  renamePort(edited, edited.parameters[0], "Time");
  renameStep(edited, edited.steps[0], "Fill");
  expect(portsOf(edited).map(({ name }) => name)).toEqual(["Inlet", "Time", "V2"]);
  expect(edited.steps[0].commands).toEqual({ Inlet: "S1", Time: "C1" });
  expect([edited.steps[1].jumps, edited.special.holding]).toEqual([
    { RB1: "Fill" },
    [{ step: "Fill", setpoints: { Time: 5 } }],
  ]);
});

test("what is in use is not deleted, and a limit is not passed", () => {
  const edited = unit();
  expect(() => deletePort(edited, edited.modules[0])).toThrow("Step 1 uses it");
  expect(() => deleteStep(edited, edited.steps[0])).toThrow("Holding uses it");
  while (edited.steps.length < 200) addStep(edited);
  expect(() => addStep(edited)).toThrow("200");
});

test("taking a place swaps the two", () => {
  const list = ["a", "b", "c"];
  swap(list, 0, 3);
  expect(list).toEqual(["c", "b", "a"]);
});
