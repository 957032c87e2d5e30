import { IconSubtask } from "@tabler/icons-react";
import { t } from "i18next";
import type { Graph, GraphEdge, GraphNode, Line } from "@/chart";
import type { Chart, Step, Transition } from "./types";

const END = "end:";

/** The canvas draws a way to S0 as an element of its own, which stands for its transition. */
export const elementOf = (node: string) => (node.startsWith(END) ? node.slice(END.length) : node);

const oneLine = (text: string) => text.replace(/\s+/g, " ").trim();
const time = (text: string) => oneLine(text).replace(/^T(IME)?#/i, "");

export function timeLines(
  step: Step,
  waiting = time(step.waiting_time),
  monitoring = time(step.monitoring_time),
): Line[] {
  return [
    ...(step.waiting_time ? [{ label: t("TW"), value: waiting }] : []),
    ...(step.monitoring_time ? [{ label: t("TM"), value: monitoring }] : []),
  ];
}

export function contentLines(chart: Chart, step: Step): Line[] {
  const blocks = chart.blocks.filter((block) => block.steps.includes(step.id)).map((block) => block.letter);
  const assigned = new Set(
    [...step.body.matchAll(/([\p{L}\d_.]+)\s*:=(?![^(;]*\))/gu)].map((match) => match[1]),
  );
  const lines = [
    ...(step.calls ? [{ label: t("Calls"), value: step.calls }] : []),
    ...(step.body.trim() ? [{ label: [...assigned].join(", ") || oneLine(step.body) }] : []),
    ...step.actions.map((each) => ({
      label: each.action,
      value: `${each.qualifier} ${time(each.duration)}`.trim(),
    })),
    ...(blocks.length > 0 ? [{ label: t("Shared blocks"), value: blocks.join(" ") }] : []),
  ];
  return lines.length > 0 || chart.profile === "iec" || step.waiting_time ? lines : [{ label: "?" }];
}

export function toGraph(chart: Chart): Graph {
  const name = (each: Transition, index: number) => each.name || `T${index + 1}`;
  const jumpsTo = new Map<string, string[]>();
  chart.transitions.forEach((each, index) => {
    for (const target of each.jump ? each.targets : [])
      jumpsTo.set(target, [...(jumpsTo.get(target) ?? []), name(each, index)]);
  });
  const nodes = chart.steps.map((step, index): GraphNode => {
    const arrivals = jumpsTo.get(step.id)?.join(", ");
    const notes = [
      step.kind === "selective" && t("selective"),
      arrivals && t("jump from {{names}}", { names: arrivals }),
    ];
    return {
      id: step.id,
      shape: step.kind === "initial" ? "initial" : "step",
      kind: step.kind === "initial" ? t("Initial step") : t("Step"),
      title: `S${index + 1} ${step.title || step.name}`,
      subtitle: notes.filter(Boolean).join(" · ") || undefined,
      lines: [...timeLines(step), ...contentLines(chart, step)],
      icon:
        step.calls || chart.blocks.some((block) => block.calls && block.steps.includes(step.id))
          ? IconSubtask
          : undefined,
    };
  });
  const known = new Set(chart.steps.map((step) => step.id));
  const edges: GraphEdge[] = [];
  chart.transitions.forEach((each, index) => {
    const { id, sources, targets, jump } = each;
    const title = `${name(each, index)} ${each.title}`.trim();
    nodes.push({
      id,
      shape: "transition",
      kind: t("Transition"),
      title,
      subtitle: oneLine(each.condition) || "?",
    });
    edges.push(...sources.filter((step) => known.has(step)).map((source) => ({ source, target: id })));
    edges.push(...targets.filter((step) => known.has(step)).map((target) => ({ source: id, target, jump })));
    if (targets.length === 0) {
      nodes.push({
        id: END + id,
        shape: "end",
        kind: t("End"),
        title: chart.profile === "graph" ? "S0" : "",
      });
      edges.push({ source: id, target: END + id });
    }
  });
  return { notation: "sfc", nodes, edges };
}
