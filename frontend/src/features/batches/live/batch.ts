/** A batch as its engine shows it; `docs/batch-api.md` describes the fields. */
import { createContext, use } from "react";
import type { Value } from "@/api";
import type { Equipment } from "@/features/recipes/model/equipment";
import type { Member } from "@/features/recipes/model/levels";
import type { Recipe } from "@/features/recipes/model/types";
import type { Place } from "@/features/recipes/usePlace";
import type { MODES } from "@/features/recipes/words";
import { giveCommand } from "@/runs";
import type { LiveProps } from "@/shell";
import type { DataType } from "@/ui";

export interface BatchView {
  mode: keyof typeof MODES;
  errors: { summary: "active" | "unacknowledged" | "past" | "none"; count: number };
  units: Record<string, string | null>;
  choices: Record<string, string[]>;
  held_units: string[];
  parameters: Record<string, Value>;
  reports: Record<string, Value | null>;
  changes: Record<string, Record<string, Value>>;
  size: number | null;
  job_id: string;
  positions: { element: string; targets: string[] }[];
  matrix_step: number;
}

export interface Question {
  kind: "instruction" | "prompt" | "addition" | "confirm";
  text: string;
  type?: DataType;
  unit?: string;
  minimum?: number | null;
  maximum?: number | null;
  choices?: string[];
  material?: string;
  amount?: number;
  /** What the author adds to an addition's material and amount. */
  note?: string;
  lot?: string;
  /** What the first person entered, for the second to confirm. */
  value?: Value | null;
  by?: string;
  reason?: string;
}

export interface ElementView {
  state: string;
  origin?: string | null;
  active: boolean;
  finished?: boolean;
  inner?: number;
  stage?: string;
  stage_ms?: Record<string, number>;
  count: number;
  started_ms: number;
  ended_ms?: number | null;
  until_ms?: number | null;
  faulty?: boolean;
  forced?: boolean;
  errors?: string[];
  communication?: string;
  unit?: string | null;
  strategy?: string | null;
  plc_state?: string | null;
  message?: string;
  values?: Record<string, Value>;
  reports?: Record<string, Value | null>;
  commands?: string[];
  question?: Question | null;
  logic?: { kind: string; name: string; state: string; active: string[]; allowed: string[] };
}

/** Until the first scan has been published. */
export const UNSCANNED: BatchView = {
  mode: "automatic",
  errors: { summary: "none", count: 0 },
  units: {},
  choices: {},
  held_units: [],
  parameters: {},
  reports: {},
  changes: {},
  size: null,
  job_id: "",
  positions: [],
  matrix_step: 0,
};

/** What every part of the live view works on. */
export interface Watching extends LiveProps<Recipe> {
  batch: BatchView;
  place: Place;
  equipment: Equipment;
  /** Every element of the recipe, on all levels, by path. */
  members: Map<string, Member>;
  viewOf: (path: string) => ElementView | undefined;
}

export const WatchingContext = createContext<Watching | null>(null);

export function useWatching(): Watching {
  return use(WatchingContext) as Watching;
}

/** For a command given from a form, which shows a refusal itself and keeps what was typed. */
export function submitCommand(batchId: number, command: string, args: object): Promise<boolean> {
  return giveCommand(`/api/v1/runs/${batchId}/commands/`, { command, ...args });
}
