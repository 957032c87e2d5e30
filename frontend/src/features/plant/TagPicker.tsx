import { Group, Select, type SelectProps, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { type Family, familyOf, type Tag, usePlantTags } from "./model";

const SHOWN = 100;

interface Props extends Omit<SelectProps, "value" | "onChange" | "data" | "type"> {
  value: string | null | undefined;
  onChange: (name: string | null, tag?: Tag) => void;
  /** Offer only this controller's tags. */
  controller?: number;
  /** Offer only tags that suit an IEC type ("BOOL", "REAL") or a family. "ANY" offers all. */
  type?: string;
  /** Offer only tags that can be written. */
  writable?: boolean;
}

function suits(tag: Tag, type = "ANY"): boolean {
  const families: Record<string, Family> = { binary: "binary", string: "string" };
  return type === "ANY" || familyOf(tag.type) === (families[type] ?? familyOf(type));
}

/** Chooses a tag of the plant by its name or description. A name that the plant lacks is kept, and marked. */
export function TagPicker({ value, onChange, controller, type, writable, error, ...select }: Props) {
  const tags = usePlantTags();
  const [open, setOpen] = useState(false);
  const [search, setSearch] = useState(value ?? "");
  // A table may hold hundreds of pickers: only the open one goes through the plant's tags.
  const words = search === value ? [] : search.toLowerCase().split(/\s+/);
  const offered = (open ? (tags ?? []) : [])
    .filter(
      (tag) =>
        (controller === undefined || tag.controller === controller) &&
        (!writable || tag.writable) &&
        suits(tag, type) &&
        words.every((word) => `${tag.name} ${tag.description}`.toLowerCase().includes(word)),
    )
    .slice(0, SHOWN);
  const named = (name: string | null) => tags?.find((tag) => tag.name === name);
  const names = offered.map((tag) => tag.name);
  return (
    <Select
      searchable
      clearable
      selectFirstOptionOnChange
      allowDeselect={false}
      placeholder={t("Choose a tag")}
      nothingFoundMessage={t("No suitable tag")}
      clearButtonProps={{ "aria-label": t("Clear") }}
      comboboxProps={{ width: 420, position: "bottom-start" }}
      data={value && !names.includes(value) ? [value, ...names] : names}
      filter={({ options }) =>
        options.filter((each) => "value" in each && (words.length === 0 || names.includes(each.value)))
      }
      value={value || null}
      searchValue={search}
      onSearchChange={setSearch}
      onDropdownOpen={() => setOpen(true)}
      onDropdownClose={() => setOpen(false)}
      onChange={(name) => onChange(name, named(name))}
      error={error || (value && tags && !named(value) ? t("There is no such tag.") : undefined)}
      renderOption={({ option }) => {
        const tag = offered.find((each) => each.name === option.value);
        return (
          <Group gap="xs" wrap="nowrap" w="100%">
            <span>{option.value}</span>
            <Text span c="inherit" opacity={0.8} size="xs" truncate flex={1} aria-hidden>
              {tag?.description}
            </Text>
            <Text span c="inherit" opacity={0.8} size="xs" aria-hidden>
              {tag?.type}
            </Text>
          </Group>
        );
      }}
      {...select}
    />
  );
}
