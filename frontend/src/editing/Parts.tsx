import { Group, Tabs } from "@mantine/core";
import { t } from "i18next";
import { type ReactNode, useEffect, useEffectEvent } from "react";
import type { Finding } from "@/api";
import { Mark, useParam, useSetParams } from "@/ui";
import classes from "./editing.module.css";

export type Part = [label: string, draw: () => ReactNode];

interface Props {
  label: string;
  parts: Record<string, Part>;
  /** Shown while the address names none. By default the first. */
  fallback?: string;
  /** How many errors each part has. */
  errors?: Record<string, number>;
  actions?: ReactNode;
}

/** The tabs of an editor or a page. The open one is `?tab=`. */
export function Parts({ label, parts, fallback = Object.keys(parts)[0] ?? "", errors = {}, actions }: Props) {
  const [asked] = useParam("tab");
  const setParams = useSetParams();
  const tab = Object.hasOwn(parts, asked) ? asked : fallback;
  return (
    <Tabs value={tab} onChange={(next) => setParams({ tab: next, cell: null })} className={classes.parts}>
      <Group justify="space-between" gap="xs">
        <Tabs.List aria-label={label}>
          {Object.entries(parts).map(([key, [title]]) => (
            <Tabs.Tab
              key={key}
              value={key}
              rightSection={
                errors[key] && (
                  <Mark tone="error" title={t("Errors")}>
                    {errors[key]}
                  </Mark>
                )
              }
            >
              {title}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Group gap="xs">{actions}</Group>
      </Group>
      <Tabs.Panel key={tab} value={tab} className={classes.parts}>
        {parts[tab]?.[1]()}
      </Tabs.Panel>
    </Tabs>
  );
}

export function errorsBy(findings: Finding[], partOf: (finding: Finding) => string): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const part of findings.filter(({ severity }) => severity === "error").map(partOf))
    counts[part] = (counts[part] ?? 0) + 1;
  return counts;
}

/** A part that is a form, and scrolls. `columns` sets its panels side by side, as many as fit. */
export function Sheet({ columns, children }: { columns?: boolean; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and its inputs may all be disabled.
    <div className={columns ? classes.columns : classes.sheet} tabIndex={0}>
      {children}
    </div>
  );
}

/** Calls `show` each time that the user picks a finding or a change. */
export function useFocus<Place>(focus: Place | null | undefined, show: (place: Place) => void): void {
  const onFocus = useEffectEvent(show);
  useEffect(() => {
    if (focus) onFocus(focus);
  }, [focus]);
}
