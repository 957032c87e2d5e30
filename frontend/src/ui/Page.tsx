import { Anchor, Breadcrumbs, Group, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import { type CSSProperties, Fragment, type ReactNode } from "react";
import { Link } from "react-router";
import { useBelongTo } from "@/shell/section";
import classes from "./ui.module.css";

const LONG_TITLE = 50;

interface PageProps {
  title: string;
  description?: ReactNode;
  /** The pages above this one. */
  crumbs?: { label: string; to: string }[];
  /** Beside the title: state, version. */
  badges?: ReactNode;
  actions?: ReactNode;
  /** Take exactly the window's height, for a child with `flex: 1` that scrolls by itself. */
  fill?: boolean;
  children?: ReactNode;
}

export function Page({ title, description, crumbs = [], badges, actions, fill, children }: PageProps) {
  useDocumentTitle(`${title} · Phaseline`);
  useBelongTo(crumbs[0]?.to);
  return (
    <div className={classes.page} data-fill={fill || undefined}>
      <div className={classes.pageHeader}>
        <div className={classes.naming}>
          {crumbs.length > 0 && (
            <Breadcrumbs separatorMargin={6} mb={2}>
              {crumbs.map((crumb) => (
                <Anchor key={crumb.to} component={Link} to={crumb.to} size="xs" c="dimmed" lh={1.5}>
                  {crumb.label}
                </Anchor>
              ))}
            </Breadcrumbs>
          )}
          <div>
            <Title order={1} data-long={title.length > LONG_TITLE || undefined}>
              {title}
            </Title>
            <div className={classes.badges}>{badges}</div>
          </div>
          {description && (
            <Text component="div" c="dimmed">
              {description}
            </Text>
          )}
        </div>
        <Group gap="xs">{actions}</Group>
      </div>
      {children}
    </div>
  );
}

interface PanelProps {
  title?: ReactNode;
  actions?: ReactNode;
  /** False for a table or a drawing that reaches the edges. */
  padded?: boolean;
  style?: CSSProperties;
  children: ReactNode;
}

/** A titled box on a page. */
export function Panel({ title, actions, padded = true, style, children }: PanelProps) {
  return (
    <section className={classes.panel} style={style}>
      {(title || actions) && (
        <div className={classes.panelHeader}>
          {title ? (
            <Title order={2} size="h3">
              {title}
            </Title>
          ) : (
            <span />
          )}
          <Group gap="xs">{actions}</Group>
        </div>
      )}
      <div className={classes.panelBody} data-padded={padded || undefined}>
        {children}
      </div>
    </section>
  );
}

/** Labels with their values. A row with nothing to show is left out. */
export function Facts({ rows }: { rows: [label: string, value: ReactNode][] }) {
  return (
    <dl className={classes.facts}>
      {rows
        .filter(([, value]) => value || value === 0)
        .map(([label, value], index) => (
          <Fragment key={index}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

/** A titled part of a pane or a form. */
export function Section({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}) {
  return (
    <Stack gap="xs" className={classes.section}>
      <Group justify="space-between" gap="xs">
        <Title order={3} size="h4">
          {title}
        </Title>
        {actions}
      </Group>
      {children}
    </Stack>
  );
}
