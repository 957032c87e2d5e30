import { SegmentedControl, Stack } from "@mantine/core";
import { t } from "i18next";
import { valueText } from "@/st";
import { useParam } from "@/ui";
import classes from "../charts.module.css";
import type { Rung, Tree } from "../model/types";
import { blocks, ladder, type Shape } from "./figures";

const DOUBTS = { bad: t("bad"), stale: t("stale"), missing: "" };
const shown = (tree: Tree) => (tree.quality === "good" ? valueText(tree.value ?? "") : DOUBTS[tree.quality]);
const targetOf = (rung: Rung) => rung.target || (rung.role === "interlock" ? t("Interlock") : t("Ready"));

function Drawn({ shape }: { shape: Shape }) {
  if (shape.kind === "line") return <path d={shape.path} data-on={shape.on} />;
  if (shape.kind === "box")
    return <rect x={shape.x} y={shape.y} width={shape.width} height={shape.height} data-on={shape.on} />;
  return (
    <text
      x={shape.x}
      y={shape.y}
      textAnchor={shape.anchor}
      data-value={shape.kind === "value" ? shape.tree.quality : undefined}
    >
      {shape.kind === "text" ? shape.text : shown(shape.tree)}
    </text>
  );
}

function Part({ tree, label }: { tree: Tree; label?: string }) {
  const parts = tree.operands.filter((each) => each.op !== "literal");
  return (
    <li>
      <div>
        <code>{label ? `${label} := ${tree.text}` : tree.text}</code>
        <span data-on={tree.value === true}>{shown(tree)}</span>
      </div>
      {parts.length > 0 && (
        <ul>
          {parts.map((each, index) => (
            <Part key={index} tree={each} />
          ))}
        </ul>
      )}
    </li>
  );
}

/** The same expressions as text with partial results, as ladder rungs, or as function blocks. */
export function Logic({ rungs }: { rungs: Rung[] }) {
  const [form, setForm] = useParam("logic", "ladder");
  const forms = [
    { value: "st", label: t("ST") },
    { value: "ladder", label: t("Ladder") },
    { value: "blocks", label: t("Function blocks") },
  ];
  return (
    <Stack gap="xs">
      <SegmentedControl aria-label={t("Show the logic as")} data={forms} value={form} onChange={setForm} />
      {rungs.map((rung, index) => {
        if (form === "st") {
          return (
            <ul key={index} className={classes.parts}>
              <Part tree={rung.tree} label={targetOf(rung)} />
            </ul>
          );
        }
        const { width, height, shapes } = (form === "blocks" ? blocks : ladder)(rung.tree, targetOf(rung));
        return (
          // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard.
          <div key={index} className={classes.figure} tabIndex={0}>
            <svg
              viewBox={`0 0 ${width} ${height}`}
              style={{ maxWidth: width, minWidth: width * 0.8 }}
              role="img"
              aria-label={`${targetOf(rung)} := ${rung.tree.text} ${shown(rung.tree)}`}
            >
              {shapes
                .toSorted((a, b) => Number(a.on ?? 0) - Number(b.on ?? 0))
                .map((shape, at) => (
                  <Drawn key={at} shape={shape} />
                ))}
            </svg>
          </div>
        );
      })}
    </Stack>
  );
}
