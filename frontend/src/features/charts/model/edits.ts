/** Every change of a chart's structure. An edit that would break a rule is refused, and changes nothing. */
import { t } from "i18next";
import { freshName } from "@/chart/model";
import { faultsOf, followers, initialSteps, reachable } from "./lanes";
import type { Chart, Step, Transition } from "./types";

export type Edit =
  /** A step and a transition after `after`; with `before`, only on the line between the two. */
  | { kind: "insert"; after: string; before?: string }
  | { kind: "lane"; from: string; to: string }
  | { kind: "alternative"; from: string; to: string }
  /** To a step, or with "" to S0. */
  | { kind: "jump"; from: string; to: string }
  | { kind: "copy" | "exchange"; from: string; to: string }
  | { kind: "delete" | "deleteBranch" | "left" | "right"; id: string };

export type Outcome = { chart: Chart; select?: string } | { refused: string };

const refuse = (refused: string) => ({ refused });
const stepOf = (chart: Chart, id: string) => chart.steps.find((step) => step.id === id);
const transitionOf = (chart: Chart, id: string) => chart.transitions.find((each) => each.id === id);
const before = (chart: Chart, id: string) => chart.transitions.filter((each) => each.targets.includes(id));
const after = (chart: Chart, id: string) => chart.transitions.filter((each) => each.sources.includes(id));
const swapped = (ids: string[], old: string, ...others: string[]) =>
  ids.flatMap((id) => (id === old ? others : id));

/** Random, so that a new element is never taken for a deleted one by a comparison or a running chart. */
const newId = (prefix: string) => prefix + crypto.getRandomValues(new Uint32Array(1))[0]?.toString(36);

function newStep(chart: Chart): Step {
  const { default_kind, default_waiting_time, default_monitoring_time } = chart.options;
  return {
    id: newId("s"),
    name: freshName(
      "Step",
      [...chart.steps, ...chart.variables].map((each) => each.name),
      "",
    ),
    title: "",
    comment: "",
    kind: default_kind,
    body: "",
    interlock: "",
    waiting_time: default_waiting_time,
    monitoring_time: default_monitoring_time,
    actions: [],
    calls: "",
    sync_positive: "",
    sync_negative: "",
  };
}

function newTransition(sources: string[], targets: string[], jump = false): Transition {
  return { id: newId("t"), name: "", title: "", comment: "", condition: "", sources, targets, jump };
}

function relinked(
  chart: Chart,
  change: (each: Transition) => Transition | Transition[],
  ...steps: Step[]
): Chart {
  return { ...chart, steps: [...chart.steps, ...steps], transitions: chart.transitions.flatMap(change) };
}

function insert(chart: Chart, first: string, second?: string): Outcome {
  const step = newStep(chart);
  const above = transitionOf(chart, first);
  if (above) {
    const lane = above.targets.length > 1 && second !== undefined && above.targets.includes(second);
    const moved = lane
      ? [{ ...above, targets: swapped(above.targets, second, step.id) }, newTransition([step.id], [second])]
      : [{ ...above, targets: [step.id], jump: false }, newTransition([step.id], above.targets, above.jump)];
    return { chart: relinked(chart, (each) => (each === above ? moved : each), step), select: step.id };
  }
  const onward = after(chart, first).filter((each) => second === undefined || each.id === second);
  const link = newTransition([first], [step.id]);
  const next = relinked(
    chart,
    (each) => {
      const moved = onward.includes(each)
        ? { ...each, sources: swapped(each.sources, first, step.id) }
        : each;
      return each === onward[0] ? [link, moved] : moved;
    },
    step,
  );
  if (onward.length === 0) next.transitions.push(link, newTransition([step.id], []));
  return { chart: next, select: step.id };
}

function lane(chart: Chart, beside: string, onto: string): Outcome {
  const [origin, join] = [stepOf(chart, beside), transitionOf(chart, onto)];
  if (!origin || !join) return refuse(t("A lane opens beside a step and closes onto a transition."));
  const openings = before(chart, beside);
  const below = reachable(chart, [beside], false);
  if (openings.length > 1 || !join.sources.some((source) => below.has(source))) {
    return refuse(t("A lane opens at a step with one way in, and closes onto a transition below it."));
  }
  const step = newStep(chart);
  if (origin.kind === "initial")
    Object.assign(step, { kind: "initial", waiting_time: "", monitoring_time: "" });
  const grown = (each: Transition) => ({
    ...each,
    targets: each === openings[0] ? swapped(each.targets, beside, beside, step.id) : each.targets,
    sources: each === join ? [...each.sources, step.id] : each.sources,
  });
  return { chart: relinked(chart, grown, step), select: step.id };
}

function alternative(chart: Chart, beside: string, onto: string): Outcome {
  const origin = transitionOf(chart, beside);
  if (origin?.sources.length !== 1 || (onto && !stepOf(chart, onto))) {
    return refuse(t("An alternative opens beside a transition that is no join, and closes onto a step."));
  }
  const downwards = !origin.sources.includes(onto) && reachable(chart, origin.sources, false).has(onto);
  const link = newTransition(origin.sources, onto ? [onto] : [], Boolean(onto) && !downwards);
  return { chart: relinked(chart, (each) => (each === origin ? [each, link] : each)), select: link.id };
}

function jump(chart: Chart, from: string, to: string): Outcome {
  if (!transitionOf(chart, from) || (to && !stepOf(chart, to))) {
    return refuse(t("A jump leads from a transition to a step."));
  }
  const aimed = { targets: to ? [to] : [], jump: Boolean(to) };
  return {
    chart: relinked(chart, (each) => (each.id === from ? { ...each, ...aimed } : each)),
    select: from,
  };
}

function without(chart: Chart, gone: Set<string>): Chart {
  const kept = (ids: string[]) => ids.filter((id) => !gone.has(id));
  return {
    ...chart,
    steps: chart.steps.filter((step) => !gone.has(step.id)),
    transitions: chart.transitions
      .filter((each) => !gone.has(each.id) && (each.sources.length === 0 || kept(each.sources).length > 0))
      .map((each) => ({ ...each, sources: kept(each.sources), targets: kept(each.targets) })),
    blocks: chart.blocks.map((block) => ({ ...block, steps: kept(block.steps) })),
  };
}

/** The step goes with the transition below it, or else with the one above. */
function deletePair(chart: Chart, id: string): Outcome {
  const link = transitionOf(chart, id);
  const alone = (links: Transition[]) => (links.length === 1 ? links[0] : undefined);
  const candidates = link ? [...link.sources, ...link.targets] : [id];
  for (const step of candidates.filter((each) => stepOf(chart, each)?.kind !== "initial")) {
    const [below, above] = [alone(after(chart, step)), alone(before(chart, step))];
    if (below?.sources.length === 1 && !below.targets.includes(step) && (!link || link === below)) {
      const rest = relinked(chart, (each) =>
        each.targets.includes(step)
          ? { ...each, targets: swapped(each.targets, step, ...below.targets), jump: each.jump || below.jump }
          : each,
      );
      return { chart: without(rest, new Set([step, below.id])), select: before(chart, step)[0]?.id };
    }
    if (above?.targets.length === 1 && !above.sources.includes(step) && (!link || link === above)) {
      const rest = relinked(chart, (each) => ({
        ...each,
        sources: swapped(each.sources, step, ...above.sources),
      }));
      return { chart: without(rest, new Set([step, above.id])), select: above.sources[0] };
    }
  }
  return refuse(
    t("No step and transition can go as a pair here. An initial step stays; a branch is deleted as a whole."),
  );
}

/** From the first element of an alternative or a lane: that, and all that only it leads to. */
function deleteBranch(chart: Chart, id: string): Outcome {
  const link = transitionOf(chart, id);
  const heads = before(chart, id);
  const rivalled =
    link && (link.sources.length === 0 || link.sources.every((step) => after(chart, step).length > 1));
  const lost = stepOf(chart, id) && !reachable(chart, initialSteps(chart)).has(id);
  const laned =
    heads.some((each) => each.targets.length > 1) ||
    (initialSteps(chart).includes(id) && initialSteps(chart).length > 1);
  if (link?.jump && !rivalled) return jump(chart, id, "");
  if (!rivalled && !laned && !lost) {
    return refuse(t("Select the first transition of an alternative, the first step of a lane, or a jump."));
  }
  const cut = without(chart, new Set([id]));
  const [was, is] = [reachable(chart, initialSteps(chart)), reachable(cut, initialSteps(cut))];
  return {
    chart: without(cut, new Set([...was].filter((step) => !is.has(step)))),
    select: link?.sources[0] ?? heads[0]?.id,
  };
}

function move(chart: Chart, id: string, by: number): Outcome {
  const link = transitionOf(chart, id);
  const rivals = after(chart, link?.sources[0] ?? "");
  const other = link && rivals[rivals.indexOf(link) + by];
  if (!other) return refuse(t("There is no alternative on that side."));
  return {
    chart: relinked(chart, (each) => (each === link ? other : each === other ? link : each)),
    select: id,
  };
}

function filled(step: Step, from: Step, exchange: boolean): Step {
  const kept = { id: step.id, name: step.name, calls: exchange ? from.calls : step.calls };
  // Being initial is structure, so it stays where it is.
  if (step.kind === "initial")
    return { ...from, ...kept, kind: "initial", waiting_time: "", monitoring_time: "" };
  return { ...from, ...kept, kind: from.kind === "initial" ? "permanent" : from.kind };
}

function transfer(chart: Chart, from: string, to: string, exchange: boolean): Outcome {
  const origin = (id: string) => (id === to ? from : exchange && id === from ? to : id);
  if (from !== to && stepOf(chart, from) && stepOf(chart, to)) {
    const steps = chart.steps.map((step) =>
      origin(step.id) === step.id ? step : filled(step, stepOf(chart, origin(step.id)) ?? step, exchange),
    );
    const blocks = chart.blocks.map((block) => ({
      ...block,
      steps: chart.steps.map((step) => step.id).filter((id) => block.steps.includes(origin(id))),
    }));
    return { chart: { ...chart, steps, blocks }, select: to };
  }
  if (from === to || !transitionOf(chart, from) || !transitionOf(chart, to)) {
    return refuse(t("This works from a step to another step, or from a transition to another transition."));
  }
  const taken = (each: Transition) => {
    const { title, comment, condition } = transitionOf(chart, origin(each.id)) ?? each;
    return { ...each, title, comment, condition };
  };
  return { chart: relinked(chart, taken), select: to };
}

/** The leftmost column from top to bottom, then the next. */
export function renumbered(chart: Chart): Chart {
  const onward = followers(chart);
  const links = new Map(chart.transitions.map((each) => [each.id, each]));
  const below = (id: string) => {
    const link = links.get(id);
    return link ? (link.jump ? [] : link.targets) : (onward.get(id) ?? []).map((each) => each.id);
  };
  const rank = new Map<string, number>();
  for (const root of [
    initialSteps(chart),
    ...[...chart.steps, ...chart.transitions].map((each) => [each.id]),
  ]) {
    for (const head of root) {
      for (let id: string | undefined = head; id !== undefined && !rank.has(id); ) {
        rank.set(id, rank.size);
        const [first, ...others]: string[] = below(id);
        root.push(...others);
        id = first;
      }
    }
  }
  const ordered = <Each extends { id: string }>(items: Each[]) =>
    items.toSorted((a, b) => (rank.get(a.id) ?? 0) - (rank.get(b.id) ?? 0));
  const next = { ...chart, steps: ordered(chart.steps), transitions: ordered(chart.transitions) };
  // The order of transitions is also their priority, which numbers must never change.
  const same = [...followers(next)].every(([id, each]) =>
    each.every((link, at) => link === onward.get(id)?.[at]),
  );
  return same ? next : { ...next, transitions: chart.transitions };
}

function attempt(chart: Chart, edit: Edit): Outcome {
  switch (edit.kind) {
    case "insert":
      return insert(chart, edit.after, edit.before);
    case "lane":
      return lane(chart, edit.from, edit.to);
    case "alternative":
      return alternative(chart, edit.from, edit.to);
    case "jump":
      return jump(chart, edit.from, edit.to);
    case "copy":
    case "exchange":
      return transfer(chart, edit.from, edit.to, edit.kind === "exchange");
    case "delete":
      return deletePair(chart, edit.id);
    case "deleteBranch":
      return deleteBranch(chart, edit.id);
    default:
      return move(chart, edit.id, edit.kind === "left" ? -1 : 1);
  }
}

export function isLegal(chart: Chart, edit: Edit, faults = faultsOf(chart)): boolean {
  const outcome = attempt(chart, edit);
  return "chart" in outcome && faultsOf(outcome.chart) <= faults;
}

export function apply(chart: Chart, edit: Edit): Outcome {
  const outcome = attempt(chart, edit);
  if ("refused" in outcome) return outcome;
  if (faultsOf(outcome.chart) > faultsOf(chart)) {
    return refuse(t("That would lead into or out of a lane, join two branchings, or cut steps off."));
  }
  return { ...outcome, chart: renumbered(outcome.chart) };
}
