import { Stack, Title } from "@mantine/core";
import type { ReactNode } from "react";
import classes from "./grid.module.css";

/** A grid with what stands beside it, or on a narrow screen below it. */
export function Split({ children }: { children: ReactNode }) {
  return (
    <div className={classes.split}>
      <div>{children}</div>
    </div>
  );
}

/** The properties of what is selected. */
export function Pane({
  title,
  width = 340,
  children,
}: {
  title: string;
  width?: number;
  children: ReactNode;
}) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it.
    <section className={classes.pane} style={{ width }} aria-label={title} tabIndex={0}>
      <Stack gap="sm">
        <Title order={2} size="h3">
          {title}
        </Title>
        {children}
      </Stack>
    </section>
  );
}
