import { t } from "i18next";
import type { Value } from "@/api";
import type { Sample } from "@/live";
import type { LiveRun, RunSpec } from "@/shell";

/** A run as it stands at one instant of a simulation or of the past. */
export interface Moment {
  time: number;
  run: Omit<LiveRun, "id" | "name"> & { view: Record<string, unknown> };
  spec: RunSpec<{ kind: string; name: string }>;
  tags: Record<string, Sample>;
  values: { name: string; value: Value | null; tag: string | null }[];
}

export interface Simulated extends Moment {
  events: { scan: number; action: string; object: string }[];
  failures: string[];
  refusals: string[];
}

export interface Replayed extends Moment {
  frame: number;
  frames: number;
  commands: [command: string, actor: string][];
  writes: [name: string, value: Value][];
  differs: boolean;
}

export interface Stimulus {
  scan: number;
  [key: string]: unknown;
}

export interface Scenario {
  cycle_ms: number;
  scans: number;
  stimuli: Stimulus[];
  options?: Record<string, unknown>;
}

export const NEW_SCENARIO: Scenario = { cycle_ms: 100, scans: 1, stimuli: [] };

export function whole(given: Partial<Scenario>): Scenario {
  const scans = Math.max(1, ...(given.stimuli ?? []).map((each) => each.scan));
  return { ...NEW_SCENARIO, ...given, scans: given.scans ?? scans };
}

/** Checks only what the simulator itself relies on; the server checks the rest. */
export function readScenario(text: string): Scenario {
  let given: Partial<Scenario> | null;
  try {
    given = JSON.parse(text);
  } catch (failure) {
    throw new Error(`${t("This is no valid JSON.")} ${(failure as Error).message}`);
  }
  const { stimuli = [], scans = 1, cycle_ms = 1 } = given ?? {};
  const counts = Array.isArray(stimuli) ? [scans, cycle_ms, ...stimuli.map((each) => each?.scan)] : [0];
  if (given?.constructor !== Object || !counts.every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error(
      t("A scenario is an object with a list of stimuli. Its scans and its cycle are whole numbers from 1."),
    );
  }
  return whole(given);
}

/** One scan further, with this in place before it. */
export function stimulated(scenario: Scenario, stimulus: Record<string, unknown>): Scenario {
  const scan = scenario.scans + 1;
  return { ...scenario, scans: scan, stimuli: [...scenario.stimuli, { ...stimulus, scan }] };
}

/** Going back forgets what was done later. */
export function movedBy(scenario: Scenario, count: number): Scenario {
  const scans = Math.max(1, scenario.scans + count);
  return { ...scenario, scans, stimuli: scenario.stimuli.filter((each) => each.scan <= scans) };
}

/** The present scan must be as it is now, with these values. */
export function expecting(scenario: Scenario, moment: Simulated, names: string[]): Scenario {
  const chosen = moment.values.filter(({ name, value }) => names.includes(name) && value !== null);
  const values = Object.fromEntries(chosen.map(({ name, value }) => [name, value]));
  const expect = { state: moment.run.state, active: moment.run.active, values };
  const others = scenario.stimuli.flatMap(({ expect: old, ...rest }) => {
    if (old === undefined || rest.scan !== scenario.scans)
      return [old === undefined ? rest : { ...rest, expect: old }];
    return Object.keys(rest).length > 1 ? [rest] : [];
  });
  return { ...scenario, stimuli: [...others, { scan: scenario.scans, expect }] as Stimulus[] };
}

interface Share {
  passed: number;
  total: number;
}

export interface Demand {
  kind: string;
  passing_tests: boolean;
  full_coverage: boolean;
}

export interface Tests {
  tests: { id: number; name: string; scenario: Partial<Scenario> }[];
  demand: Demand;
  time: string | null;
  proof: {
    results: { name: string; failures: string[] }[];
    steps: Share;
    transitions: Share;
    missed: { element: string; where: string }[];
  } | null;
}

export const testsUrl = (version: number) => `/api/v1/documents/${version}/tests/`;
export const TESTS_WATCH = ["version", "scenariotest", "demand"];
export const TESTABLE = ["recipe", "chart", "step-program", "unit-sequence", "program"];
