import { NavLink } from "@mantine/core";
import { t } from "i18next";
import type { Schema } from "@/api";
import classes from "@/features/controller/controller.module.css";

export interface Unit {
  kind: string;
  name: string;
  line: number;
  end: number;
}

/** The programs, blocks and functions of a source, with the lines they span. */
export function unitsOf(source: string): Unit[] {
  const code = source.replace(/\(\*[\s\S]*?\*\)|\/\/.*/g, (comment) => comment.replace(/[^\n]/g, " "));
  const units: Unit[] = [];
  for (const [index, text] of code.split("\n").entries()) {
    const [, kind, name] = text.match(/^\s*(PROGRAM|FUNCTION_BLOCK|FUNCTION)\s+([\p{L}\d_]+)/iu) ?? [];
    const instance = kind?.toUpperCase() === "PROGRAM" && /^[^:]*:[^=]/.test(text) && !/\bVAR/i.test(text);
    if (kind && name && !instance)
      units.push({ kind: kind.toUpperCase(), name, line: index + 1, end: Infinity });
    const last = units.at(-1);
    if (last && /\bEND_(PROGRAM|FUNCTION)/i.test(text)) last.end = index + 1;
  }
  return units;
}

interface Props {
  units: Unit[];
  tasks: Schema<"Program_Task">[];
  onPick: (place: { line: number }) => void;
}

export function Outline({ units, tasks, onPick }: Props) {
  function role({ kind, name }: Unit): string {
    if (kind !== "PROGRAM") return kind === "FUNCTION" ? t("Function") : t("Function block");
    const running = tasks.filter((task) =>
      task.programs.some((each) => each.toLowerCase() === name.toLowerCase()),
    );
    return running.map((task) => task.name).join(", ") || t("Program in no task");
  }
  return (
    <nav aria-label={t("Outline")} className={classes.outline}>
      {units.map((unit) => (
        <NavLink
          key={unit.line}
          component="button"
          py={4}
          label={unit.name}
          description={role(unit)}
          onClick={() => onPick({ line: unit.line })}
        />
      ))}
    </nav>
  );
}
