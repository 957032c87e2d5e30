/** Condition codes: a trigger letter, a joining letter and a timer letter. Users see only the words. */
import { t } from "i18next";
import type { Condition } from "./model";

export type Form = "111" | "000" | "trigger" | "timer" | "O" | "A" | "D";

export const FORMS: Record<Form, string> = {
  trigger: t("On a trigger"),
  timer: t("On a timer"),
  D: t("On a trigger, with a delay"),
  O: t("On a trigger or a timer"),
  A: t("On a trigger and a timer"),
  "111": t("Always"),
  "000": t("Never"),
};

export const TESTS: Record<string, string> = {
  T: t("is true"),
  F: t("is false"),
  t: t("turns true"),
  f: t("turns false"),
  c: t("changes"),
};

export const TIMERS: Record<string, string> = {
  S: t("Time in the step"),
  m: t("Each minute"),
  h: t("Each hour"),
  d: t("Each day"),
  W: t("Each week"),
  M: t("Each month"),
};

export const DELAYS: Record<string, string> = {
  S: t("Runs on, whatever the trigger does"),
  R: t("Pauses while the trigger does not hold"),
  N: t("Starts over when the trigger does not hold"),
};

export const WEEKDAYS = [
  t("Sunday"),
  t("Monday"),
  t("Tuesday"),
  t("Wednesday"),
  t("Thursday"),
  t("Friday"),
  t("Saturday"),
];

export function formOf(code: string): Form {
  if (code === "111" || code === "000") return code;
  if (code[1] !== "-") return code[1] === "A" || code[1] === "D" ? code[1] : "O";
  return code[0] === "-" ? "timer" : "trigger";
}

export const hasTrigger = (code: string) => code.charAt(0) in TESTS;

/** The timer letters that go with a form and a trigger test. */
export function timersFor(form: Form, test: string): string[] {
  const level = test === "T" || test === "F";
  if (form === "D") return level ? Object.keys(DELAYS) : ["S"];
  if (form === "A" && !level) return ["S"];
  return form === "timer" || form === "O" || form === "A" ? Object.keys(TIMERS) : [];
}

/** The valid code nearest to the choices. */
export function codeOf(form: Form, test: string, timer: string): string {
  if (form === "111" || form === "000") return form;
  const trigger = test in TESTS ? test : "T";
  if (form === "trigger") return `${trigger}--`;
  const letter = timersFor(form, trigger).includes(timer) ? timer : "S";
  return form === "timer" ? `--${letter}` : `${trigger}${form}${letter}`;
}

/** Days, hours, minutes and seconds. */
export function presetParts(preset: string): number[] {
  return [0, 1, 2, 3].map((index) => Number(preset.split(":")[index]) || 0);
}

export const presetOf = (parts: number[]) => parts.map((part) => String(part).padStart(2, "0")).join(":");

export function spell({ code, write_on_exit, preset, trigger }: Condition): string {
  return `${code}${write_on_exit ? "!" : "|"}${preset}|${trigger}`;
}

export function parseCondition(text: string): Condition {
  const [, code = "", flag, preset = "", trigger = ""] =
    /^(.{3}) *([!|]) *(\d\d(?::\d\d){3}) *\| *(.*)$/.exec(text) ?? [];
  if (!code || codeOf(formOf(code), code.charAt(0), code.charAt(2)) !== code)
    throw new Error(t("Build the condition in the form on the right, or paste one from another cell."));
  return { code, write_on_exit: flag === "!", preset, trigger };
}

function timerWords(timer: string, preset: string, span: string): string {
  const [days = 0, , , second] = presetParts(preset);
  const time = preset.slice(3);
  const instants: Record<string, string> = {
    M: t("on day {{day}} of the month at {{time}}", { day: days + 1, time }),
    W: t("on {{day}} at {{time}}", { day: WEEKDAYS[days % 7], time }),
    d: t("daily at {{time}}", { time }),
    h: t("at {{time}} past each hour", { time: preset.slice(6) }),
    m: t("at second {{second}} of each minute", { second }),
  };
  return instants[timer] ?? t("after {{span}}", { span });
}

/** "5 s after Full turns true" */
export function describe({ code, preset, trigger: alias }: Condition): string {
  const counts = presetParts(preset).map(
    (count, index) => count && `${count} ${["d", "h", "min", "s"][index]}`,
  );
  const span = counts.filter(Boolean).join(" ") || "0 s";
  const trigger = `${alias || "?"} ${TESTS[code.charAt(0)]}`;
  const timer = timerWords(code.charAt(2), preset, span);
  switch (formOf(code)) {
    case "111":
      return t("always");
    case "000":
      return t("never");
    case "trigger":
      return t("when {{trigger}}", { trigger });
    case "timer":
      return timer;
    case "O":
      return t("when {{trigger}}, or {{timer}}", { trigger, timer });
    case "A":
      return t("{{timer}}, if {{trigger}}", { trigger, timer });
    case "D":
      if (code[2] === "R") return t("when {{trigger}} for {{span}} in all", { trigger, span });
      if (code[2] === "N") return t("when {{trigger}} for {{span}} without a break", { trigger, span });
      return t("{{span}} after {{trigger}}", { trigger, span });
  }
}
