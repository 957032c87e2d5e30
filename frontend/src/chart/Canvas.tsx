import { Group, SegmentedControl } from "@mantine/core";
import { ReactFlowProvider } from "@xyflow/react";
import { t } from "i18next";
import { type KeyboardEvent, type ReactNode, useMemo } from "react";
import type { Change, Finding } from "@/api";
import { useParam } from "@/ui";
import classes from "./chart.module.css";
import { Drawing } from "./Drawing";
import { ElementTable } from "./ElementTable";
import { layOut } from "./layout";
import { gatherMarks } from "./marks";
import type { Graph, NodeMark } from "./model";
import type { OnInsert } from "./Wires";

export interface CanvasProps {
  /** Keep its identity between renders: a new one is laid out anew. */
  graph: Graph;
  label: string;
  /** Live state and coverage, by node. */
  marks?: Record<string, NodeMark | undefined>;
  /** Marked on the node that their `element` names. */
  findings?: Finding[];
  changes?: Change[];
  /** Is kept in view. */
  selected?: string | null;
  onSelect?: (id: string | null) => void;
  /** Enter or a double click. */
  onOpen?: (id: string) => void;
  /** Puts a plus on every line. */
  onInsert?: OnInsert;
  /** The keys that the canvas does not use itself. */
  onKeyDown?: (event: KeyboardEvent) => void;
  /** Offers follow mode: for the nodes marked active, or for these. */
  follow?: boolean | string[];
  /** Greys the drawing, since the marks are only the last ones known. */
  stale?: boolean;
  toolbar?: ReactNode;
}

/** The one canvas for recipes and charts. It fills its parent; give it a `key` to start a new drawing. */
export function Canvas(props: CanvasProps) {
  const layout = useMemo(() => layOut(props.graph), [props.graph]);
  const marks = gatherMarks(props.marks ?? {}, props.findings ?? [], props.changes ?? []);
  const [view, setView] = useParam("as", "drawing");
  const views = [
    { value: "drawing", label: t("Drawing") },
    { value: "table", label: t("Table") },
  ];
  return (
    <div className={classes.canvas}>
      <div className={classes.toolbar}>
        <Group gap={4} flex={1}>
          {props.toolbar}
        </Group>
        <SegmentedControl aria-label={t("Show as")} data={views} value={view} onChange={setView} />
      </div>
      {view === "table" ? (
        <ElementTable {...props} layout={layout} marks={marks} />
      ) : (
        <div className={classes.viewport}>
          <div>
            <ReactFlowProvider>
              <Drawing {...props} layout={layout} marks={marks} />
            </ReactFlowProvider>
          </div>
        </div>
      )}
    </div>
  );
}

/** A canvas or a grid, with the pane for what is selected beside it. */
export function Workbench({
  pane,
  paneLabel,
  children,
}: {
  pane: ReactNode;
  paneLabel: string;
  children: ReactNode;
}) {
  return (
    <div className={classes.workbench}>
      <div className={classes.work}>{children}</div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard. */}
      <section className={classes.pane} aria-label={paneLabel} tabIndex={0}>
        {pane}
      </section>
    </div>
  );
}

/** The strip above a grid that stands in a Workbench in place of a canvas. */
export function WorkToolbar({ children }: { children: ReactNode }) {
  return <div className={classes.toolbar}>{children}</div>;
}
