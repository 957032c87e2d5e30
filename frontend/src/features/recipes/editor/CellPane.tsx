import { Button, Checkbox, Group, Stack } from "@mantine/core";
import { t } from "i18next";
import { Findings } from "@/ui";
import { type Column, cellStep, changeCell } from "../model/matrix";
import type { Cell, Matrix, Row } from "../model/types";
import { labelOf } from "../words";
import { PaneTitle } from "./ElementPane";
import { useEditing } from "./editing";
import { NameSelect } from "./fields";
import { OpenButton, useValueLayer } from "./stepForms";
import { Durations, Values } from "./Values";

/** What one step of a matrix overrides of a column. */
export function CellPane({ row, column, cell }: { row: Row; column: Column; cell: Cell }) {
  const { level, place, equipment, findings, fixed, setBody } = useEditing();
  const matrix = level.body.matrix as Matrix;
  const step = cellStep(row, column);
  const phase = step.type === "phase" ? equipment.phaseOf(step, level) : undefined;
  const change = (part: Partial<Cell>, typing?: string) =>
    setBody(
      { ...level.body, matrix: changeCell(matrix, row.id, column.id, part) },
      typing && `${step.id} ${typing}`,
    );
  const { settings: inherited } = cellStep(
    { ...row, cells: { [column.id]: { ...cell, settings: {} } } },
    column,
  );
  const layer = useValueLayer(step.id, {
    inherited,
    own: cell.settings,
    readOnly: fixed,
    onChange: (settings, typing) => change({ settings }, typing),
  });
  return (
    <Stack gap="sm">
      <PaneTitle element={column}>
        {t("{{name}} in step {{number}}", { name: labelOf(column), number: matrix.rows.indexOf(row) + 1 })}
      </PaneTitle>
      <Findings inPlace findings={findings.filter((each) => each.element === step.id)} />
      <Checkbox
        label={t("Active in this step")}
        disabled={fixed}
        checked={cell.active}
        onChange={(event) => change({ active: event.currentTarget.checked })}
      />
      <Group gap="xs">
        <Button variant="default" onClick={() => place.select(column.id)}>
          {t("Settings of the whole column")}
        </Button>
        {column.type === "block" && cell.active && <OpenButton onClick={() => place.open(step.id)} />}
      </Group>
      {phase?.strategy_tag && column.type === "phase" && (
        <NameSelect
          label={t("Control strategy")}
          clearable
          readOnly={fixed}
          placeholder={column.strategy ?? ""}
          names={phase.strategies.map((each) => each.name)}
          value={cell.strategy ?? ""}
          onChange={(strategy) => change({ strategy: strategy || null, settings: {} })}
        />
      )}
      <Values slots={equipment.offered(step, level)} {...layer} />
      {phase && column.type === "phase" && (
        <Durations
          phase={phase}
          inherited={column.durations}
          own={cell.durations}
          readOnly={fixed}
          onChange={(durations, typing) => change({ durations }, typing)}
        />
      )}
    </Stack>
  );
}
