import { Divider } from "@mantine/core";
import {
  IconArrowDown,
  IconArrowLeft,
  IconArrowRight,
  IconArrowUp,
  IconColumnRemove,
  IconRowInsertBottom,
  IconRowInsertTop,
  IconRowRemove,
  IconSquare,
  IconSquareCheckFilled,
  IconTemplate,
} from "@tabler/icons-react";
import { t } from "i18next";
import { useMemo, useState } from "react";
import type { Change } from "@/api";
import { freshName, Workbench } from "@/chart";
import { checkCell, type Edit, Grid, isChecked } from "@/grid";
import { told } from "@/locales";
import { IconButton } from "@/ui";
import { keyOf, matrixColumns, parseKey } from "../matrixColumns";
import { fromText, toText } from "../model/cellText";
import { create, INHERIT, newId } from "../model/create";
import type { Equipment } from "../model/equipment";
import type { Level } from "../model/levels";
import { type Column, cellId, cellStep, changeCell, findCell, moved, removeColumn } from "../model/matrix";
import { elementName, type Matrix, type Row, withKey } from "../model/types";
import { TYPES } from "../words";
import { CellPane } from "./CellPane";
import { Tool } from "./ChartEditor";
import { ElementPane } from "./ElementPane";
import { useEditing } from "./editing";
import { LevelPane } from "./LevelPane";
import { TemplateDialog } from "./TemplateDialog";

const newRow = (): Row => ({ id: newId("row"), name: "", cells: {} });

function applyEdit(before: Matrix, edit: Edit, level: Level, equipment: Equipment): Matrix {
  const added = Array.from({ length: Math.max(0, edit.row + 1 - before.rows.length) }, newRow);
  const matrix = { ...before, rows: [...before.rows, ...added] };
  const row = matrix.rows[edit.row] as Row;
  const { column, slot: name } = parseKey(matrix, edit.column);
  if (edit.column === "name")
    return { ...matrix, rows: matrix.rows.with(edit.row, { ...row, name: edit.text.slice(0, 100) }) };
  if (!column) return matrix;
  if (name === undefined) return changeCell(matrix, row.id, column.id, { active: isChecked(edit.text) });
  const step = cellStep(row, column);
  const slot = equipment.slots(step, level).find((each) => each.name === name);
  if (!slot) return matrix;
  const setting =
    edit.text === "" ? null : { ...(step.settings[name] ?? INHERIT), ...fromText(edit.text, slot) };
  return changeCell(matrix, row.id, column.id, {
    settings: withKey(row.cells[column.id]?.settings ?? {}, name, setting),
  });
}

export function MatrixEditor({ changes }: { changes: Change[] }) {
  const { level, place, equipment, findings, fixed, setBody } = useEditing();
  const matrix = level.body.matrix as Matrix;
  const [choosing, setChoosing] = useState(false);
  const [picked, setPicked] = useState<string | null>(null);
  const { selected } = place;
  const cell = findCell(matrix, selected ?? "");
  const column = cell?.column ?? matrix.columns.find((each) => each.id === selected);
  const row = cell?.row ?? matrix.rows.find((each) => each.id === selected);
  const set = (next: Matrix) => setBody({ ...level.body, matrix: next });

  const columns = useMemo(() => {
    const marksOf = (...ids: string[]) => {
      const found = findings.filter((each) => ids.includes(each.element ?? ""));
      const grave = (["error", "warning"] as const).find((severity) =>
        found.some((each) => each.severity === severity),
      );
      const changed = changes.some((each) => ids.includes(each.element ?? ""));
      return {
        mark: grave ?? (changed ? ("changed" as const) : undefined),
        hint: found.map((each) => told(each.message)).join(" ") || undefined,
      };
    };
    return matrixColumns(level, matrix, equipment, {
      name: (each) => ({ text: each.name, ...marksOf(each.id) }),
      step(each, of, id) {
        const active = each.cells[of.id]?.active ?? false;
        const Box = active ? IconSquareCheckFilled : IconSquare;
        const display = (
          <Box
            size={17}
            role="img"
            aria-label={active ? t("Active") : t("Off")}
            color={active ? "var(--pl-accent)" : "var(--pl-muted)"}
            style={{ verticalAlign: "middle" }}
          />
        );
        return { ...checkCell(active), display, ...marksOf(id, of.id) };
      },
      value: (each, of, slot) => ({
        text: toText(slot),
        readOnly: !slot.free,
        muted: !each.cells[of.id]?.settings[slot.name],
      }),
    });
  }, [level, matrix, equipment, findings, changes]);

  // The grid is told of the selection only when that came from elsewhere, such as a finding.
  const [rowAt, columnKey] = [row && matrix.rows.indexOf(row), column && keyOf(column)];
  const reveal = useMemo(
    () => (selected === picked ? null : { row: rowAt, column: columnKey }),
    [selected, picked, rowAt, columnKey],
  );

  function addColumn(added: Column) {
    const name =
      added.type === "block"
        ? freshName(added.name || TYPES.block.label, matrix.columns.map(elementName))
        : "";
    set({
      ...matrix,
      columns: matrix.columns.toSpliced(
        column ? matrix.columns.indexOf(column) + 1 : matrix.columns.length,
        0,
        { ...added, name },
      ),
    });
    place.select(added.id);
  }
  const addRow = (offset: number) =>
    set({
      ...matrix,
      rows: matrix.rows.toSpliced(
        rowAt === undefined ? offset * matrix.rows.length : rowAt + offset,
        0,
        newRow(),
      ),
    });
  const moveRow = (by: number) => row && set({ ...matrix, rows: moved(matrix.rows, row, by) });
  const moveColumn = (by: number) => column && set({ ...matrix, columns: moved(matrix.columns, column, by) });

  const actions = !fixed && (
    <>
      <Tool
        icon={TYPES.phase.icon}
        onClick={() =>
          addColumn(create("phase", { unit: level.unit ? "" : (matrix.columns.at(-1)?.unit ?? "") }))
        }
      >
        {t("Phase")}
      </Tool>
      <Tool icon={TYPES.block.icon} onClick={() => addColumn(create("block"))}>
        {t("Operation")}
      </Tool>
      <IconButton label={t("From a template…")} icon={IconTemplate} onClick={() => setChoosing(true)} />
      <IconButton
        label={t("Move the column left")}
        icon={IconArrowLeft}
        disabled={!column}
        onClick={() => moveColumn(-1)}
      />
      <IconButton
        label={t("Move the column right")}
        icon={IconArrowRight}
        disabled={!column}
        onClick={() => moveColumn(1)}
      />
      <IconButton
        label={t("Delete the column")}
        icon={IconColumnRemove}
        disabled={!column}
        onClick={() => column && set(removeColumn(matrix, column.id))}
      />
      <Divider orientation="vertical" m={4} />
      <Tool icon={IconRowInsertBottom} onClick={() => addRow(1)}>
        {t("Step")}
      </Tool>
      <IconButton label={t("Insert a step above")} icon={IconRowInsertTop} onClick={() => addRow(0)} />
      <IconButton
        label={t("Move the step up")}
        icon={IconArrowUp}
        disabled={!row}
        onClick={() => moveRow(-1)}
      />
      <IconButton
        label={t("Move the step down")}
        icon={IconArrowDown}
        disabled={!row}
        onClick={() => moveRow(1)}
      />
      <IconButton
        label={t("Delete the step")}
        icon={IconRowRemove}
        disabled={!row}
        onClick={() => set({ ...matrix, rows: matrix.rows.filter((each) => each !== row) })}
      />
    </>
  );
  const pane = cell ? (
    <CellPane key={selected} {...cell} />
  ) : column ? (
    <ElementPane key={selected} element={column} />
  ) : (
    <LevelPane />
  );
  return (
    <Workbench pane={pane} paneLabel={t("Properties")}>
      <Grid
        id="recipe-matrix"
        label={t("Matrix")}
        rows={matrix.rows}
        columns={columns}
        grows
        actions={actions}
        reveal={reveal}
        empty={t("Add a step, and a column for each phase.")}
        onEdit={
          fixed
            ? undefined
            : (edits) => set(edits.reduce((each, edit) => applyEdit(each, edit, level, equipment), matrix))
        }
        onSelect={(at) => {
          const [inRow, inColumn] = [matrix.rows[at.row], parseKey(matrix, at.column).column];
          const id = inRow && inColumn ? cellId(inRow, inColumn) : (inRow?.id ?? null);
          setPicked(id);
          place.select(id);
        }}
      />
      {choosing && <TemplateDialog onChoose={addColumn} onClose={() => setChoosing(false)} />}
    </Workbench>
  );
}
