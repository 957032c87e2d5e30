/** Small parts that the plant's screens share. */
import { Anchor, Button, Select, type SelectProps } from "@mantine/core";
import { IconPencil, IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useEffect, useState } from "react";
import { Link } from "react-router";
import { refresh, request } from "@/api";
import { useCan } from "@/shell";
import { confirm, IconButton, notify, notifyProblem, RowsEditor, TextField, useFormWaits } from "@/ui";
import { options, type Row, useControllers } from "./model";

export const useMayEdit = () => useCan()("plant.edit");

/** Asks, then removes. True if it is gone. */
export async function remove(list: string, row: Row): Promise<boolean> {
  const answer = await confirm({
    title: t("Remove {{name}}?", { name: row.name }),
    effect: t("It leaves the plant. The audit trail and old batch records keep it."),
    action: t("Remove"),
    danger: true,
  });
  if (!answer) return false;
  try {
    await request("DELETE", `${list}${row.id}/`, { headers: { "If-Match": String(row.edition) } });
    notify(t("{{name}} is removed.", { name: row.name }));
    return true;
  } catch (failure) {
    notifyProblem(failure);
    return false;
  } finally {
    refresh();
  }
}

export function AddButton({
  onClick,
  quiet,
  children,
}: {
  onClick: () => void;
  quiet?: boolean;
  children: ReactNode;
}) {
  if (!useMayEdit()) return null;
  return (
    <Button variant={quiet ? "default" : undefined} leftSection={<IconPlus size={15} />} onClick={onClick}>
      {children}
    </Button>
  );
}

export function RowButtons({ list, row, onEdit }: { list: string; row: Row; onEdit: () => void }) {
  if (!useMayEdit()) return null;
  return (
    <>
      <IconButton label={t("Edit {{name}}", { name: row.name })} icon={IconPencil} onClick={onEdit} />
      <IconButton
        label={t("Remove {{name}}", { name: row.name })}
        icon={IconTrash}
        onClick={() => remove(list, row)}
      />
    </>
  );
}

interface RowSelectProps extends Omit<SelectProps, "value" | "defaultValue" | "onChange" | "data"> {
  rows?: Row[];
  value?: number | null;
  onChange: (id: number | null) => void;
}

/** Chooses a row by its name, and gives its ID. */
export function RowSelect({ rows, value, onChange, ...select }: RowSelectProps) {
  return (
    <Select
      allowDeselect={false}
      clearButtonProps={{ "aria-label": t("Clear") }}
      {...select}
      data={options(rows)}
      value={value == null ? null : String(value)}
      onChange={(id) => onChange(id === null ? null : Number(id))}
    />
  );
}

/** Starts with the plant's oldest controller, which is the only one in most plants. */
export function ControllerSelect({ value, onChange, ...select }: RowSelectProps) {
  const rows = useControllers();
  const oldest = rows?.length ? Math.min(...rows.map((row) => row.id)) : null;
  useEffect(() => {
    if (value == null && oldest !== null) onChange(oldest);
  }, [value, oldest, onChange]);
  useFormWaits(value == null && rows?.length !== 0);
  return (
    <RowSelect
      label={t("Controller")}
      required
      rows={rows}
      value={value}
      onChange={onChange}
      {...select}
      error={
        rows?.length === 0 ? (
          <Anchor component={Link} to="/areas" inherit underline="always">
            {t("Add a controller first, under Areas and controllers.")}
          </Anchor>
        ) : (
          select.error
        )
      }
    />
  );
}

type Field = { "aria-label": string; readOnly: boolean };

interface MapProps<Held> {
  label: string;
  titles: readonly [key: string, value: string];
  value?: Record<string, Held>;
  onChange: (value: Record<string, Held>) => void;
  blank: Held;
  input: (held: Held, change: (held: Held) => void, field: Field, key: string) => ReactNode;
  keyInput?: (key: string, change: (key: string) => void, field: Field) => ReactNode;
  addLabel: string;
  empty: string;
  readOnly?: boolean;
}

/** A mapping as rows. The rows are its own, since a key that is being typed may repeat another. */
export function MapEditor<Held>({
  titles,
  value = {},
  onChange,
  blank,
  input,
  keyInput,
  ...table
}: MapProps<Held>) {
  const [rows, setRows] = useState(Object.entries(value).map(([key, held]) => ({ key, held })));
  const repeated = (key: string) => key !== "" && rows.filter((row) => row.key === key).length > 1;
  return (
    <RowsEditor
      {...table}
      rows={rows}
      create={() => ({ key: "", held: blank })}
      onChange={(next) => {
        setRows(next);
        const filled = next.filter((row) => row.key !== "" || row.held !== blank);
        onChange(Object.fromEntries(filled.map((row) => [row.key, row.held])));
      }}
      columns={[
        {
          title: titles[0],
          width: "40%",
          render: (row, change, field) =>
            keyInput?.(row.key, (key) => change({ key }), field) ?? (
              <TextField
                {...field}
                value={row.key}
                error={repeated(row.key) && t("It is there twice: only the last counts.")}
                onChange={(key) => change({ key })}
              />
            ),
        },
        {
          title: titles[1],
          render: (row, change, field) => input(row.held, (held) => change({ held }), field, row.key),
        },
      ]}
    />
  );
}
