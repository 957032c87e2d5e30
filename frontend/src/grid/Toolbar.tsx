import { Button, CloseButton, Group, Menu, Text, TextInput } from "@mantine/core";
import {
  IconArrowBarToDown,
  IconColumns3,
  IconFilter,
  IconPencil,
  IconSearch,
  IconZoomIn,
  IconZoomOut,
} from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useMemo, useState } from "react";
import { IconButton } from "@/ui";
import classes from "./grid.module.css";
import { findAll, replace } from "./operations";
import type { Edit, Point, Sheet } from "./types";
import type { Arrangement } from "./useArrangement";

interface Props<Row> {
  arrangement: Arrangement<Row>;
  cursor: Point;
  actions?: ReactNode;
  onFind: () => void;
  /** For those without a keyboard. Null while the selected cell is read-only. */
  onEditCell?: (() => void) | null;
  onFillDown?: () => void;
}

export function Toolbar<Row>({ arrangement, cursor, actions, onFind, onEditCell, onFillDown }: Props<Row>) {
  const { columns, hidden, sort, setSort, filter, setFilter, zoom, setZoom, prefer, reset } = arrangement;
  const column = columns[cursor.x];
  return (
    <div className={classes.toolbar}>
      <Group gap={6}>{actions}</Group>
      <Group gap={2} wrap="nowrap">
        <TextInput
          w={130}
          mr={4}
          aria-label={t("Filter rows")}
          placeholder={t("Filter rows")}
          leftSection={<IconFilter size={14} />}
          value={filter}
          onChange={(event) => setFilter(event.currentTarget.value)}
        />
        <IconButton
          label={onFillDown ? t("Find and replace") : t("Find")}
          hint="Ctrl+F"
          icon={IconSearch}
          onClick={onFind}
        />
        {onEditCell !== undefined && (
          <IconButton
            label={t("Edit the cell")}
            hint="Enter"
            icon={IconPencil}
            disabled={!onEditCell}
            onClick={onEditCell ?? undefined}
          />
        )}
        {onFillDown && (
          <IconButton label={t("Fill down")} hint="Ctrl+D" icon={IconArrowBarToDown} onClick={onFillDown} />
        )}
        <Menu position="bottom-end">
          <Menu.Target>
            <IconButton label={t("Sort, pin and hide columns")} icon={IconColumns3} />
          </Menu.Target>
          <Menu.Dropdown mah={420} style={{ overflowY: "auto" }}>
            {column && (
              <>
                <Menu.Label>{column.title}</Menu.Label>
                <Menu.Item onClick={() => setSort({ column: column.key, sign: 1 })}>
                  {t("Sort ascending")}
                </Menu.Item>
                <Menu.Item onClick={() => setSort({ column: column.key, sign: -1 })}>
                  {t("Sort descending")}
                </Menu.Item>
                <Menu.Item onClick={() => prefer("pinned", column.key, !column.pinned)}>
                  {column.pinned ? t("Unpin") : t("Pin")}
                </Menu.Item>
                <Menu.Item disabled={columns.length < 2} onClick={() => prefer("hidden", column.key, true)}>
                  {t("Hide")}
                </Menu.Item>
                <Menu.Divider />
              </>
            )}
            {sort && <Menu.Item onClick={() => setSort(null)}>{t("Show in the document's order")}</Menu.Item>}
            {hidden.map(({ key, title }) => (
              <Menu.Item key={key} onClick={() => prefer("hidden", key, false)}>
                {t("Show {{title}}", { title })}
              </Menu.Item>
            ))}
            <Menu.Item onClick={reset}>{t("Reset columns and zoom")}</Menu.Item>
          </Menu.Dropdown>
        </Menu>
        <IconButton
          label={t("Zoom out")}
          icon={IconZoomOut}
          disabled={zoom <= 0.6}
          onClick={() => setZoom(zoom - 0.1)}
        />
        <IconButton
          label={t("Zoom in")}
          icon={IconZoomIn}
          disabled={zoom >= 2}
          onClick={() => setZoom(zoom + 0.1)}
        />
      </Group>
    </div>
  );
}

interface FindProps {
  sheet: Sheet;
  cursor: Point;
  onGo: (point: Point) => void;
  onEdit?: (edits: Edit[]) => void;
  onClose: () => void;
}

export function FindBar({ sheet, cursor, onGo, onEdit, onClose }: FindProps) {
  const [text, setText] = useState("");
  const [replacement, setReplacement] = useState("");
  const found = useMemo(() => findAll(sheet, text), [sheet, text]);

  function next() {
    const point = found.find(({ y, x }) => y > cursor.y || (y === cursor.y && x > cursor.x)) ?? found[0];
    if (point) onGo(point);
  }

  return (
    <Group gap={6} className={classes.find} onKeyDown={(event) => event.key === "Escape" && onClose()}>
      <TextInput
        autoFocus
        aria-label={t("Find")}
        placeholder={t("Find")}
        value={text}
        onChange={(event) => setText(event.currentTarget.value)}
        onKeyDown={(event) => event.key === "Enter" && next()}
      />
      <Button variant="default" disabled={!found.length} onClick={next}>
        {t("Next")}
      </Button>
      {onEdit && (
        <>
          <TextInput
            aria-label={t("Replace with")}
            placeholder={t("Replace with")}
            value={replacement}
            onChange={(event) => setReplacement(event.currentTarget.value)}
          />
          <Button
            variant="default"
            disabled={!found.length}
            onClick={() => {
              onEdit(replace(sheet, [cursor], text, replacement));
              next();
            }}
          >
            {t("Replace")}
          </Button>
          <Button
            variant="default"
            disabled={!found.length}
            onClick={() => onEdit(replace(sheet, found, text, replacement))}
          >
            {t("Replace all")}
          </Button>
        </>
      )}
      <Text c="dimmed" role="status" flex={1}>
        {text && t("{{count}} cells", { count: found.length, defaultValue_one: "1 cell" })}
      </Text>
      <CloseButton aria-label={t("Close the search")} onClick={onClose} />
    </Group>
  );
}
