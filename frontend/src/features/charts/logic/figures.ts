/** An expression as a ladder rung or as function blocks: boxes, lines and words, in pixels. */
import type { Tree } from "../model/types";

/** `on` is undefined where no value is known. */
export type Shape = { on?: boolean } & (
  | { kind: "line"; path: string }
  | { kind: "box"; x: number; y: number; width: number; height: number }
  | { kind: "text"; x: number; y: number; text: string; anchor: "start" | "middle" | "end" }
  | { kind: "value"; x: number; y: number; tree: Tree; anchor: "start" | "middle" | "end" }
);

export interface Figure {
  width: number;
  height: number;
  shapes: Shape[];
}

const LETTER = 7.3;
const ROW = 50;
const WIRE = 26;
const wide = (text: string) => Math.ceil(text.length * LETTER);
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
const line = (path: string, on?: boolean): Shape => ({ kind: "line", path, on });
const truth = (tree: Tree) =>
  tree.quality === "good" && tree.type === "BOOL" ? Boolean(tree.value) : undefined;
const both = (a?: boolean, b?: boolean) => (a === undefined ? a : a && b);

export type Circuit = { join: "series" | "parallel"; parts: Circuit[] } | { contact: Tree; negated: boolean };

/** A ladder has no NOT around a group, so NOT is pushed down to the contacts. */
export function circuit(tree: Tree, negated = false): Circuit {
  const op = tree.op === "call" ? tree.name?.toUpperCase() : tree.op;
  const [first] = tree.operands;
  if (tree.type !== "BOOL" || !first) return { contact: tree, negated };
  if (op === "NOT") return circuit(first, !negated);
  if (op !== "AND" && op !== "OR") return { contact: tree, negated };
  const join = (op === "AND") !== negated ? "series" : "parallel";
  return { join, parts: tree.operands.map((each) => circuit(each, negated)) };
}

export function conducts(part: Circuit): boolean | undefined {
  if ("contact" in part)
    return truth(part.contact) === undefined ? undefined : truth(part.contact) !== part.negated;
  const each = part.parts.map(conducts);
  return each.includes(undefined)
    ? undefined
    : part.join === "series"
      ? each.every(Boolean)
      : each.some(Boolean);
}

function size(part: Circuit): [width: number, height: number] {
  if ("contact" in part) return [Math.max(56, wide(part.contact.text) + 16), ROW];
  const sizes = part.parts.map(size);
  const [widths, heights] = [sizes.map(([width]) => width), sizes.map(([, height]) => height)];
  return part.join === "series"
    ? [sum(widths), Math.max(...heights)]
    : [Math.max(...widths) + 16, sum(heights)];
}

function wired(part: Circuit, x: number, y: number, power: boolean | undefined): Shape[] {
  const [width] = size(part);
  const passed = both(power, conducts(part));
  if ("contact" in part) {
    const middle = x + width / 2;
    const slash = part.negated ? `M${middle - 4} ${y + 6}l8 -12` : "";
    return [
      line(`M${x} ${y}H${middle - 6}`, power),
      line(`M${middle - 6} ${y - 7}v14M${middle + 6} ${y - 7}v14${slash}`, conducts(part)),
      line(`M${middle + 6} ${y}H${x + width}`, passed),
      { kind: "text", x: middle, y: y - 12, text: part.contact.text, anchor: "middle" },
      { kind: "value", x: middle, y: y + 19, tree: part.contact, anchor: "middle" },
    ];
  }
  const shapes: Shape[] = [];
  let [left, top, flowing] = [x, y, power];
  for (const each of part.parts) {
    const [across, down] = size(each);
    if (part.join === "series") {
      shapes.push(...wired(each, left, y, flowing));
      [left, flowing] = [left + across, both(flowing, conducts(each))];
    } else {
      shapes.push(line(`M${x} ${y}h8V${top}`, power), ...wired(each, x + 8, top, power));
      shapes.push(line(`M${x + 8 + across} ${top}H${x + width - 8}V${y}h8`, both(power, conducts(each))));
      top += down;
    }
  }
  return shapes;
}

export function ladder(tree: Tree, target: string): Figure {
  const rung = circuit(tree);
  const [width, height] = size(rung);
  const coil = Math.max(56, wide(target) + 16);
  const [middle, end, on] = [4 + width + coil / 2, 4 + width + coil, truth(tree)];
  const live = tree.quality !== "missing" || undefined;
  return {
    width: end + 4,
    height,
    shapes: [
      line(`M4 4V${height - 4}`, live),
      ...wired(rung, 4, WIRE, live),
      line(
        `M${4 + width} ${WIRE}H${middle - 8}M${middle - 4} ${WIRE - 7}q-7 7 0 14M${middle + 4} ${WIRE - 7}q7 7 0 14`,
        on,
      ),
      line(`M${middle + 8} ${WIRE}H${end}M${end} 4V${height - 4}`),
      { kind: "text", x: middle, y: WIRE - 12, text: target, anchor: "middle" },
      { kind: "value", x: middle, y: WIRE + 19, tree, anchor: "middle" },
    ],
  };
}

const SYMBOLS: Record<string, string> = { AND: "&", OR: "≥1", XOR: "=1" };
const PIN = 30;
const LEAD = 46;

/** With mixed operators, such as a + b - c, one block cannot say it. */
function symbol(tree: Tree): string | undefined {
  if (tree.operands.length === 0 || new Set(tree.operators).size > 1) return undefined;
  return SYMBOLS[tree.op] ?? tree.name ?? tree.operators?.[0];
}

function extent(tree: Tree): [width: number, height: number] {
  const name = symbol(tree);
  if (!name) return [wide(tree.text) + 6, PIN];
  const inputs = tree.operands.map(extent);
  return [
    Math.max(...inputs.map(([width]) => width)) + LEAD + wide(name) + 20,
    sum(inputs.map(([, height]) => height)),
  ];
}

/** Drawn leftwards from its output at (right, top + PIN / 2). */
function blocksOf(tree: Tree, right: number, top: number): Shape[] {
  const name = symbol(tree);
  if (!name) return [{ kind: "text", x: right - 4, y: top + PIN / 2 + 4, text: tree.text, anchor: "end" }];
  const left = right - wide(name) - 20;
  const shapes: Shape[] = [];
  let [y, last] = [top, top];
  for (const input of tree.operands) {
    shapes.push(
      ...blocksOf(input, left - LEAD, y),
      line(`M${left - LEAD} ${y + PIN / 2}H${left}`, truth(input)),
    );
    if (input.op !== "literal")
      shapes.push({ kind: "value", x: left - 4, y: y + PIN / 2 - 4, tree: input, anchor: "end" });
    [last, y] = [y, y + extent(input)[1]];
  }
  shapes.push({
    kind: "box",
    x: left,
    y: top + 3,
    width: right - left,
    height: last - top + PIN - 6,
    on: truth(tree),
  });
  return [
    ...shapes,
    { kind: "text", x: (left + right) / 2, y: top + PIN / 2 + 4, text: name, anchor: "middle" },
  ];
}

export function blocks(tree: Tree, target: string): Figure {
  const [width, height] = extent(tree);
  return {
    width: width + LEAD + wide(target) + 10,
    height: height + 2,
    shapes: [
      ...blocksOf(tree, width, 1),
      line(`M${width} ${PIN / 2 + 1}h${LEAD}`, truth(tree)),
      { kind: "value", x: width + 4, y: PIN / 2 - 3, tree, anchor: "start" },
      { kind: "text", x: width + LEAD + 4, y: PIN / 2 + 5, text: target, anchor: "start" },
    ],
  };
}
