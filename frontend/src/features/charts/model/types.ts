import type { Schema, Value } from "@/api";

export type Chart = Schema<"Chart_Chart">;
export type Step = Schema<"Chart_Step">;
export type Transition = Schema<"Chart_Transition">;
export type SharedBlock = Schema<"Chart_SharedBlock">;
export type Action = Schema<"Chart_Action">;
export type Association = Schema<"Chart_Association">;
export type Variable = Schema<"Chart_Variable">;
export type Options = Schema<"Chart_Options">;

export type Quality = "good" | "bad" | "stale" | "missing";

/** An expression, with the value of each part while a chart runs. */
export interface Tree {
  op: string;
  text: string;
  type: string;
  value: Value | null;
  quality: Quality;
  name?: string;
  operators?: string[];
  operands: Tree[];
}

export interface Rung {
  role: "condition" | "interlock" | "assignment";
  target: string;
  tree: Tree;
}

export interface Criterion {
  text: string;
  name: string | null;
  value: Value | null;
  quality: Quality;
  tag: string | null;
  unit: string;
  address: string;
  comment: string;
}

export interface Analysis {
  transitions: {
    id: string;
    name: string;
    title: string;
    holds: boolean;
    missing: string[];
    criteria: Criterion[];
  }[];
  interlock: Criterion[];
  assignments: { element: string; target: string; criteria: Criterion[] }[];
  cut: boolean;
  /** Of a first analysis, in UTC. */
  time?: number;
}

export const blockId = (block: SharedBlock) => `block:${block.letter}`;
export const actionId = (action: Action) => `action:${action.name}`;

/** "S2 Lower die" or "T2 Die is down": the same wherever an element is named. */
export function labelOf(chart: Chart, id: string): string {
  const at = chart.steps.findIndex((step) => step.id === id);
  const step = chart.steps[at];
  if (step) return `S${at + 1} ${step.title || step.name}`;
  const place = chart.transitions.findIndex((transition) => transition.id === id);
  const transition = chart.transitions[place];
  return transition
    ? `${transition.name || `T${place + 1}`} ${transition.title}`.trim()
    : id.replace(/^\w+:/, "");
}
