import { Button } from "@mantine/core";
import { IconPencil } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { useCallback, useMemo, useState } from "react";
import { Link } from "react-router";
import { useVersion } from "@/documents/version";
import { errorsBy, type Part, Parts, Sheet, useFocus } from "@/editing";
import type { EditorProps } from "@/shell";
import { Loaded, useParam, useSetParams } from "@/ui";
import { namesIn } from "../model/texts";
import type { Chart } from "../model/types";
import { References } from "../References";
import { Actions, SharedBlocks } from "./Bodies";
import { type Editing, type Place, partOf, useInspection } from "./context";
import { Code, OtherFindings } from "./fields";
import { Settings } from "./Settings";
import { Structure } from "./Structure";
import { Variables } from "./Variables";

function tabOf(element: string): string {
  if (["variables", "library", "options"].includes(element)) return element;
  return element.startsWith("block:") ? "blocks" : element.startsWith("action:") ? "actions" : "chart";
}

export default function Editor({
  document: chart,
  onChange,
  findings,
  changes,
  readOnly: frozen,
  versionId,
  focus,
}: EditorProps<Chart>) {
  const [selected] = useParam("element");
  const setParams = useSetParams();
  const [place, setPlace] = useState<Place | null>(null);
  const go = useCallback(
    (to: Place) => {
      setPlace({ ...to });
      setParams({ element: to.element, tab: null });
    },
    [setParams],
  );
  useFocus(focus, ({ element: given, where, line, column }) => {
    const element = where?.startsWith("variable") ? "variables" : (given ?? "options");
    go({ element, part: partOf(where), line, column });
  });
  const [chosen, edit] = useEditingChosen(chart, versionId);
  const readOnly = frozen || !chosen;
  const names = useMemo(() => namesIn(chart), [chart]);
  const editing: Editing = { chart, change: onChange, readOnly, findings, names, selected, place, go };

  const sheet = (label: string, content: ReactNode): Part => [label, () => <Sheet>{content}</Sheet>];
  return (
    <Parts
      label={t("Parts of the chart")}
      fallback={tabOf(selected)}
      errors={errorsBy(findings, ({ element }) => tabOf(element ?? ""))}
      actions={
        !frozen &&
        !chosen && (
          <Button variant="default" leftSection={<IconPencil size={15} />} onClick={edit}>
            {t("Edit")}
          </Button>
        )
      }
      parts={{
        chart: [
          t("Chart"),
          () => <Structure editing={editing} changes={changes} locked={!frozen && !chosen} />,
        ],
        variables: sheet(t("Variables"), <Variables editing={editing} />),
        blocks: sheet(t("Shared blocks"), <SharedBlocks editing={editing} />),
        actions: sheet(t("Actions"), <Actions editing={editing} />),
        library: sheet(t("Library"), <Library editing={editing} />),
        references: [t("Cross-reference"), () => <Uses editing={editing} versionId={versionId} />],
        options: [t("Settings"), () => <Settings editing={editing} />],
      }}
    />
  );
}

/**
 * Single keys change a chart's structure, so a saved draft opens read-only. Whoever has just made the
 * version, or has unsaved work in it, has already chosen to edit.
 */
function useEditingChosen(chart: Chart, versionId?: number): [boolean, () => void] {
  const saved = useVersion(versionId ?? "").data;
  const [asked, ask] = useParam("edit");
  const [begun] = useState(() => saved?.edition === 1 || saved?.content !== (chart as unknown));
  return [begun || Boolean(asked), () => ask("on")];
}

function Library({ editing }: { editing: Editing }) {
  const { chart, change } = editing;
  return (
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
        onChange={(library) => change({ ...chart, library }, "library")}
      />
    </>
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
