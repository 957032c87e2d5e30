/** What a running program adds to its text: values, breakpoints and the line where it stands. */
import { syntaxTree } from "@codemirror/language";
import { type Extension, type Range, RangeSet } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, gutter, keymap, WidgetType } from "@codemirror/view";
import { t } from "i18next";
import type { Value } from "@/api";
import type { Reading } from "@/live";
import { PATH } from "./language";

export type Live = Reading | Value | null | undefined;
/** `path` is as written, without back-ticks. A string is shown as it is. */
export type ValueOf = (path: string, line: number) => Live;

export function valueText(value: Value): string {
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return typeof value === "number" && !Number.isInteger(value)
    ? String(Number(value.toPrecision(6)))
    : `${value}`;
}

class Chip extends WidgetType {
  readonly text: string;
  readonly look: string;

  constructor(live: NonNullable<Live>) {
    super();
    const reading: Reading =
      typeof live === "object" ? live : { quality: "good", value: live, forced: false };
    const words = { bad: t("bad"), stale: t("stale"), missing: t("no value") };
    const good = reading.quality === "good";
    const shown = good ? valueText(reading.value).slice(0, 40) : words[reading.quality];
    this.text = reading.forced ? `${shown} ${t("forced")}` : shown;
    this.look = reading.forced ? "forced" : !good ? "warning" : reading.value === true ? "running" : "plain";
  }

  override eq(other: Chip) {
    return other.text === this.text && other.look === this.look;
  }

  toDOM() {
    const chip = document.createElement("span");
    chip.className = "cm-value";
    chip.dataset.tone = this.look;
    chip.textContent = this.text;
    return chip;
  }
}

export function liveValues(find: ValueOf): Extension {
  return EditorView.decorations.of((view) => {
    const chips: Range<Decoration>[] = [];
    const { state } = view;
    for (const { from, to } of view.visibleRanges) {
      for (const match of state.sliceDoc(from, to).matchAll(PATH)) {
        const start = from + match.index;
        const end = start + match[0].length;
        if (syntaxTree(state).resolveInner(start, 1).name !== "variableName") continue;
        const parameter = /^\s*(:=|=>)/.test(state.sliceDoc(end, end + 8));
        if (parameter && /[(,]\s*$/.test(state.sliceDoc(Math.max(0, start - 60), start))) continue;
        const live = find(match[0].replace(/`|(?<=,) +/g, ""), state.doc.lineAt(start).number);
        if (live != null) chips.push(Decoration.widget({ widget: new Chip(live), side: 1 }).range(end));
      }
    }
    return Decoration.set(chips);
  });
}

class Dot extends GutterMarker {
  override toDOM() {
    return document.createTextNode("●");
  }
}
const dot = new Dot();

export function breakpointGutter(lines: number[], toggle: (line: number) => void): Extension {
  const toggleAt = (view: EditorView, position: number) => {
    toggle(view.state.doc.lineAt(position).number);
    return true;
  };
  return [
    gutter({
      class: "cm-breakpoints",
      markers: ({ state: { doc } }) =>
        RangeSet.of(
          lines.filter((line) => line <= doc.lines).map((line) => dot.range(doc.line(line).from)),
          true,
        ),
      renderEmptyElements: true,
      domEventHandlers: { mousedown: (view, block) => toggleAt(view, block.from) },
    }),
    keymap.of([{ key: "F9", run: (view) => toggleAt(view, view.state.selection.main.head) }]),
  ];
}

export function haltedAt(line: number): Extension {
  return EditorView.decorations.of(({ state: { doc } }) =>
    Decoration.set(
      line <= doc.lines ? Decoration.line({ class: "cm-halted" }).range(doc.line(line).from) : [],
    ),
  );
}
