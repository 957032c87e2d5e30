import { ActionIcon, Button, Group, Title } from "@mantine/core";
import { useLocalStorage } from "@mantine/hooks";
import { IconChevronLeft, IconChevronRight, IconFilterOff, IconSearch } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import type { CSSProperties, ReactNode } from "react";
import { useSearchParams } from "react-router";
import { type Query, request, withQuery } from "@/api/client";
import { watching } from "@/api/query";
import type { Paged } from "@/api/types";
import { Empty } from "../Empty";
import { formatNumber } from "../format";
import { Loaded, ProblemAlert } from "../ProblemAlert";
import classes from "../ui.module.css";
import { useSetParams } from "../url";
import { type Column, filterName, selectRows } from "./rows";
import { SavedFilters } from "./SavedFilters";
import { TableRows } from "./TableRows";
import { ColumnChoice, ColumnFilter, TextFilter } from "./Toolbar";

const PAGE_SIZE = 50;
const POSITIONS = ["offset", "cursor"];

export interface DataTableProps<Row> {
  /** The choice of columns and the saved filters are kept under this name. */
  id: string;
  label: string;
  /** A heading in its toolbar, where a page has more than the list. */
  title?: string;
  columns: Column<Row>[];
  /** A list route, which is paged, sorted and filtered by the server. */
  url?: string;
  /** Filters that the user cannot change. */
  query?: Query;
  /** The models whose changes reload the list. */
  watch?: string[];
  /** Instead of `url`: rows that are paged, sorted and filtered here. */
  rows?: Row[];
  rowKey?: (row: Row) => string | number;
  /** Makes the first column a link, and the whole row clickable. */
  rowLink?: (row: Row) => string;
  onRowClick?: (row: Row) => void;
  isSelected?: (row: Row) => boolean;
  rowActions?: (row: Row) => ReactNode;
  /** A search box over all columns: `?search=`. */
  search?: boolean;
  ordering?: string;
  /** More controls. A function gets the list's address with its filters, for an export. */
  toolbar?: ReactNode | ((query: Query) => ReactNode);
  /** What an empty list says; see `Empty`. */
  empty?: ReactNode;
  /** Put before its parameters in the address, where a page has several tables. */
  prefix?: string;
  /** No column choice and no saved filters, for a short list. */
  plain?: boolean;
  style?: CSSProperties;
}

function localPage<Row>(rows: Row[], wanted: number): Paged<Row> {
  const offset = wanted < rows.length ? wanted : 0;
  return {
    results: rows.slice(offset, offset + PAGE_SIZE),
    count: rows.length,
    previous: offset > 0 ? `?offset=${Math.max(0, offset - PAGE_SIZE)}` : null,
    next: offset + PAGE_SIZE < rows.length ? `?offset=${offset + PAGE_SIZE}` : null,
  };
}

/** The one list. Filters, order and page live in the address; `?lock=a,b` keeps a link's filters fixed. */
export function DataTable<Row>(props: DataTableProps<Row>) {
  const { id, label, columns, url, rows, prefix = "", plain, toolbar } = props;
  const [params] = useSearchParams();
  const setParams = useSetParams();
  const [choice, setChoice] = useLocalStorage<Record<string, boolean>>({
    key: `phaseline.columns.${id}`,
    defaultValue: {},
    getInitialValueInEffect: false,
  });
  const shown = columns.filter((column) => choice[column.key] ?? !column.hidden);
  const filtered = columns.filter((column) => column.filter);
  const locked = params.get(`${prefix}lock`)?.split(",") ?? [];

  const names = ["search", "ordering", ...filtered.map(filterName)];
  const read = (wanted: string[]) =>
    Object.fromEntries(
      wanted.map((name) => [name, params.get(prefix + name) ?? ""]).filter(([, value]) => value),
    ) as Record<string, string>;
  const state = read(names);
  const ordering = state.ordering ?? props.ordering ?? "";
  const write = (values: Record<string, string | null>) =>
    setParams(
      Object.fromEntries(
        Object.entries({ offset: null, cursor: null, ...values })
          .filter(([name]) => !locked.includes(name))
          .map(([name, value]) => [prefix + name, value]),
      ),
    );
  const replaceState = (next: Record<string, string>) =>
    write(Object.fromEntries(names.map((name) => [name, next[name] ?? null])));
  const turnTo = (link: string) =>
    write(
      Object.fromEntries(
        POSITIONS.map((name) => [name, new URL(link, location.href).searchParams.get(name)]),
      ),
    );

  const offset = Math.max(0, Number(read(POSITIONS).offset) || 0);
  const lists = filtered
    .filter((column) => column.multiple)
    .map(filterName)
    .map((name) => [name, state[name]?.split(",")]);
  const filters: Query = { ...state, ...Object.fromEntries(lists), ordering, ...props.query };
  const address = url && withQuery(url, { limit: PAGE_SIZE, ...filters, ...read(POSITIONS) });
  const remote = useQuery({
    queryKey: ["page", address],
    queryFn: async ({ signal }): Promise<Paged<Row>> => {
      const answer = await request<Paged<Row> | Row[]>("GET", address ?? "", { signal });
      return Array.isArray(answer) ? { results: answer, count: answer.length } : answer;
    },
    enabled: Boolean(address),
    placeholderData: keepPreviousData,
    ...watching(...(props.watch ?? [])),
  });
  const page = rows ? localPage(selectRows(rows, columns, { ...state, ordering }), offset) : remote.data;
  const narrowed = Object.keys(state).some((name) => name !== "ordering");
  const clear = (
    <Button variant="default" onClick={() => replaceState({})}>
      {t("Clear the filters")}
    </Button>
  );

  return (
    <div className={classes.list} style={props.style}>
      {(!plain || props.title || props.search || toolbar || filtered.length > 0) && (
        <div className={classes.panelHeader}>
          <Group gap="xs" flex={1}>
            {props.title && (
              <Title order={2} size="h3" mr="xs">
                {props.title}
              </Title>
            )}
            {props.search && (
              <TextFilter
                w={220}
                aria-label={t("Search {{list}}", { list: label })}
                placeholder={t("Search")}
                leftSection={<IconSearch size={14} />}
                value={state.search ?? ""}
                onChange={(search) => write({ search })}
              />
            )}
            {filtered
              .filter((column) => shown.includes(column) || state[filterName(column)])
              .map((column) => {
                const name = filterName(column);
                return (
                  <ColumnFilter
                    key={name}
                    column={column}
                    value={state[name] ?? ""}
                    disabled={locked.includes(name)}
                    onChange={(value) => write({ [name]: value })}
                  />
                );
              })}
          </Group>
          <Group gap={6}>
            {typeof toolbar === "function" ? toolbar(filters) : toolbar}
            {!plain && <SavedFilters id={id} state={state} onChoose={replaceState} />}
            {!plain && (
              <ColumnChoice
                columns={columns}
                shown={shown}
                onChange={(key, on) => setChoice({ ...choice, [key]: on })}
              />
            )}
          </Group>
        </div>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard. */}
      <div className={classes.panelBody} tabIndex={0}>
        {page && <ProblemAlert problem={remote.error} />}
        <Loaded query={{ data: page, error: remote.error }}>
          {({ results }) => {
            if (results.length > 0)
              return (
                <TableRows
                  {...props}
                  columns={shown}
                  rows={results}
                  ordering={ordering}
                  onOrder={(next) => write({ ordering: next })}
                />
              );
            if (narrowed)
              return <Empty icon={IconFilterOff} title={t("Nothing matches the filters")} action={clear} />;
            return props.empty ?? <Empty title={t("Nothing here yet")} />;
          }}
        </Loaded>
        {!page && remote.error && (
          <Group justify="center" pb="md">
            {clear}
          </Group>
        )}
      </div>
      {page && (page.next || page.previous || (!plain && page.results.length > 0)) && (
        <div className={classes.tableFooter}>
          <span>
            {page.count !== undefined &&
              t("{{first}}–{{last}} of {{total}}", {
                first: formatNumber(page.previous ? offset + 1 : 1),
                last: formatNumber((page.previous ? offset : 0) + page.results.length),
                total: formatNumber(page.count),
              })}
          </span>
          {(page.next || page.previous) && (
            <Group gap={4}>
              <ActionIcon
                aria-label={t("Previous page")}
                disabled={!page.previous}
                onClick={() => turnTo(page.previous ?? "")}
              >
                <IconChevronLeft size={16} />
              </ActionIcon>
              <ActionIcon
                aria-label={t("Next page")}
                disabled={!page.next}
                onClick={() => turnTo(page.next ?? "")}
              >
                <IconChevronRight size={16} />
              </ActionIcon>
            </Group>
          )}
        </div>
      )}
    </div>
  );
}
