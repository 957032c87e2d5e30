import { expect, test } from "vitest";
import { codeOf, describe, FORMS, type Form, parseCondition, spell } from "./conditions";
import { lanesOf } from "./lanes";
import {
  ALWAYS,
  clearAliases,
  deleteAlias,
  NEVER,
  renameAlias,
  renameStep,
  setOutput,
  usesOf,
} from "./model";

function program() {
  const step = (name, more) => ({
    name,
    condition: { ...ALWAYS },
    jump: { ...NEVER },
    jump_to: "",
    entry: [],
    exit: [],
    ...more,
  });
  return {
    initial_step: "fill",
    final_step: "",
    aliases: ["Full", "Valve", "Text", "Spare"].map((name) => ({ name, reference: `T.${name}` })),
    steps: [
      step("Fill", {
        condition: parseCondition("tDS!00:00:00:05|full"),
        entry: [{ alias: "Text", value: '"Full"' }],
      }),
      step("Drain", {
        jump: parseCondition("111|00:00:00:00|"),
        jump_to: "Fill",
        exit: [{ alias: "Valve", value: "Full" }],
      }),
    ],
  };
}

test("the form reaches the 67 codes and no other", () => {
  const codes = Object.keys(FORMS).flatMap((form) =>
    [..."TFtfc-"].flatMap((letter) => [..."SRNMWdhm-"].map((timer) => codeOf(form as Form, letter, timer))),
  );
  expect(new Set(codes).size).toBe(67);
  expect(() => parseCondition("tAM!00:00:00:00|X")).toThrow();
});

test("renaming follows every use, but not quoted text", () => {
  const edited = program();
  renameAlias(edited, edited.aliases[0], "High");
  renameStep(edited, edited.steps[0], "Charge");
  expect(describe(edited.steps[0].condition)).toBe("5 s after High turns true");
  expect(spell(edited.steps[0].condition)).toBe("tDS!00:00:00:05|High");
  expect([edited.steps[0].entry[0].value, edited.steps[1].exit[0].value]).toEqual(['"Full"', "High"]);
  expect([edited.initial_step, edited.steps[1].jump_to]).toEqual(["Charge", "Charge"]);
  expect(() => renameStep(edited, edited.steps[0], "DRAIN")).toThrow("taken");
});

test("an alias that is read stays; one that is only written takes its outputs along", () => {
  const edited = program();
  expect(usesOf(edited).get("full").input).toEqual(["Fill", "Drain"]);
  expect(() => deleteAlias(edited, "Full")).toThrow("read in step Fill");
  deleteAlias(edited, "Text");
  expect(edited.steps[0].entry).toEqual([]);
  clearAliases(edited);
  expect(edited.aliases).toEqual([
    { name: "Full", reference: "" },
    { name: "Valve", reference: "" },
  ]);
});

test("an edited list is written in the order of the aliases", () => {
  const edited = program();
  setOutput(edited, edited.steps[0], "entry", "Valve", "true");
  expect(edited.steps[0].entry.map((output) => output.alias)).toEqual(["Valve", "Text"]);
});

test("jumps that overlap get lanes of their own", () => {
  const steps = ["C", "D", "", "", "E"].map((to, index) => ({
    name: "ABCDE"[index],
    jump_to: to,
    jump: to ? ALWAYS : NEVER,
  }));
  expect(lanesOf(steps).map(({ from, lane }) => [from, lane])).toEqual([
    [4, 0],
    [0, 0],
    [1, 1],
  ]);
});
