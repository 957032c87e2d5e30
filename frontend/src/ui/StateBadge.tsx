import type { Icon } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { stateLook, type Tone } from "./states";
import classes from "./ui.module.css";

interface MarkProps {
  tone?: Tone;
  icon?: Icon;
  large?: boolean;
  transient?: boolean;
  title?: string;
  children: ReactNode;
}

/** A short label in a tone: "Forced", "Manual", "Test run". */
export function Mark({ tone = "idle", icon: Shape, large, transient, title, children }: MarkProps) {
  return (
    <span
      className={classes.badge}
      title={title}
      data-tone={tone}
      data-large={large || undefined}
      data-transient={transient || undefined}
    >
      {Shape && <Shape size={large ? 15 : 12} stroke={2.2} aria-hidden />}
      {children}
    </span>
  );
}

/** A run's state or a version's status, by colour, shape and text. `from` is where a passing state began. */
export function StateBadge({ state, from, large }: { state: string; from?: string | null; large?: boolean }) {
  const { label, tone, icon, towards } = stateLook(state);
  return (
    <Mark tone={tone} icon={icon} large={large} transient={towards !== undefined}>
      {label}
      {from && towards && ` (${stateLook(from).label} → ${stateLook(towards).label})`}
    </Mark>
  );
}
