import { useMemo } from "react";
import { type Schema, useGet, type Value } from "@/api";
import { useLost, useTopic } from "@/live";
import type { LiveRun, RunSpec } from "@/shell";

export type Program = Schema<"Program_Program">;
export type Controller = Schema<"HostedController">;
export type Light = "off" | "on" | "slow" | "fast";

export interface Tuning {
  minimum_cycle_ms: number;
  minimum_sleep_ms: number;
  limit_us: number;
  maximum_load: number;
  origin_ms: number;
}

type Figure = "execution" | "sleep" | "cycle" | "average" | "minimum" | "maximum";

export interface View {
  selector: "STOP" | "RUN" | "RUN-P";
  indicators: Record<string, Light>;
  loaded: boolean;
  reset_required: boolean;
  start_with_worker: boolean;
  last_change: string;
  fault: string;
  clock_offset_ms: number;
  tuning: Tuning;
  statistics: Record<`${Figure}_ms`, number> & { scans: number; load: number; histogram: number[] };
  breakpoints: number[];
  instances: Record<string, string[]>;
  /** The paths, in lower case, of the variables of type TIME. */
  durations: string[];
  halted: false | { task: string; unit: string; line: number };
}

/** The program that stands on a controller, as it is now. */
export interface Online {
  run: number;
  mode: string;
  allowed: string[];
  waiting: { reason: string }[];
  view: View;
  /** By the variable's path in lower case. */
  values: Map<string, Value>;
  spec: RunSpec<Program>;
  lost: boolean;
}

export const routeOf = (controller: { id: number }, rest: string) =>
  `/api/v1/controllers/${controller.id}/${rest}/`;

/** The controller has a clock of its own, which knows no time zone. */
export const clockText = (ms: number) => new Date(ms).toISOString().replace("T", " ").slice(0, -1);

export const usePanel = (controller: Controller) =>
  useGet<Schema<"Panel">>(routeOf(controller, "panel"), ["run", "controller"]);

export function useOnline(controller: Controller, run: number | null | undefined): Online | undefined {
  const topic = useTopic<Record<string, unknown>>(run ? `runs/${run}` : null).data;
  const spec = useGet<RunSpec<Program>>(run ? `/api/v1/runs/${run}/spec/` : null, ["run", "runspec"]).data;
  const lost = useLost(controller.id);
  return useMemo(() => {
    if (!run || !spec || !topic?.["view.indicators"]) return undefined;
    return onlineOf({ ...(topic as unknown as LiveRun), id: run }, spec, under(topic, "view."), lost);
  }, [run, spec, topic, lost]);
}

function under(record: Record<string, unknown>, prefix: string): Record<string, unknown> {
  const keys = Object.keys(record).filter((key) => key.startsWith(prefix));
  return Object.fromEntries(keys.map((key) => [key.slice(prefix.length), record[key]]));
}

export function onlineOf(
  run: LiveRun,
  spec: RunSpec<Program>,
  view: Record<string, unknown>,
  lost: boolean,
): Online {
  const values = Object.entries(under(view, "value.")).map(([path, value]) => [path.toLowerCase(), value]);
  return {
    run: run.id,
    mode: run.state,
    allowed: run.allowed,
    waiting: run.waiting,
    view: view as unknown as View,
    values: new Map(values as [string, Value][]),
    spec,
    lost,
  };
}
