import { expect, test } from "vitest";
import { declaredIn, quoted } from "./completion";

test("declarations are found in a text that is not finished", () => {
  const text = "PROGRAM Main VAR RETAIN a, b : INT := 1; (* c : INT; *) t AT %MW0 : TON; END_VAR IF a";
  expect(declaredIn(text).map(({ name, type }) => `${name} ${type}`)).toEqual([
    "a INT",
    "b INT",
    "t TON",
    "Main PROGRAM",
  ]);
});

test("only odd names get back-ticks", () => {
  expect(["R1.Level", "TIC-101.PV", "a[1].x"].map(quoted)).toEqual(["R1.Level", "`TIC-101.PV`", "a[1].x"]);
});
