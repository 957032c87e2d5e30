import { freshName } from "@/chart";
import { create, newId } from "../model/create";
import {
  addPath,
  canRemove,
  type Edited,
  insertAt,
  linkBeside,
  openerOf,
  remove,
  type Structure,
  single,
  structure,
  wrap,
} from "../model/edits";
import { type Element, elementName, isConnector, isStep, type PhaseStep } from "../model/types";
import { kindOf } from "../words";
import { useEditing } from "./editing";

export type Spot = { source: string; target: string } | undefined;

// Outlives the editor, so that an element can go from one recipe into another.
let clipboard: Element | undefined;

/** The edits that toolbar, menus and keys share. */
export function useChartEdits() {
  const { level, place, setBody } = useEditing();
  const { body } = level;
  const selected = body.elements.find((each) => each.id === place.selected);
  const opener = selected && openerOf(body, selected.id);
  const openerType = body.elements.find((each) => each.id === opener)?.type;

  function apply({ body: edited, select }: Edited) {
    setBody(edited);
    place.select(select);
  }

  /** Where no unit is passed down, a new phase takes that of its neighbour. */
  function newPhase(): PhaseStep {
    const neighbour = [selected, ...body.elements.toReversed()].find((each) => each?.type === "phase");
    return create("phase", { unit: level.unit ? "" : (neighbour?.unit ?? "") });
  }

  /** Expressions reach a step by its name, so no two get the same. */
  function named(element: Element): Element {
    const wanted =
      elementName(element) || (isStep(element) && element.type !== "phase" ? kindOf(element) : "");
    return wanted ? { ...element, name: freshName(wanted, body.elements.map(elementName)) } : element;
  }

  const spot = (side: "before" | "after"): Spot => linkBeside(body, selected?.id ?? null, side);
  const insert = (element: Element, at = spot("after")) =>
    at && apply(insertAt(body, at, single(named(element))));
  const insertStructure = (kind: Structure, at = spot("after")) => {
    const part = structure(kind, newPhase(), newPhase());
    const first = part.elements.find(isStep);
    return at && apply(insertAt(body, at, { ...part, select: first?.id ?? part.select }));
  };
  const copyable = selected && !isConnector(selected) ? selected : undefined;
  const erase = () => selected && canRemove(selected) && apply(remove(body, selected.id));
  const copy = () => {
    clipboard = copyable ?? clipboard;
  };

  return {
    selected,
    spot,
    newPhase,
    insert,
    insertStructure,
    apply,
    /** Around the selected step; on a bar of that kind, one more way; elsewhere, a new one after it. */
    open(kind: Structure) {
      if (opener && openerType === { alternative: "branch", parallel: "split", loop: "" }[kind])
        apply(addPath(body, opener, newPhase()));
      else if (selected && isStep(selected)) apply(wrap(body, selected, kind, newPhase()));
      else insertStructure(kind);
    },
    canCopy: copyable !== undefined,
    canErase: selected !== undefined && canRemove(selected),
    hasCopy: () => clipboard !== undefined,
    erase,
    copy,
    cut() {
      if (!copyable) return;
      copy();
      erase();
    },
    paste(at?: Spot) {
      if (!clipboard) return;
      // What was cut keeps its ID, so that a comparison sees it moved, not replaced.
      const taken = body.elements.some((each) => each.id === clipboard?.id);
      insert(taken ? { ...clipboard, id: newId(clipboard.type) } : clipboard, at);
    },
  };
}

export type ChartEdits = ReturnType<typeof useChartEdits>;
