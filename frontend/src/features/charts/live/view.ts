/** The engine's view of one chart: the main one, or a sub-chart. */
import type { Value } from "@/api";
import type { Reading } from "@/live";
import type { LiveProps } from "@/shell";
import type { Analysis, Chart, Quality, Rung, Step } from "../model/types";

export interface Timer {
  preset: number;
  left: number;
  /** On the run's clock, while it counts. */
  due: number | null;
  elapsed: boolean;
}

export interface Visit {
  since: number;
  waiting: Timer | null;
  monitoring: Timer | null;
  timeout: "monitoring" | "early" | null;
  lane: number[];
}

export interface PanelState {
  mode: string;
  /** The mode that the inputs ask for. */
  asked: string;
  source: "panel" | "wired";
  inputs: Record<string, boolean>;
  at_end: boolean;
  obstacle: string;
  faults: Record<string, string>;
}

interface ChartState {
  ready: string[];
  shown: number;
  candidates: string[] | null;
  synchronised: boolean;
  following: boolean;
  actions: string[];
}

export function toReading({ value, quality }: { value: Value | null; quality: Quality }): Reading {
  return quality === "good" && value !== null
    ? { quality, value, forced: false }
    : { quality: quality === "good" ? "missing" : quality, last: value, since: null, forced: false };
}

export function viewOf(live: LiveProps<Chart>, chart: Chart) {
  const { view, spec, run } = live;
  const sub = chart !== spec.document;
  const within = sub ? `${chart.name}/` : "";
  const at = <Part>(kind: string, id = "") => view[`${kind}:${within}${id}`] as Part | undefined;
  const visit = (id: string) => at<Visit>("step", id);
  const state = at<ChartState>("chart");
  const current = (id: string) => at<Analysis>("current", id);
  const active = chart.steps.filter((step) => visit(step.id));
  return {
    ...live,
    chart,
    within,
    offset: run.clock_offset,
    panel: view.panel as PanelState | undefined,
    state,
    active,
    timedOut: active.filter((step) => visit(step.id)?.timeout),
    /** Whether a transition after this step is ready. */
    canGoOn: (id: string) => current(id)?.transitions.some((each) => state?.ready.includes(each.id)) ?? false,
    visit,
    first: (id: string) => at<Analysis>("first", id),
    current,
    logic: (id: string) => at<Rung[]>("logic", id),
    values: () => {
      const start = `value:${within}`;
      const known = Object.keys(view).filter((key) => key.startsWith(start));
      return new Map(
        known.map((key) => [
          key.slice(start.length).toLowerCase(),
          toReading(view[key] as Parameters<typeof toReading>[0]),
        ]),
      );
    },
    /** For the commands that a sub-chart takes by itself. */
    sendOwn: (command: string, args: Record<string, unknown> = {}, target?: string) =>
      live.send(
        command,
        sub ? { ...args, chart: chart.name } : args,
        target ?? (sub ? chart.name : undefined),
      ),
  };
}

/** The names of the sub-charts that a step calls, itself or through its shared blocks. */
export const callsOf = (chart: Chart, step: Step) =>
  [step, ...chart.blocks.filter((block) => block.steps.includes(step.id))]
    .map((each) => each.calls)
    .filter(Boolean);

export type View = ReturnType<typeof viewOf>;
