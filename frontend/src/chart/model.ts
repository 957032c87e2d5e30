/** What the canvas draws. Each kind of document turns itself into a Graph; no position is ever stored. */
import type { ComponentType } from "react";

/** `branch` and `merge` open and close alternatives, `split` and `join` parallel branches; loops return to a `target`. */
export const BARS = ["branch", "merge", "split", "join", "target"] as const;

export type Shape =
  "step" | "initial" | "block" | "oval" | "transition" | "begin" | "end" | (typeof BARS)[number];

export interface GraphNode {
  id: string;
  shape: Shape;
  /** What it is, in the user's words: "Phase", "Transition". With the title, its accessible name. */
  kind: string;
  title: string;
  /** Under a step's title; a transition's condition. */
  subtitle?: string;
  /** Further rows in a step's box, such as values or actions. Beyond `MAX_LINES` they are only counted. */
  lines?: Line[];
  icon?: ComponentType<{ size?: number; stroke?: number }>;
}

export interface Line {
  label: string;
  value?: string;
}

/**
 * Edges that leave a node stand in order from left to right. Bars may be left out: several edges at a
 * transition are then drawn as parallel branches, and at anything else as alternatives.
 */
export interface GraphEdge {
  source: string;
  target: string;
  /** Drawn as an arrow with the target's title, not as a line. */
  jump?: boolean;
}

export interface Graph {
  /** ISA-88's procedure function chart, or IEC 61131-3's sequential function chart. */
  notation: "pfc" | "sfc";
  nodes: GraphNode[];
  edges: GraphEdge[];
}

/** What a run or a test says about a node. Plain data: a node is redrawn only when its mark differs. */
export interface NodeMark {
  /** A state that `StateBadge` knows. It colours the node. */
  state?: string;
  /** Drawn strongly, and kept in view by follow mode. */
  active?: boolean;
  /** A timeout or an error: a red border. */
  faulty?: boolean;
  /** A violet border. */
  forced?: boolean;
  /** A person must act here. */
  attention?: boolean;
  /** An execution position, or a transition that is ready to be stepped. */
  position?: boolean;
  /** Offered as a target while the user picks one. */
  offered?: boolean;
  /** False hatches what no test has reached. */
  covered?: boolean;
  /** A few words at the lower edge. */
  note?: string;
  /** UTC instants: a clock counts up from the one, or down to the other. */
  since?: number;
  until?: number;
  /** Replace the node's own. */
  subtitle?: string;
  lines?: Line[];
}

export const MAX_LINES = 3;

export function isBar(shape: string): boolean {
  return (BARS as readonly string[]).includes(shape);
}

export function nameOf(node: GraphNode): string {
  return [node.kind, node.title || (node.shape === "transition" ? node.subtitle : "")]
    .filter(Boolean)
    .join(" ");
}

/** "Heat", or if that is taken "Heat 2", "Heat 3" and so on. Names differ by more than case. */
export function freshName(wanted: string, taken: Iterable<string>, gap = " "): string {
  const used = new Set([...taken].map((name) => name.toLowerCase()));
  let name = wanted;
  for (let number = 2; used.has(name.toLowerCase()); number++) name = `${wanted}${gap}${number}`;
  return name;
}
