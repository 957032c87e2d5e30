import {
  ActionIcon,
  Checkbox,
  MultiSelect,
  Popover,
  Select,
  Stack,
  TextInput,
  type TextInputProps,
} from "@mantine/core";
import { useDebouncedCallback } from "@mantine/hooks";
import { IconColumns3 } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import type { Column } from "./rows";

type FilterProps = { value: string; onChange: (value: string) => void; disabled?: boolean };

export function TextFilter({ value, onChange, ...input }: FilterProps & Omit<TextInputProps, "onChange">) {
  const [typed, setTyped] = useState<string | null>(null);
  const send = useDebouncedCallback(onChange, 250);
  if (typed === value) setTyped(null);
  return (
    <TextInput
      {...input}
      title={t("* stands for any text, ? for one character")}
      value={typed ?? value}
      onChange={({ currentTarget }) => {
        setTyped(currentTarget.value);
        send(currentTarget.value);
      }}
    />
  );
}

export function ColumnFilter<Row>({
  column,
  value,
  onChange,
  disabled,
}: FilterProps & { column: Column<Row> }) {
  const shared = {
    "aria-label": t("Filter by {{column}}", { column: column.title }),
    placeholder: column.title,
    disabled,
  };
  if (!Array.isArray(column.filter))
    return <TextFilter {...shared} w={130} value={value} onChange={onChange} />;
  if (column.multiple) {
    return (
      <MultiSelect
        {...shared}
        miw={140}
        data={column.filter}
        value={value ? value.split(",") : []}
        onChange={(chosen) => onChange(chosen.join(","))}
      />
    );
  }
  return (
    <Select
      {...shared}
      w={140}
      clearable
      searchable
      data={column.filter}
      value={value || null}
      onChange={(chosen) => onChange(chosen ?? "")}
      comboboxProps={{ width: "max-content", position: "bottom-start" }}
    />
  );
}

export function ColumnChoice<Row>(props: {
  columns: Column<Row>[];
  shown: Column<Row>[];
  onChange: (key: string, shown: boolean) => void;
}) {
  return (
    <Popover position="bottom-end" shadow="md" trapFocus returnFocus>
      <Popover.Target>
        <ActionIcon aria-label={t("Choose columns")} title={t("Choose columns")}>
          <IconColumns3 size={17} stroke={1.6} />
        </ActionIcon>
      </Popover.Target>
      <Popover.Dropdown>
        <Stack gap="xs">
          {props.columns
            .slice(1)
            .filter((column) => column.title)
            .map((column) => (
              <Checkbox
                key={column.key}
                label={column.title}
                checked={props.shown.includes(column)}
                onChange={(event) => props.onChange(column.key, event.currentTarget.checked)}
              />
            ))}
        </Stack>
      </Popover.Dropdown>
    </Popover>
  );
}
