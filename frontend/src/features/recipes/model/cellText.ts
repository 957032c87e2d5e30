/** A matrix cell's value as the text that the grid edits, copies and pastes. An expression begins with "=". */
import { t } from "i18next";
import { decimalSeparator } from "@/ui/format";
import { limitError } from "@/ui/inputs";
import type { Slot } from "./equipment";
import type { Setting } from "./types";

const WORDS: Record<string, boolean | string> = {
  "1": true,
  on: true,
  true: true,
  "0": false,
  off: false,
  false: false,
  toggle: "toggle",
};

export function toText({ expression, value }: Slot): string {
  if (expression) return `=${expression}`;
  if (typeof value === "boolean") return value ? "1" : "0";
  return typeof value === "number" ? String(value).replace(".", decimalSeparator) : (value ?? "");
}

/** Throws if the text is no value for this slot. */
export function fromText(text: string, slot: Slot): Pick<Setting, "value" | "expression"> {
  if (text.startsWith("=")) return { value: null, expression: text.slice(1).trim() };
  if (slot.type === "string") return { value: text, expression: "" };
  const refuse = (why: string) => new Error(`${slot.name}: ${why}`);
  if (slot.type === "binary") {
    const value = WORDS[text.trim().toLowerCase()];
    if (typeof value !== "boolean" && !(value === "toggle" && slot.toggle))
      throw refuse(t("Type 1 for on or 0 for off."));
    return { value, expression: "" };
  }
  const value = Number(text.replace(decimalSeparator, "."));
  if (!Number.isFinite(value) || text.trim() === "") throw refuse(t("{{text}} is not a number.", { text }));
  const outside = limitError(value, slot);
  if (outside) throw refuse(outside);
  return { value, expression: "" };
}
