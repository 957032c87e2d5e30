/** Changes to a phase that reach beyond one field. */
import { familyOf, type Phase, type PhaseTag, type Tag } from "../model";

export interface SectionProps {
  phase: Phase;
  change: (part: Partial<Phase>) => void;
  controller: number;
  readOnly: boolean;
}

export type Reaction = Phase["reactions"][number];

export const BLANK_PHASE: Phase = {
  name: "",
  description: "",
  tags: [],
  conditions: {
    interlock: "",
    done: "",
    paused: "",
    held: "",
    restarted: "",
    stopped: "",
    aborted: "",
    escape: "",
    comm_acked: "",
    comm_lost: "",
    plc_error: "",
  },
  durations: { allocation: 0, interlock: 0, maximum: 0, minimum: 0, following: 0 },
  minimum_reason_required: false,
  reactions: [],
  strategy_tag: null,
  strategies: [],
  handshake: null,
  logic: null,
};

export const BLANK_TAG: PhaseTag = {
  name: "",
  description: "",
  kind: "value",
  type: "numeric",
  tag: null,
  value: null,
  unit: "",
  minimum: null,
  maximum: null,
  minimum_tag: null,
  maximum_tag: null,
  changeable: true,
  limits_changeable: false,
  reason_required: false,
  actual_of: null,
  lot_of: null,
};

export const BLANK_REACTION: Reaction = {
  event: "deactivated",
  priority: 1,
  description: "",
  before_start: false,
  set_tag: null,
  set_value: null,
  copy_from: null,
  copy_to: null,
  function: null,
  log: "",
  log_group: "",
  log_class: "",
  mode: null,
  command: null,
};

export function tagNames(phase: Phase, test: (tag: PhaseTag) => boolean = () => true): string[] {
  return [...new Set(phase.tags.filter((tag) => tag.name && test(tag)).map((tag) => tag.name))];
}

export const isCommand = (tag: PhaseTag) => tag.kind !== "return";

/** What a phase's tag takes over from the plant tag that it is bound to. */
export function boundTo(own: PhaseTag, tag: Tag): Partial<PhaseTag> {
  const timed =
    tag.type === "TIME" ||
    (familyOf(tag.type) === "numeric" && (tag.unit === "s" || own.type === "duration"));
  const type = timed ? "duration" : familyOf(tag.type);
  if (own.tag && type === own.type) return { tag: tag.name };
  const limit = (value: number | null) => (value !== null && tag.type === "TIME" ? value / 1000 : value);
  return {
    tag: tag.name,
    name: own.name || (tag.name.split(".").at(-1) ?? "").replace(/[^\p{L}\p{N}_]+/gu, "_"),
    description: own.description || tag.description,
    kind: tag.writable ? own.kind : "return",
    type,
    unit: tag.unit,
    value: type === own.type ? own.value : null,
    minimum: limit(tag.minimum),
    maximum: limit(tag.maximum),
  };
}

/** The phase with these tags. What refers to a tag follows its new name, or goes when the tag does. */
export function withTags(phase: Phase, tags: PhaseTag[]): Phase {
  const names = new Set(tags.map((tag) => tag.name));
  const edited = tags.length === phase.tags.length;
  function follow(name: string | null): string | null {
    const place = phase.tags.findIndex((tag) => tag.name === name);
    if (name === null || place < 0 || names.has(name)) return name;
    return edited ? (tags[place]?.name ?? null) : null;
  }
  const entries = <Held>(pairs: [string | null, Held | null][]) =>
    Object.fromEntries(pairs.filter((pair): pair is [string, Held] => pair[0] !== null && pair[1] !== null));
  return {
    ...phase,
    tags: tags.map((tag) => ({ ...tag, actual_of: follow(tag.actual_of), lot_of: follow(tag.lot_of) })),
    strategy_tag: follow(phase.strategy_tag),
    strategies: phase.strategies.map((each) => ({
      ...each,
      links: entries(Object.entries(each.links).map(([name, link]) => [follow(name), link])),
    })),
    // A reaction that loses its tag keeps the name, so that the check shows it rather than it doing less.
    reactions: phase.reactions.map((each) => ({
      ...each,
      set_tag: follow(each.set_tag) ?? each.set_tag,
      copy_from: follow(each.copy_from) ?? each.copy_from,
      copy_to: follow(each.copy_to) ?? each.copy_to,
    })),
    logic: phase.logic && {
      ...phase.logic,
      aliases: entries(Object.entries(phase.logic.aliases).map(([alias, name]) => [alias, follow(name)])),
    },
  };
}

const USUAL_NAMES: Record<string, string[]> = {
  state: ["State", "StateCurrent", "StateCur", "_ST"],
  command: ["Command", "CntrlCmd", "CommandExt", "_OC"],
  sequence: ["Sequence"],
  echo: ["Echo"],
  trigger: ["CmdChangeRequest"],
  failure: ["Failure", "_F"],
  watchdog: ["Watchdog"],
  watchdog_echo: ["WatchdogEcho"],
  paused: ["Substate", "_PD"],
  owner: ["_W"],
  request: ["_RQ"],
};

/** The signals that stand beside a state tag under their usual names. */
export function signalsBeside(state: string, tags: Tag[]): Record<string, string> {
  const ending = USUAL_NAMES.state?.find((each) => state.endsWith(each));
  if (!ending) return {};
  const stem = state.slice(0, -ending.length);
  const known = new Set(tags.map((tag) => tag.name));
  return Object.fromEntries(
    Object.entries(USUAL_NAMES).flatMap(([signal, names]) => {
      const found = names.map((name) => stem + name).find((name) => known.has(name));
      return found ? [[signal, found]] : [];
    }),
  );
}
