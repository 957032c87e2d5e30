import { describe, expect, it } from "vitest";
import { apply, type Edit } from "./edits";
import { toGraph } from "./graph";
import { renameStep, search } from "./texts";
import type { Chart, Step } from "./types";

/** "A>B C;B C>": transitions are T1, T2 and so on, and ">>" is a jump. */
function chart(links: string, contents: Record<string, Partial<Step>> = {}): Chart {
  const transitions = links.split(";").map((link, index) => {
    const [sources, targets] = link.split(/>+/).map((side) => side.split(" ").filter(Boolean));
    const id = `T${index + 1}`;
    return {
      id,
      name: "",
      title: "",
      comment: "",
      condition: `c${id}`,
      sources,
      targets,
      jump: link.includes(">>"),
    };
  });
  const texts = [
    "title",
    "comment",
    "body",
    "interlock",
    "waiting_time",
    "monitoring_time",
    "calls",
    "sync_positive",
    "sync_negative",
  ];
  const steps = [...new Set(links.match(/\w+/g))].map((id, index) => ({
    ...Object.fromEntries(texts.map((key) => [key, ""])),
    id,
    name: id,
    kind: index ? "permanent" : "initial",
    actions: [],
    ...contents[id],
  }));
  const options = {
    default_kind: "selective",
    default_waiting_time: "",
    default_monitoring_time: "T#9s",
    wiring: {},
  };
  const blocks = [{ letter: "A", title: "", comment: "", body: "", steps: ["B"] }];
  return {
    profile: "graph",
    variables: [],
    actions: [],
    blocks,
    steps,
    transitions,
    options,
  } as unknown as Chart;
}

function edited(start: Chart, edit: Edit): Chart {
  const outcome = apply(start, edit);
  if ("refused" in outcome) throw new Error(outcome.refused);
  return outcome.chart;
}

function spelt({ steps, transitions }: Chart): string {
  const names = (ids: string[]) => ids.map((id) => steps.find((step) => step.id === id)?.name).join(" ");
  return transitions
    .map((each) => names(each.sources) + (each.jump ? ">>" : ">") + names(each.targets))
    .join(";");
}

const LINE = "A>B;B>C;C>";
const LANES = "A>B C;B>D;D C>E;E>";

describe("edits (CHT-83, CHT-84, CHT-85)", () => {
  it.each<[string, Edit, string]>([
    ["A>", { kind: "insert", after: "A" }, "A>Step;Step>"],
    ["A>B;B>>A", { kind: "insert", after: "T2" }, "A>B;B>Step;Step>>A"],
    [LANES, { kind: "insert", after: "T1", before: "C" }, "A>B Step;B>D;D C>E;E>;Step>C"],
    [LINE, { kind: "lane", from: "B", to: "T3" }, "A>B Step;B>C;C Step>"],
    [LANES, { kind: "lane", from: "C", to: "T3" }, "A>B C Step;B>D;D C Step>E;E>"],
    [LINE, { kind: "alternative", from: "T1", to: "C" }, "A>B;B>C;C>;A>C"],
    [LINE, { kind: "alternative", from: "T2", to: "A" }, "A>B;B>C;C>;B>>A"],
    [LANES, { kind: "alternative", from: "T2", to: "" }, "A>B C;B>D;D C>E;E>;B>"],
    [LINE, { kind: "jump", from: "T3", to: "B" }, "A>B;B>C;C>>B"],
    [LINE, { kind: "delete", id: "B" }, "A>C;C>"],
    [LANES, { kind: "delete", id: "D" }, "A>B C;B C>E;E>"],
    [LANES, { kind: "deleteBranch", id: "B" }, "A>C;C>E;E>"],
    ["A>B;A>C;B>D;C>D;D>", { kind: "deleteBranch", id: "T1" }, "A>C;C>D;D>"],
    ["A>B;B>>A", { kind: "deleteBranch", id: "T2" }, "A>B;B>"],
    ["A>B;A>C;B>D;C>D;D>", { kind: "left", id: "T2" }, "A>C;C>D;D>;A>B;B>D"],
  ])("%s with %o", (start, edit, expected) => {
    expect(spelt(edited(chart(start), edit))).toBe(expected);
  });

  it.each<[string, Edit]>([
    [LANES, { kind: "jump", from: "T4", to: "B" }],
    [LANES, { kind: "alternative", from: "T2", to: "C" }],
    [LANES, { kind: "alternative", from: "T2", to: "E" }],
    [LANES, { kind: "lane", from: "D", to: "T4" }],
    [LANES, { kind: "lane", from: "E", to: "T4" }],
    [LANES, { kind: "delete", id: "C" }],
    [LINE, { kind: "lane", from: "C", to: "T1" }],
    [LINE, { kind: "jump", from: "T1", to: "C" }],
    [LINE, { kind: "delete", id: "A" }],
    [LINE, { kind: "copy", from: "B", to: "T1" }],
  ])("refuses %s with %o", (start, edit) => {
    expect(apply(chart(start), edit)).toHaveProperty("refused");
  });

  it("gives the defaults to new steps only, and numbers the left column first", () => {
    const { steps } = edited(chart(LANES), { kind: "insert", after: "D" });
    expect(steps.map((step) => step.name)).toEqual(["A", "B", "D", "Step", "E", "C"]);
    expect(steps.map((step) => step.monitoring_time)).toEqual(["", "", "", "T#9s", "", ""]);
  });
});

describe("contents (CHT-82, CHT-86, CHT-88)", () => {
  const contents = {
    body: "Valve := AutoEn AND B.T > T#1s;",
    kind: "selective",
    waiting_time: "T#1s",
  } as const;
  const start = chart(LINE, { B: contents });

  it("are copied and exchanged with kind, times and shared blocks", () => {
    const copy = edited(start, { kind: "copy", from: "B", to: "C" });
    expect(copy.steps.slice(1)).toMatchObject([contents, { ...contents, name: "C" }]);
    expect(copy.blocks[0]?.steps).toEqual(["B", "C"]);
    const exchange = edited(start, { kind: "exchange", from: "B", to: "C" });
    expect(exchange.steps.slice(1)).toMatchObject([{ body: "", kind: "permanent" }, contents]);
    expect(exchange.blocks[0]?.steps).toEqual(["C"]);
    const { transitions } = edited(start, { kind: "exchange", from: "T1", to: "T3" });
    expect(transitions.map((each) => each.condition)).toEqual(["cT3", "cT2", "cT1"]);
  });

  it("are found, and follow a step's new name", () => {
    expect(search(start, "valve")).toMatchObject([{ element: "B", line: 1, column: 1 }]);
    expect(search(start, "s3").map((hit) => hit.element)).toEqual(["C"]);
    expect(renameStep(start, "B", "Fill").steps[1]?.body).toBe("Valve := AutoEn AND Fill.T > T#1s;");
  });

  it("show a question mark until they are programmed", () => {
    expect(toGraph(start).nodes[2]?.lines).toEqual([{ label: "?" }]);
  });
});
