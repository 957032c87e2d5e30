import { expect, test } from "vitest";
import type { Phase, Tag } from "../model";
import { BLANK_PHASE, BLANK_REACTION, BLANK_TAG, signalsBeside, withTags } from "./edits";

const amount = { ...BLANK_TAG, name: "Amount" };
const dosed = { ...BLANK_TAG, name: "Dosed", actual_of: "Amount" };
const link = { value: 5, minimum: null, maximum: null, changeable: null };
const phase: Phase = {
  ...BLANK_PHASE,
  tags: [amount, dosed],
  strategies: [{ name: "Fine", number: 1, description: "", links: { Amount: link } }],
  reactions: [{ ...BLANK_REACTION, set_tag: "Amount" }],
};

test("what refers to a tag follows its new name", () => {
  const renamed = withTags(phase, [{ ...amount, name: "Mass" }, dosed]);
  expect(renamed.strategies[0]?.links).toEqual({ Mass: link });
  expect([renamed.tags[1]?.actual_of, renamed.reactions[0]?.set_tag]).toEqual(["Mass", "Mass"]);
});

test("removing a tag removes its links, and leaves its reaction to be found", () => {
  const left = withTags(phase, [dosed]);
  expect(left.strategies[0]?.links).toEqual({});
  expect([left.tags[0]?.actual_of, left.reactions[0]?.set_tag]).toEqual([null, "Amount"]);
});

test("a state tag brings the signals beside it", () => {
  const tags = ["A.State", "A.Command", "A.Echo", "B.Sequence"].map((name) => ({ name }) as Tag);
  expect(signalsBeside("A.State", tags)).toEqual({ state: "A.State", command: "A.Command", echo: "A.Echo" });
});
