import { t } from "i18next";
import { type ReactNode, useMemo } from "react";
import { matrixColumns, parseKey } from "@/features/recipes/matrixColumns";
import { pathOf } from "@/features/recipes/model/levels";
import { cellId } from "@/features/recipes/model/matrix";
import type { Matrix } from "@/features/recipes/model/types";
import { Grid } from "@/grid";
import { told } from "@/locales";
import { StateBadge } from "@/ui";
import { useWatching } from "./batch";
import { shownValue, stepValues } from "./values";

export function LiveMatrix({ toolbar }: { toolbar: ReactNode }) {
  const watching = useWatching();
  const { place, equipment, members, viewOf } = watching;
  const { level } = place;
  const matrix = level.body.matrix as Matrix;
  const columns = matrixColumns(level, matrix, equipment, {
    name: (row) => ({ text: row.name }),
    step(_, column, id) {
      if (!members.has(pathOf(level, id))) return { text: "" };
      const view = viewOf(pathOf(level, id));
      const state = view?.state ?? "Idle";
      return {
        text: state,
        display: <StateBadge state={state} />,
        mark: view?.faulty ? "error" : undefined,
        tone: view?.forced ? "forced" : undefined,
        hint: [...(view?.errors ?? []).map((each) => told(each)), view?.forced ? t("Forced") : ""]
          .join(" ")
          .trim(),
        open: column.type === "block" ? () => place.open(id) : undefined,
      };
    },
    value(_, __, slot, id) {
      const member = members.get(pathOf(level, id));
      const value = member && stepValues(member, watching).find((each) => each.slot.name === slot.name);
      return { text: value ? shownValue(value) : "", mark: value?.changed ? "changed" : undefined };
    },
  });
  const active = matrix.rows.findLastIndex((row) =>
    matrix.columns.some((column) => viewOf(pathOf(level, cellId(row, column)))?.active),
  );
  const reveal = useMemo(() => (active < 0 ? null : { row: active }), [active]);
  return (
    <Grid
      id="batch-matrix"
      label={t("Matrix")}
      rows={matrix.rows}
      columns={columns}
      actions={toolbar}
      reveal={reveal}
      rowTone={(_, index) => (index === active ? "running" : undefined)}
      onSelect={(at) => {
        const [row, column] = [matrix.rows[at.row], parseKey(matrix, at.column).column];
        place.select(row && column ? cellId(row, column) : null);
      }}
    />
  );
}
