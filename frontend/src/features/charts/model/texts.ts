/** The pieces of Structured Text in a chart: what they can name, and finding words in them. */
import { t } from "i18next";
import { actionId, blockId, type Chart, labelOf } from "./types";

export interface Hit {
  element: string;
  where: string;
  /** The line with the match. */
  text: string;
  part?: string;
  line?: number;
  column?: number;
}

const OUTPUTS = {
  Mode: "STRING",
  ActiveSteps: "STRING",
  AtS0: "BOOL",
  AtEnd: "BOOL",
  SeveralActive: "BOOL",
  Timeout: "BOOL",
  ShownStep: "INT",
  ShownTimeout: "BOOL",
  SyncUnique: "BOOL",
  SyncDone: "BOOL",
  PhaseState: "STRING",
};

export function namesIn(chart: Chart) {
  return [
    ...chart.variables.map(({ name, type, comment }) => ({ name, type, detail: comment })),
    { name: "AutoEn", type: "BOOL", detail: t("The step drives, and its interlock is TRUE") },
    { name: "ManEn", type: "BOOL", detail: t("The mode is MANUAL") },
    { name: "Done", type: "BOOL", detail: t("The sub-chart has ended") },
    ...chart.steps.flatMap(({ name }) => [
      { name: `${name}.X`, type: "BOOL", detail: t("The step is active") },
      { name: `${name}.T`, type: "TIME", detail: t("The time since the step began") },
    ]),
    ...Object.entries(OUTPUTS).map(([name, type]) => ({ name: `Chart.${name}`, type })),
  ];
}

/** Element, the part as findings name it, and text. */
function textsOf(chart: Chart): [string, string, string][] {
  const parts = (id: string, texts: Record<string, string>) =>
    Object.entries(texts).map(([part, text]): [string, string, string] => [id, part, text]);
  return [
    ...chart.steps.flatMap((step) =>
      parts(step.id, {
        "": step.body,
        interlock: step.interlock,
        TW: step.waiting_time,
        TM: step.monitoring_time,
        actions: step.actions.map((each) => `${each.qualifier} ${each.action} ${each.duration}`).join("\n"),
        "positive condition": step.sync_positive,
        "negative condition": step.sync_negative,
      }),
    ),
    ...chart.transitions.flatMap((each) => parts(each.id, { "": each.condition })),
    ...chart.blocks.flatMap((each) => parts(blockId(each), { "": each.body })),
    ...chart.actions.flatMap((each) => parts(actionId(each), { "": each.body })),
    ...parts("options", chart.options.wiring as Record<string, string>),
  ];
}

/** Elements by number, name, title or comment, then every line of logic that holds the words. */
export function search(chart: Chart, words: string): Hit[] {
  const wanted = words.trim().toLowerCase();
  if (!wanted) return [];
  const has = (...texts: string[]) => texts.some((text) => text.toLowerCase().includes(wanted));
  const named = [
    ...[...chart.steps, ...chart.transitions].map((each) => ({ ...each, where: labelOf(chart, each.id) })),
    ...chart.blocks.map((each) => ({
      ...each,
      id: blockId(each),
      name: each.title,
      where: t("Shared block {{letter}}", { letter: each.letter }),
    })),
    ...chart.actions.map((each) => ({
      ...each,
      id: actionId(each),
      where: t("Action {{name}}", { name: each.name }),
    })),
  ];
  const places = new Map(named.map((each) => [each.id, each.where]));
  const hits: Hit[] = named
    .filter((each) => has(each.where, each.name, each.comment))
    .map((each) => ({ element: each.id, where: each.where, text: "" }));
  for (const [element, part, text] of textsOf(chart)) {
    text.split("\n").forEach((line, index) => {
      if (has(line) || (line && part.endsWith("condition") && has(part))) {
        const where = [places.get(element) ?? t("Settings"), part].filter(Boolean).join(", ");
        const column = Math.max(0, line.toLowerCase().indexOf(wanted)) + 1;
        hits.push({ element, where, part, text: line.trim(), line: index + 1, column });
      }
    });
  }
  return hits;
}

export const isName = (name: string) => /^[\p{L}_][\p{L}\d_]*$/u.test(name);

function respelt(chart: Chart, old: string, name: string, members: string): Chart {
  if (!isName(old)) return chart;
  const use = new RegExp(`(?<![\\p{L}\\d_.])${old}(?=${members})`, "giu");
  const text = (each: string) => each.replace(use, name);
  const fields = [
    "body",
    "interlock",
    "waiting_time",
    "monitoring_time",
    "sync_positive",
    "sync_negative",
  ] as const;
  return {
    ...chart,
    steps: chart.steps.map((step) => ({
      ...step,
      ...Object.fromEntries(fields.map((key) => [key, text(step[key])])),
    })),
    transitions: chart.transitions.map((each) => ({ ...each, condition: text(each.condition) })),
    blocks: chart.blocks.map((each) => ({ ...each, body: text(each.body) })),
    actions: chart.actions.map((each) => ({ ...each, body: text(each.body) })),
  };
}

/** Name.X and Name.T follow. */
export function renameStep(chart: Chart, id: string, name: string): Chart {
  const next = respelt(chart, chart.steps.find((step) => step.id === id)?.name ?? "", name, "\\.[XT]\\b");
  return { ...next, steps: next.steps.map((step) => (step.id === id ? { ...step, name } : step)) };
}

/** Associations, calls and Name.Q follow. */
export function renameAction(chart: Chart, old: string, name: string): Chart {
  const next = respelt(chart, old, name, "\\.Q\\b|\\(\\)");
  const spelt = (each: string) => (each.toLowerCase() === old.toLowerCase() ? name : each);
  return {
    ...next,
    actions: next.actions.map((each) => ({ ...each, name: spelt(each.name) })),
    steps: next.steps.map((step) => ({
      ...step,
      actions: step.actions.map((each) => ({ ...each, action: spelt(each.action) })),
    })),
  };
}
