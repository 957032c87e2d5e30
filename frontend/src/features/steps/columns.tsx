/** The columns of the step list, which the editor and the live view share. */
import { t } from "i18next";
import { type Field, type Marks, sameName, textWidth } from "@/grid";
import { describe, parseCondition, spell } from "./conditions";
import { type Jump, lanesOf } from "./lanes";
import { ALWAYS, NEVER, type Program, renameStep, SIDES, type Step, setOutput, usesOf } from "./model";

const LANE = 9;
const OUTPUT_WIDTH = 68;

/** Room for each column's longest value, from one pass over the outputs: there may be 2000 columns. */
function outputWidths({ steps }: Program): Map<string, number> {
  const widths = new Map<string, number>();
  for (const step of steps)
    for (const side of SIDES)
      for (const { alias, value } of step[side]) {
        const key = `${side}:${alias.toLowerCase()}`;
        widths.set(key, Math.max(widths.get(key) ?? OUTPUT_WIDTH, Math.min(170, textWidth(value))));
      }
  return widths;
}

/** One row's part of the arrows: each leaves its step low and arrives at its target high. */
function JumpLines({ jumps, row, width }: { jumps: Jump[]; row: number; width: number }) {
  const paths = jumps
    .filter(({ from, to }) => Math.min(from, to) <= row && row <= Math.max(from, to))
    .map(({ from, to, lane }) => {
      const x = width - 14 - lane * LANE;
      const edge = (other: number) => (other < row ? -1 : other > row ? 29 : 10);
      const leaving = row === from ? `M${width} 18H${x}V${edge(to)}` : "";
      const arriving = row === to ? `M${x} ${edge(from)}V10H${width - 1}m-4 -3l4 3l-4 3` : "";
      return leaving + arriving || `M${x} -1V29`;
    });
  return (
    <svg
      viewBox={`0 0 ${width} 28`}
      preserveAspectRatio="none"
      aria-hidden="true"
      style={{ position: "absolute", inset: 0, width: "100%", height: "calc(100% + 1px)" }}
    >
      <path d={paths.join("")} fill="none" stroke="var(--pl-line)" strokeWidth={1.3} />
    </svg>
  );
}

export function stepColumns(
  program: Program,
  marks: Marks = () => ({}),
  open?: (role: string) => void,
): Field<Step, Program>[] {
  const jumps = lanesOf(program.steps);
  const width = 26 + LANE * Math.max(0, ...jumps.map((jump) => jump.lane));
  const names = program.steps.map((step) => step.name);
  const options = ["true", "false", ...program.aliases.map((alias) => alias.name)];
  const uses = usesOf(program);
  const widths = outputWidths(program);
  const at = (copy: Program, row: number) => copy.steps[row] as Step;

  function ends({ name }: Step): string {
    const roles = [
      sameName(name, program.initial_step) && t("initial"),
      sameName(name, program.final_step) && t("final"),
    ];
    return roles.some(Boolean) ? ` (${roles.filter(Boolean).join(", ")})` : "";
  }

  const condition = (
    key: "condition" | "jump",
    title: string,
    empty: typeof ALWAYS,
  ): Field<Step, Program> => ({
    key,
    title,
    width: key === "jump" ? 190 : 270,
    cell: (step) => ({
      text: spell(step[key]),
      display: describe(step[key]),
      hint: `${describe(step[key])}; ${step[key].write_on_exit ? t("writes the exit outputs") : t("writes no exit outputs")}`,
      muted: step[key].code === "000",
      options: [],
      open: open && (() => open(key)),
      ...marks(`step:${step.name}/${key}`),
    }),
    write: (copy, row, text) => {
      at(copy, row)[key] = text ? parseCondition(text) : { ...empty };
    },
  });

  const outputs = program.aliases.flatMap(({ name }) => {
    const used = uses.get(name.toLowerCase());
    const onlyRead = used && !used.entry.length && !used.exit.length;
    return SIDES.map(
      (side): Field<Step, Program> => ({
        key: `${side}:${name}`,
        title: name,
        detail: side === "entry" ? t("on entry") : t("on exit"),
        width: widths.get(`${side}:${name.toLowerCase()}`) ?? OUTPUT_WIDTH,
        hidden: open ? onlyRead : !used?.[side].length,
        cell: (step) => {
          const index = step[side].findIndex((output) => sameName(output.alias, name));
          return {
            text: step[side][index]?.value ?? "",
            options,
            ...marks(`step:${step.name}/${side}/${index}`, `step:${step.name}/${side}:${name}`),
          };
        },
        write: (copy, row, text) => setOutput(copy, at(copy, row), side, name, text),
      }),
    );
  });

  return [
    {
      key: "number",
      title: t("No."),
      width: 46,
      align: "end",
      pinned: true,
      cell: (_, row) => ({ text: String(row + 1), readOnly: true, muted: true }),
    },
    {
      key: "lines",
      title: "↷",
      hint: t("Jumps"),
      width,
      pinned: true,
      cell: (_, row) => ({
        text: "",
        readOnly: true,
        display: <JumpLines jumps={jumps} row={row} width={width} />,
      }),
    },
    {
      key: "name",
      title: t("Step"),
      width: Math.max(150, Math.min(290, 7.2 * Math.max(...names.map((name) => name.length)) + 60)),
      pinned: true,
      cell: (step) => ({ text: step.name, display: step.name + ends(step), ...marks(`step:${step.name}`) }),
      write: (copy, row, text) => renameStep(copy, at(copy, row), text),
    },
    condition("condition", t("Goes on"), ALWAYS),
    condition("jump", t("Jumps"), NEVER),
    {
      key: "jump_to",
      title: t("Jumps to"),
      width: 110,
      fit: true,
      cell: (step) => ({ text: step.jump_to, options: names, ...marks(`step:${step.name}/jump_to`) }),
      write: (copy, row, text) => {
        at(copy, row).jump_to = names.find((name) => sameName(name, text)) ?? text;
      },
    },
    ...outputs,
  ];
}
