import { IconChevronRight } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import classes from "./runs.module.css";

/** One row of the overview's "Needs you". */
export function Attention({ to, label, detail }: { to: string; label: ReactNode; detail?: ReactNode }) {
  return (
    <Link to={to} className={classes.attention}>
      <span>
        <b>{label}</b>
        <small>{detail}</small>
      </span>
      <IconChevronRight size={15} aria-hidden />
    </Link>
  );
}
