import { Group, Table, UnstyledButton, VisuallyHidden } from "@mantine/core";
import { IconArrowDown, IconArrowUp } from "@tabler/icons-react";
import { t } from "i18next";
import type { MouseEvent } from "react";
import { Link, useNavigate } from "react-router";
import classes from "../ui.module.css";
import type { DataTableProps } from "./DataTable";
import { type Column, cellValue, sortName } from "./rows";

export function TableRows<Row>(
  props: DataTableProps<Row> & { rows: Row[]; ordering: string; onOrder: (ordering: string) => void },
) {
  const { columns, ordering, rowLink, onRowClick, rowActions } = props;
  const navigate = useNavigate();

  function click(event: MouseEvent, row: Row) {
    const target = event.target as HTMLElement;
    // Clicks in a dialog or menu that a cell opened bubble here too.
    if (!event.currentTarget.contains(target) || target.closest("a, button, input, label, select")) return;
    if (getSelection()?.toString()) return;
    if (rowLink) navigate(rowLink(row));
    else onRowClick?.(row);
  }

  function cell(column: Column<Row>, row: Row) {
    const content = column.render ? column.render(row) : String(cellValue(column, row) ?? "");
    if (column !== columns[0]) return content;
    if (rowLink)
      return (
        <Link className={classes.rowLink} to={rowLink(row)}>
          {content}
        </Link>
      );
    if (onRowClick)
      return (
        <UnstyledButton className={classes.rowLink} onClick={() => onRowClick(row)}>
          {content}
        </UnstyledButton>
      );
    return content;
  }

  return (
    <Table className={classes.table} aria-label={props.label}>
      <Table.Thead>
        <Table.Tr>
          {columns.map((column) => {
            const name = sortName(column);
            const direction =
              ordering === name ? "ascending" : ordering === `-${name}` ? "descending" : undefined;
            return (
              <Table.Th
                key={column.key}
                w={column.width}
                ta={column.align}
                py={4}
                h={32}
                aria-sort={direction}
              >
                {column.sort ? (
                  <UnstyledButton
                    className={classes.sorter}
                    onClick={() => props.onOrder(ordering === name ? `-${name}` : name)}
                  >
                    {column.title}
                    {direction === "ascending" && <IconArrowUp size={13} />}
                    {direction === "descending" && <IconArrowDown size={13} />}
                  </UnstyledButton>
                ) : (
                  column.title
                )}
              </Table.Th>
            );
          })}
          {rowActions && (
            <Table.Th w={1} right={0}>
              <VisuallyHidden>{t("Actions")}</VisuallyHidden>
            </Table.Th>
          )}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {props.rows.map((row, index) => (
          <Table.Tr
            key={props.rowKey?.(row) ?? (row as { id?: number }).id ?? index}
            data-clickable={rowLink || onRowClick ? true : undefined}
            data-selected={props.isSelected?.(row) || undefined}
            onClick={(event) => click(event, row)}
          >
            {columns.map((column) => (
              <Table.Td key={column.key} ta={column.align}>
                <div className={column.nowrap ? classes.nowrap : classes.cell}>{cell(column, row)}</div>
              </Table.Td>
            ))}
            {rowActions && (
              <Table.Td py={0} className={classes.rowActions}>
                <Group gap={4} wrap="nowrap" justify="flex-end">
                  {rowActions(row)}
                </Group>
              </Table.Td>
            )}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
