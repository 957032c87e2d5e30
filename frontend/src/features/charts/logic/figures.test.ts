import { expect, it } from "vitest";
import type { Tree } from "../model/types";
import { blocks, circuit, conducts, ladder } from "./figures";

const node = (op: string, value: boolean, text: string, ...operands: Tree[]): Tree => ({
  op,
  value,
  text,
  operands,
  operators: [op],
  type: "BOOL",
  quality: "good",
});
const not = (a: Tree) => node("NOT", !a.value, "", a);
const and = (a: Tree, b: Tree) => node("AND", Boolean(a.value && b.value), "", a, b);
const or = (a: Tree, b: Tree) => node("OR", Boolean(a.value || b.value), "", a, b);

it("draws the same logic as the text, for every input (CHT-81)", () => {
  for (let bits = 0; bits < 16; bits++) {
    const input = (index: number) => node("name", Boolean(bits & (1 << index)), "abcd".charAt(index));
    const tree = not(or(and(input(0), not(input(1))), not(or(input(2), input(3)))));
    expect(conducts(circuit(tree))).toBe(tree.value);
    for (const { shapes } of [ladder(tree, "Q"), blocks(tree, "Q")]) {
      const words = shapes.flatMap((shape) => (shape.kind === "text" ? shape.text : []));
      expect(words.filter((word) => word.length === 1 && word !== "&")).toEqual([..."abcdQ"]);
    }
  }
});
