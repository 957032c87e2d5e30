import { Button, Group, Table, Text, VisuallyHidden } from "@mantine/core";
import { IconArrowUp, IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { IconButton } from "./IconButton";

export interface RowColumn<Row> {
  title: string;
  width?: number | string;
  /** Spread `field` onto the input: it holds the accessible name and `readOnly`. */
  render: (
    row: Row,
    change: (part: Partial<Row>) => void,
    field: { "aria-label": string; readOnly: boolean },
    index: number,
  ) => ReactNode;
}

interface Props<Row> {
  label: string;
  rows: Row[];
  /** `typing` names the cell that changed, and is absent when rows were added, moved or removed. */
  onChange: (rows: Row[], typing?: string) => void;
  columns: RowColumn<Row>[];
  /** Without it, no row can be added. */
  create?: () => Row;
  addLabel?: string;
  /** What the rows are for, shown while there are none. */
  empty?: string;
  ordered?: boolean;
  readOnly?: boolean;
}

/** Where room is short, the table scrolls rather than show 20 for 200. */
const leastWidth = ({ width }: { width?: number | string }) =>
  typeof width === "number" ? Math.min(width, 120) : undefined;

/** A short table of inputs, one row for each item of a list. */
export function RowsEditor<Row>({
  label,
  rows,
  onChange,
  columns,
  create,
  addLabel,
  empty,
  ordered,
  readOnly = false,
}: Props<Row>) {
  const cell = (column: RowColumn<Row>, row: Row, index: number) => {
    const name = `${column.title} ${index + 1}`;
    const change = (part: Partial<Row>) =>
      onChange(rows.with(index, { ...row, ...part }), `${label} ${name}`);
    return column.render(row, change, { "aria-label": name, readOnly }, index);
  };
  return (
    <div style={{ overflowX: "auto", flex: "none" }}>
      {rows.length === 0 ? (
        <Text c="dimmed">{empty ?? t("None.")}</Text>
      ) : (
        <Table aria-label={label} horizontalSpacing={3} verticalSpacing={3} withRowBorders={false}>
          <Table.Thead>
            <Table.Tr>
              {columns.map((column) => (
                <Table.Th key={column.title} w={column.width} miw={leastWidth(column)}>
                  {column.title}
                </Table.Th>
              ))}
              {!readOnly && (
                <Table.Th w={1}>
                  <VisuallyHidden>{t("Actions")}</VisuallyHidden>
                </Table.Th>
              )}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row, index) => (
              <Table.Tr key={index} style={{ verticalAlign: "top" }}>
                {columns.map((column) => (
                  <Table.Td key={column.title}>{cell(column, row, index)}</Table.Td>
                ))}
                {!readOnly && (
                  <Table.Td>
                    <Group gap={0} wrap="nowrap">
                      {ordered && (
                        <IconButton
                          label={t("Move row {{number}} up", { number: index + 1 })}
                          icon={IconArrowUp}
                          disabled={index === 0}
                          onClick={() => onChange(rows.toSpliced(index, 1).toSpliced(index - 1, 0, row))}
                        />
                      )}
                      <IconButton
                        label={t("Remove row {{number}}", { number: index + 1 })}
                        icon={IconTrash}
                        onClick={() => onChange(rows.toSpliced(index, 1))}
                      />
                    </Group>
                  </Table.Td>
                )}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {create && !readOnly && (
        <Button
          variant="default"
          m={3}
          mt="xs"
          leftSection={<IconPlus size={14} />}
          onClick={() => onChange([...rows, create()])}
        >
          {addLabel ?? t("Add")}
        </Button>
      )}
    </div>
  );
}
