import { expect, test } from "vitest";
import composed from "../../../apps/languages/de/composed.json";
import found from "../../../apps/languages/de/found.json";
import cases from "../../../tests/languages/cases.json";
import { type Catalogue, teller } from "./teller";

const translated = Object.entries({ ...composed, ...found }).filter(([, text]) => text !== null);
const tell = teller(Object.fromEntries(translated) as Catalogue, ",");

test.each(Object.entries(cases))("“%s” is told as on printouts", (english, german) => {
  expect(tell(english)).toBe(german);
});
