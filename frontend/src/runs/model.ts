import type { ComponentType } from "react";
import type { Schema } from "@/api";

export type Run = Schema<"Run">;
export type Rule = Schema<"Rule">;

/** One entry of the topic `runs`. */
export interface RunSummary {
  id: number;
  kind: string;
  name: string;
  unit: string;
  controller: string;
  test: boolean;
  status: string;
  state: string;
  active: string[];
  flags: string[];
  units: string[];
  at_rest: boolean;
  waiting: { step: string; reason: string; operator: boolean }[];
}

/** A feature adds tabs to the run page as the default export of its `runTabs` module. */
export interface RunTab {
  key: string;
  label: string;
  order: number;
  permission?: string;
  Component: ComponentType<{ run: Run }>;
}

export const isOpen = (status: string) => status === "prepared" || status === "running";
