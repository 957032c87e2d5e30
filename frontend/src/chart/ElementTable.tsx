import { t } from "i18next";
import { DataTable } from "@/ui";
import type { Layout } from "./layout";
import { describeMarks, type Marks } from "./marks";
import { type Graph, nameOf } from "./model";

interface Props {
  graph: Graph;
  layout: Layout;
  marks: Map<string, Marks>;
  label: string;
  selected?: string | null;
  onSelect?: (id: string) => void;
}

/** The drawing as a table, from top to bottom. */
export function ElementTable({ graph, layout, marks, label, selected, onSelect }: Props) {
  const nodes = layout.placed.flatMap((each) => each.node ?? []);
  const names = new Map(nodes.map((node, index) => [node.id, `${index + 1} ${nameOf(node)}`]));
  const leaving = Map.groupBy(graph.edges, (edge) => edge.source);
  const rows = nodes.map((node) => {
    const mark = marks.get(node.id) ?? {};
    const lines = (mark.lines ?? node.lines ?? []).map((line) => `${line.label} ${line.value ?? ""}`);
    return {
      id: node.id,
      name: names.get(node.id),
      content: [node.title && (mark.subtitle ?? node.subtitle), ...lines].filter(Boolean).join("; "),
      next: (leaving.get(node.id) ?? []).map((edge) => names.get(edge.target)).join("; "),
      state: describeMarks(mark).join("; "),
    };
  });
  return (
    <DataTable
      id="elements"
      prefix="elements."
      label={label}
      plain
      search
      rows={rows}
      columns={[
        { key: "name", title: t("Element"), sort: true },
        { key: "content", title: t("Content") },
        { key: "next", title: t("Leads to") },
        { key: "state", title: t("State and findings"), sort: true },
      ]}
      isSelected={(row) => row.id === selected}
      onRowClick={onSelect && ((row) => onSelect(row.id))}
      style={{ flex: 1, border: 0, borderRadius: 0 }}
    />
  );
}
