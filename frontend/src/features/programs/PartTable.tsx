import { Pagination, Text } from "@mantine/core";
import { t } from "i18next";
import type { ComponentProps, ReactNode } from "react";
import type { Finding } from "@/api";
import { Sheet } from "@/editing";
import { told } from "@/locales";
import { RowsEditor, useParam } from "@/ui";

const PAGE = 25;

export const faultOf = (findings: Finding[], element: string) =>
  told(findings.find((finding) => finding.element === element)?.message);

type Props<Row> = ComponentProps<typeof RowsEditor<Row>> & { about: string; children?: ReactNode };

/** A program's tasks or connections. A program may have thousands, so they come in pages. */
export function PartTable<Row>({ about, children, rows, columns, onChange, ...editor }: Props<Row>) {
  const [wanted, setPage] = useParam("page", "1");
  const pages = Math.max(1, Math.ceil(rows.length / PAGE));
  const page = Math.max(1, Math.min(Math.trunc(Number(wanted)) || 1, pages));
  const first = (page - 1) * PAGE;
  const shown = rows.slice(first, first + PAGE);

  function change(next: Row[], typing?: string) {
    if (next.length > shown.length) {
      onChange([...rows, ...next.slice(shown.length)]);
      setPage(String(Math.ceil((rows.length + 1) / PAGE)));
    } else onChange(rows.toSpliced(first, PAGE, ...next), typing && `${page} ${typing}`);
  }

  return (
    <Sheet>
      <Text c="dimmed" mb="xs">
        {about}
      </Text>
      <RowsEditor<Row>
        {...editor}
        rows={shown}
        columns={columns.map((column) => ({
          ...column,
          render: (row, changeRow, field, index) => column.render(row, changeRow, field, first + index),
        }))}
        onChange={change}
      />
      {children}
      {pages > 1 && (
        <Pagination
          mt="sm"
          total={pages}
          value={page}
          withControls={false}
          getItemProps={(number) => ({ "aria-label": t("Page {{number}}", { number }) })}
          onChange={(number) => setPage(String(number))}
        />
      )}
    </Sheet>
  );
}

export const pageOf = (index: number) => String(Math.floor(index / PAGE) + 1);
