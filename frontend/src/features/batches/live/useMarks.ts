import { t } from "i18next";
import type { Graph, Line, NodeMark } from "@/chart";
import { joined } from "@/features/recipes/graph";
import { type Member, pathOf } from "@/features/recipes/model/levels";
import { elementName, isConnector, isStep } from "@/features/recipes/model/types";
import { labelOf } from "@/features/recipes/words";
import { type Reading, useTags } from "@/live";
import { formatDuration, formatTyped, formatValue } from "@/ui";
import type { Watching } from "./batch";
import { type BatchValue, shownValue, stepValues, unitOf } from "./values";

/** "120 / 250 l": what has been reached, and what was set. A value that cannot be trusted is a question mark. */
function progress(value: BatchValue, watching: Watching, readings: Record<string, Reading>): string {
  const view = watching.viewOf(value.path);
  const reading =
    view?.active && !view.finished && view.stage === "running"
      ? readings[value.actual?.tag ?? ""]
      : undefined;
  const reached = reading
    ? reading.quality === "good"
      ? reading.value
      : "?"
    : view?.reports?.[value.actual?.name ?? "Actual"];
  if (reached === undefined || reached === null || (!value.actual && value.slot.name !== "Amount"))
    return shownValue(value);
  const rounded = typeof reached === "number" ? Number(reached.toPrecision(4)) : reached;
  return `${formatValue(rounded)} / ${shownValue(value)}`;
}

/** The live marks of the level that is shown. */
export function useMarks(watching: Watching, graph: Graph, offered: string[]): Record<string, NodeMark> {
  const { batch, members, place, run, viewOf } = watching;
  const here = graph.nodes.flatMap((node) => {
    const member = members.get(pathOf(place.level, node.id));
    return member ? [{ node, member, values: stepValues(member, watching) }] : [];
  });
  const readings = useTags(
    here.flatMap(({ member, values }) =>
      viewOf(member.path)?.active ? values.flatMap((each) => each.actual?.tag ?? []) : [],
    ),
  );
  const activeSteps = [...members.values()].filter((each) => viewOf(each.path)?.active);

  function markOf(member: Member, values: BatchValue[], own: Line[] = []): NodeMark {
    const { element, path } = member;
    const within = (other: string) => other === path || other.startsWith(`${path}/`);
    const view = viewOf(path);
    const inside = activeSteps.filter((each) => each !== member && within(each.path));
    const answer = element.type === "prompt" &&
      view?.reports?.Value !== undefined && {
        label: t("Answer"),
        value: formatTyped(view.reports.Value, element.value_type, element.unit),
      };
    const valueLines = answer
      ? [answer]
      : values.map((each) => ({
          label: each.label,
          value: progress(each, watching, readings),
        }));
    const doing = inside
      .filter((each) => isStep(each.element) && each.element.type !== "block")
      .map((each) => labelOf(each.element));
    const lines =
      element.type === "block"
        ? [doing.length > 0 ? { label: doing.join(", ") } : (own[0] as Line), ...valueLines]
        : valueLines;
    const took =
      view?.ended_ms != null && !view.active && isStep(element)
        ? formatDuration(view.ended_ms - view.started_ms)
        : "";
    const ticking = view?.active && isStep(element) && !watching.stale;
    return {
      state: isConnector(element) && !view?.active ? undefined : view?.state,
      active: view?.active,
      faulty: view?.faulty || inside.some((each) => viewOf(each.path)?.faulty),
      forced: view?.forced,
      attention: [member, ...inside].some((each) => viewOf(each.path)?.question),
      position: batch.positions.some((each) => within(each.element)),
      offered: offered.includes(path),
      note: joined(view && view.count > 1 && t("{{count}}×", { count: view.count }), took),
      since: ticking ? view.started_ms + run.clock_offset : undefined,
      until: ticking && view.until_ms ? view.until_ms + run.clock_offset : undefined,
      subtitle:
        element.type === "phase" && unitOf(member, watching)
          ? joined(
              unitOf(member, watching),
              elementName(element) !== element.phase && element.phase,
              element.strategy,
            )
          : element.type === "block" && element.unit
            ? unitOf(member, watching)
            : undefined,
      // The box has room for as many lines as the recipe gave it.
      lines: lines.length > 0 ? lines.slice(0, own.length) : undefined,
    };
  }
  return Object.fromEntries(
    here.map(({ node, member, values }) => [node.id, markOf(member, values, node.lines)]),
  );
}
