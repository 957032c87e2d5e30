import { Group, Select, Tabs, Text } from "@mantine/core";
import { IconChevronDown, IconChevronUp } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, Suspense } from "react";
import { type Schema, useAll } from "@/api";
import {
  Findings,
  formatDateTime,
  IconButton,
  Loaded,
  Loading,
  ProblemAlert,
  SeverityIcon,
  stateLook,
  useParam,
} from "@/ui";
import { Changes } from "./Changes";
import classes from "./documents.module.css";
import { Details, Signatures, Versions } from "./panels";
import { documentTabs, type SlotProps } from "./slots";
import type { useFindings } from "./useFindings";
import { DOCUMENTS, type ListedVersion } from "./version";

type Comparison = { data: Schema<"Comparison"> | undefined; error: unknown };

function ChangesPanel({ slot, comparison }: { slot: SlotProps; comparison: Comparison }) {
  const { version } = slot;
  const [against, setAgainst] = useParam("against");
  const all = useAll<ListedVersion>(DOCUMENTS, ["version"], { document: version.document }).data ?? [];
  const others = all.filter((each) => each.id !== version.id);
  return (
    <Loaded query={comparison}>
      {(diff) => (
        <>
          <Group gap="xs" px="sm" py={6}>
            {others.length > 0 && (
              <Select
                w={260}
                aria-label={t("Compare with")}
                placeholder={t("Compare with")}
                value={against || (diff.against?.id.toString() ?? null)}
                onChange={setAgainst}
                data={others.map((each) => ({
                  value: String(each.id),
                  label: t("Since version {{number}} ({{status}})", {
                    number: each.version,
                    status: stateLook(each.status).label,
                  }),
                }))}
              />
            )}
            <Text c="dimmed">
              {!diff.against && t("No other version has been released, so all of it is new.")}
              {diff.against && diff.changes.length === 0 && t("The logic is the same.")}{" "}
              {slot.unsaved && t("Unsaved changes are not listed.")}
            </Text>
          </Group>
          {diff.changes.length > 0 && <Changes changes={diff.changes} onSelect={slot.show} />}
        </>
      )}
    </Loaded>
  );
}

interface Props {
  slot: SlotProps;
  panel: string;
  onPanel: (panel: string) => void;
  checked: ReturnType<typeof useFindings>;
  comparison: Comparison;
}

/** The tabs under the editor. */
export function Drawer({ slot, panel, onPanel, checked, comparison }: Props) {
  const { version } = slot;
  const { findings } = checked;
  const counts = (["error", "warning"] as const)
    .map((severity) => ({ severity, count: findings.filter((each) => each.severity === severity).length }))
    .filter(({ count }) => count > 0);
  const tabs: { id: string; label: string; note?: ReactNode; content: ReactNode }[] = [
    {
      id: "findings",
      label: t("Findings"),
      note: counts.map(({ severity, count }) => (
        <span key={severity} className={classes.count}>
          <SeverityIcon severity={severity} size={14} />
          {count}
        </span>
      )),
      content: (
        <div className={classes.padded}>
          <ProblemAlert problem={checked.error} />
          <Findings findings={findings} onSelect={slot.show} />
          {checked.known && findings.length === 0 && (
            <Text c="dimmed">{t("The checks find nothing wrong.")}</Text>
          )}
        </div>
      ),
    },
    {
      id: "changes",
      label: t("Changes"),
      note: comparison.data?.against && (
        <span className={classes.count}>{comparison.data.changes.length}</span>
      ),
      content: <ChangesPanel slot={slot} comparison={comparison} />,
    },
    { id: "signatures", label: t("Signatures"), content: <Signatures version={version} /> },
    { id: "versions", label: t("Versions"), content: <Versions version={version} /> },
    { id: "details", label: t("Details"), content: <Details version={version} /> },
    ...documentTabs(version.kind).map(({ id, label, Component }) => ({
      id,
      label,
      content: <Component {...slot} />,
    })),
  ];
  const open = tabs.some((tab) => tab.id === panel);
  const approved = version.decisions.findLast(
    (each) => each.review === version.review && each.verdict === "approved",
  );
  return (
    <Tabs
      className={classes.drawer}
      value={open ? panel : null}
      onChange={(id) => onPanel(id ?? "none")}
      allowTabDeactivation
      keepMounted={false}
    >
      <div className={classes.drawerBar}>
        <Tabs.List aria-label={t("About this version")} flex={1}>
          {tabs.map((tab) => (
            <Tabs.Tab key={tab.id} value={tab.id}>
              {tab.label}
              {tab.note}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {approved && version.approval && (
          <Text size="xs" c="dimmed" truncate>
            {approved.signature.meaning}: {approved.signature.full_name},{" "}
            {formatDateTime(approved.signature.time)}
          </Text>
        )}
        <IconButton
          label={open ? t("Close the panel") : t("Open the panel")}
          icon={open ? IconChevronDown : IconChevronUp}
          onClick={() => onPanel(open ? "none" : "findings")}
        />
      </div>
      {tabs.map((tab) => (
        <Tabs.Panel key={tab.id} value={tab.id} className={classes.drawerBody} tabIndex={0}>
          <Suspense fallback={<Loading />}>{tab.content}</Suspense>
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}
