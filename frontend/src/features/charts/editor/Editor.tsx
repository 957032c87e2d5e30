import { Button, Tabs } from "@mantine/core";
import { t } from "i18next";
import { useCallback, useEffect, useMemo, useState } from "react";
import { Link } from "react-router";
import type { EditorProps } from "@/shell";
import { Loaded, SeverityIcon, useParam, useSetParams } from "@/ui";
import classes from "../charts.module.css";
import { namesIn } from "../model/texts";
import type { Chart } from "../model/types";
import { References } from "../References";
import { Actions, SharedBlocks } from "./Bodies";
import { type Editing, type Place, partOf, useInspection } from "./context";
import { Code, OtherFindings } from "./fields";
import { Settings } from "./Settings";
import { Structure } from "./Structure";
import { Variables } from "./Variables";

const TABS = {
  chart: t("Chart"),
  variables: t("Variables"),
  blocks: t("Shared blocks"),
  actions: t("Actions"),
  library: t("Library"),
  options: t("Settings"),
  references: t("Cross-reference"),
};

function tabOf(element: string): string {
  if (["variables", "library", "options"].includes(element)) return element;
  return element.startsWith("block:") ? "blocks" : element.startsWith("action:") ? "actions" : "chart";
}

export default function Editor({
  document: chart,
  onChange,
  findings,
  changes,
  readOnly,
  versionId,
  focus,
}: EditorProps<Chart>) {
  const [selected] = useParam("element");
  const [asked] = useParam("tab");
  const tab = asked in TABS ? asked : tabOf(selected);
  const setParams = useSetParams();
  const [place, setPlace] = useState<Place | null>(null);
  const go = useCallback(
    (to: Place) => {
      setPlace({ ...to });
      setParams({ element: to.element, tab: null });
    },
    [setParams],
  );
  useEffect(() => {
    if (!focus) return;
    const element = focus.where?.startsWith("variable") ? "variables" : (focus.element ?? "options");
    go({ element, part: partOf(focus.where), line: focus.line, column: focus.column });
  }, [focus, go]);
  const names = useMemo(() => namesIn(chart), [chart]);
  const editing: Editing = { chart, change: onChange, readOnly, findings, names, selected, place, go };

  return (
    <Tabs value={tab} onChange={(next) => setParams({ tab: next })} className={classes.column}>
      <Tabs.List>
        {Object.entries(TABS).map(([key, label]) => {
          const faulty = findings.some(
            (each) => each.severity === "error" && tabOf(each.element ?? "") === key,
          );
          return (
            <Tabs.Tab
              key={key}
              value={key}
              rightSection={faulty && <SeverityIcon severity="error" size={14} />}
            >
              {label}
            </Tabs.Tab>
          );
        })}
      </Tabs.List>
      <Tabs.Panel value={tab} className={tab === "chart" ? classes.column : classes.sheet}>
        {tab === "chart" && <Structure editing={editing} changes={changes} />}
        {tab === "variables" && <Variables editing={editing} />}
        {tab === "blocks" && <SharedBlocks editing={editing} />}
        {tab === "actions" && <Actions editing={editing} />}
        {tab === "library" && (
          <>
            <OtherFindings editing={editing} element="library" />
            <Code
              editing={editing}
              element="library"
              label={t("Types, functions, function blocks and global variables")}
              mode="source"
              names={[]}
              minLines={14}
              maxHeight="60vh"
              value={chart.library}
              onChange={(library) => onChange({ ...chart, library }, "library")}
            />
          </>
        )}
        {tab === "options" && <Settings editing={editing} />}
        {tab === "references" && <Uses editing={editing} versionId={versionId} />}
      </Tabs.Panel>
    </Tabs>
  );
}

function Uses({ editing, versionId }: { editing: Editing; versionId?: number }) {
  return (
    <Loaded query={useInspection(editing.chart)}>
      {({ references }) => (
        <References
          oneChart
          rows={references}
          onRowClick={({ element, part, line, column }) =>
            editing.go({ element, part: partOf(`, ${part}`), line, column })
          }
          toolbar={
            <Button
              variant="default"
              component={Link}
              to={`/charts/cross-reference?charts=${versionId ?? ""}`}
            >
              {t("Several charts, and rewiring")}
            </Button>
          }
        />
      )}
    </Loaded>
  );
}
