/** What a folder under `features/` gives to the shell, as the default export of its `feature.tsx`. */
import type { ComponentType } from "react";
import type { Change, Finding, Schema, Wait } from "@/api/types";

export type NavGroup = "operate" | "author" | "plant" | "review" | "admin";

export interface NavEntry {
  label: string;
  to: string;
  icon: ComponentType<{ size?: number; stroke?: number }>;
  group: NavGroup;
  order: number;
  permission?: string;
  /** Drawn at the entry's end: a count of what needs the user. */
  Badge?: ComponentType;
  /** A hook, for an entry that only some installs have. */
  useShown?: () => boolean;
}

export interface Route {
  path: string;
  Component: ComponentType;
  permission?: string;
}

export interface EditorProps<D> {
  document: D;
  /** Quick changes in a row with the same `merge` key, such as typing in one field, are one undo step. */
  onChange: (document: D, merge?: string) => void;
  findings: Finding[];
  /** Differences from the version it is compared with, to mark in the drawing. */
  changes?: Change[];
  readOnly: boolean;
  versionId?: number;
  /** The finding or change that the user last picked in the frame's list: show its place. */
  focus?: Partial<Pick<Finding, "element" | "line" | "column" | "where">> | null;
}

/** A run as its live topic gives it. */
export interface LiveRun {
  id: number;
  name: string;
  state: string;
  status: string;
  active: string[];
  flags: string[];
  allowed: string[];
  waiting: Wait[];
  /** Add it to an instant on the engine's clock to get UTC milliseconds. */
  clock_offset: number;
}

export interface RunSpec<D> {
  document: D;
  unit: string | null;
  /** Alias to tag name. */
  bindings: Record<string, string>;
  options: Record<string, unknown>;
  plant: Schema<"Core_Plant">;
  /** The documents it refers to. */
  documents: { kind: string; name: string }[];
}

export interface LiveProps<D> {
  run: LiveRun;
  spec: RunSpec<D>;
  /** `Engine.view`. A key's value keeps its identity until it changes, so `memo` works on it. */
  view: Record<string, unknown>;
  /** Confirms and asks for a reason where the command needs it, and shows the outcome. True once done. */
  send: (command: string, args?: Record<string, unknown>, target?: string) => Promise<boolean>;
  /** Whether the state accepts the command, the user has the right, and the runtime is there. */
  can: (command: string) => boolean;
  /** The server or the runtime is lost: what is shown is the last known state. */
  stale: boolean;
}

export interface KindScreens<D> {
  kind: string;
  label: string;
  icon?: NavEntry["icon"];
  Editor: ComponentType<EditorProps<D>>;
  Live?: ComponentType<LiveProps<D>>;
  /** The commands without arguments that a run's header offers; by default those of ISA-88. */
  commands?: string[];
  /** The header leaves out the commands that the state does not allow, rather than disabling them. */
  onlyAllowed?: boolean;
  /** `Live` shows what the run waits for, so the frame does not. */
  ownWaits?: boolean;
  /** Further buttons in the header of a version's page. */
  Actions?: ComponentType<{ version: { id: number; name: string; status: string }; document: D }>;
  /** Further buttons in the header of a run's page. */
  RunActions?: ComponentType<{ run: LiveRun }>;
}

export interface SearchHit {
  label: string;
  detail?: string;
  to: string;
}

export interface SearchSource {
  label: string;
  permission?: string;
  find: (text: string, signal: AbortSignal) => Promise<SearchHit[]>;
}

/** Places on every screen. */
export type Slot = "header" | "banner" | "overlay" | "userMenu";

export interface Feature {
  routes?: Route[];
  nav?: NavEntry[];
  // biome-ignore lint/suspicious/noExplicitAny: each kind has its own document type, which only its screens know.
  kinds?: KindScreens<any>[];
  slots?: Partial<Record<Slot, ComponentType>>;
  search?: SearchSource[];
  /** The wording of the journal's dotted action names. */
  actions?: () => Record<string, string>;
  signIn?: ComponentType<{ onDone: () => void }>;
}
