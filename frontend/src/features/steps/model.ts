/** Changes to a step program that keep it whole. Each works on a copy that the caller has made. */
import { t } from "i18next";
import type { Schema } from "@/api";
import { freeName, requireFree, sameName } from "@/grid/fields";
import { hasTrigger } from "./conditions";

export type Program = Schema<"StepProgram_StepProgram">;
export type Step = Schema<"StepProgram_Step">;
export type Condition = Schema<"StepProgram_Condition">;
export type Alias = Schema<"StepProgram_StepAlias">;
export type Settings = Program["settings"];
export type Part = Program["locks"][number];
export type Flag = Program["alarms"][number]["flag"];
export type Side = "entry" | "exit";

export const SIDES: Side[] = ["entry", "exit"];
export const FLAGS: Record<Flag, string> = {
  ExecutionHalted: t("Execution halted"),
  ConditionTriggerFailure: t("A trigger cannot be read"),
  OnEntryOutputFailure: t("An entry output failed"),
  OnExitOutputFailure: t("An exit output failed"),
};
export const DEFAULT_SETTINGS: Settings = {
  initial_command: "Stop",
  halt_on_condition_error: true,
  halt_on_output_error: true,
  auto_resume: false,
  initialization_timeout_ms: 30_000,
};
const NO_PRESET = "00:00:00:00";
const LITERAL = /^(".*"|true|false|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?|)$/is;

export const ALWAYS: Condition = { code: "111", preset: NO_PRESET, trigger: "", write_on_exit: true };
export const NEVER: Condition = { code: "000", preset: NO_PRESET, trigger: "", write_on_exit: false };

/** The alias that an output value copies, if it is no literal. */
export const sourceOf = (value: string) => (LITERAL.test(value.trim()) ? null : value.trim());

export function newStep(program: Program): Step {
  const name = freeName("Step", program.steps);
  return { name, condition: { ...ALWAYS }, jump: { ...NEVER }, jump_to: "", entry: [], exit: [] };
}

export function renameStep(program: Program, step: Step, name: string): void {
  requireFree(name, step.name, program.steps);
  const follow = (used: string) => (sameName(used, step.name) ? name : used);
  for (const each of program.steps) each.jump_to = follow(each.jump_to);
  program.initial_step = follow(program.initial_step);
  program.final_step = follow(program.final_step);
  step.name = name;
}

export function renameAlias(program: Program, alias: Alias, name: string): void {
  requireFree(name, alias.name, program.aliases);
  const follow = (used: string) => (sameName(used, alias.name) ? name : used);
  for (const step of program.steps) {
    for (const condition of [step.condition, step.jump]) condition.trigger = follow(condition.trigger);
    for (const output of [...step.entry, ...step.exit]) {
      output.alias = follow(output.alias);
      if (sameName(sourceOf(output.value) ?? "", alias.name)) output.value = name;
    }
  }
  alias.name = name;
}

export interface Uses {
  name: string;
  input: string[];
  entry: string[];
  exit: string[];
}

/** The steps that use each alias, by its name in lower case. */
export function usesOf(program: Program): Map<string, Uses> {
  const uses = new Map<string, Uses>();
  function note(name: string | null, role: "input" | Side, step: Step) {
    if (!name) return;
    const found = uses.get(name.toLowerCase()) ?? { name, input: [], entry: [], exit: [] };
    uses.set(name.toLowerCase(), found);
    found[role].push(step.name);
  }
  for (const step of program.steps) {
    for (const { code, trigger } of [step.condition, step.jump])
      if (hasTrigger(code)) note(trigger, "input", step);
    for (const side of SIDES)
      for (const output of step[side]) {
        note(output.alias, side, step);
        note(sourceOf(output.value), "input", step);
      }
  }
  return uses;
}

export function missingAliases(program: Program): string[] {
  const uses = usesOf(program);
  for (const alias of program.aliases) uses.delete(alias.name.toLowerCase());
  return [...uses.values()]
    .map(({ name }) => name)
    .filter((name) => /^(?=.*\p{L})[\p{L}\p{N}_][\p{L}\p{N}_.]{0,31}$/u.test(name));
}

/** Its outputs go with it. One that is read cannot be deleted. */
export function deleteAlias(program: Program, name: string): void {
  const steps = usesOf(program).get(name.toLowerCase())?.input;
  if (steps?.length) throw new Error(t("{{name}} is read in step {{step}}.", { name, step: steps[0] }));
  program.aliases = program.aliases.filter((alias) => alias.name !== name);
  for (const step of program.steps)
    for (const side of SIDES) step[side] = step[side].filter((output) => !sameName(output.alias, name));
}

export function clearAliases(program: Program): void {
  const uses = usesOf(program);
  program.aliases = program.aliases
    .filter(({ name }) => uses.has(name.toLowerCase()))
    .map(({ name }) => ({ name, reference: "" }));
}

export function sortOutputs(
  program: Program,
  lists = program.steps.flatMap((step) => [step.entry, step.exit]),
): void {
  const rank = new Map(program.aliases.map((alias, index) => [alias.name.toLowerCase(), index]));
  const rankOf = (name: string) => rank.get(name.toLowerCase()) ?? rank.size;
  for (const list of lists) list.sort((a, b) => rankOf(a.alias) - rankOf(b.alias));
}

export function setOutput(program: Program, step: Step, side: Side, alias: string, value: string): void {
  step[side] = step[side].filter((output) => !sameName(output.alias, alias));
  // Excel and word processors turn straight quotes into curly ones.
  if (value) step[side].push({ alias, value: value.replace(/^[“„](.*)[”“]$/s, '"$1"') });
  sortOutputs(program, [step[side]]);
}
