/** A cell of the matrix. S sets, C checks, O checks as one of several; the digit is the value. */
import { t } from "i18next";
import type { Code } from "./model";

const VERBS: Record<string, string> = {
  S: t("Set"),
  C: t("Check"),
  SC: t("Set and check"),
  O: t("Check (OR)"),
  SO: t("Set and check (OR)"),
};
const CYCLE = Object.keys(VERBS);
export const CODES = CYCLE.flatMap((verb) => [`${verb}1`, `${verb}0`]) as Code[];

export const wordsOf = (code: Code) => `${VERBS[code.slice(0, -1)]} ${code.slice(-1)}`;

export function nextCode(code?: Code): string {
  const verb = CYCLE[CYCLE.indexOf(code?.slice(0, -1) ?? "") + 1];
  return verb ? verb + (code?.slice(-1) ?? "1") : "";
}

export const flippedCode = (code?: Code) =>
  code ? code.slice(0, -1) + (code.endsWith("1") ? "0" : "1") : "";

const fold = (text: string) => text.toLowerCase().replace(/[\s()]/g, "");
const SPELLINGS = new Map<string, Code>([
  ...CODES.flatMap((code) => [code, wordsOf(code)].map((text) => [fold(text), code] as const)),
  ...["1", "x", "on", "open", "true"].map((text) => [text, "S1"] as const),
  ...["0", "off", "closed", "false"].map((text) => [text, "S0"] as const),
]);

export function parseCode(text: string): Code | undefined {
  const code = SPELLINGS.get(fold(text));
  if (!code && !/^[-–—]?$/.test(text))
    throw new Error(t("“{{text}}” is none of {{codes}}, 1 and 0.", { text, codes: CODES.join(", ") }));
  return code;
}
