/** Batches of one recipe over each other, each counted from its own start. */
import { Group, MultiSelect, Select, Stack } from "@mantine/core";
import { IconChartLine } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { type Paged, request, type Schema, useGet } from "@/api";
import { feed } from "@/live";
import { type Column, DataTable, Empty, formatDuration, Loaded, useParam, useSetParams } from "@/ui";
import { loadCurves, MOST_TAGS, type Timeline, useChosen } from "./history";
import { Plots } from "./Plot";

type Summary = Schema<"RecordSummary">;
type Row = { id: string; name: string; durations: (number | undefined)[] };

const MOST_RUNS = 5;
const URL = "/api/v1/records/";

async function load(runs: Summary[], chosen: string[] | null, signal: AbortSignal) {
  const timelines = await Promise.all(
    runs.map((run) => request<Timeline>("GET", `${URL}${run.id}/timeline/`, { signal })),
  );
  const offered = [...new Set(timelines.flatMap((each) => each.trend_tags))];
  const tags = chosen ?? offered.slice(0, 2);
  const curves = await Promise.all(
    runs.map(async (run, index) => {
      const start = Date.parse(run.started_at ?? "");
      const own = tags.filter((tag) => timelines[index]?.trend_tags.includes(tag));
      const found = await loadCurves(
        own,
        [start, run.finished_at ? Date.parse(run.finished_at) : feed.now()],
        signal,
      );
      return found.map((curve) => ({
        ...curve,
        label: `${run.name} (#${run.id}): ${curve.label}`,
        time: curve.time.map((time) => time - start),
        end: curve.end - start,
      }));
    }),
  );
  return { runs, offered, tags, curves: curves.flat(), rows: durations(timelines) };
}

/** A step that ran several times counts with its total. */
function durations(timelines: Timeline[]): Row[] {
  const rows = new Map<string, Row>();
  for (const [index, { steps }] of timelines.entries()) {
    for (const { element, name, duration_ms } of steps) {
      const row = rows.get(element) ?? { id: element, name, durations: [] };
      if (duration_ms !== null) row.durations[index] = (row.durations[index] ?? 0) + duration_ms;
      rows.set(element, row);
    }
  }
  return [...rows.values()];
}

function spread({ durations }: Row) {
  const known = durations.filter((each) => each !== undefined);
  return formatDuration(known.length > 1 ? Math.max(...known) - Math.min(...known) : null);
}

export function Compare() {
  const setParams = useSetParams();
  const [ids, chooseRuns] = useChosen("runs");
  const [chosen, chooseTags] = useChosen("compared");
  const [wanted] = useParam("recipe");
  const recent = useGet<Paged<Summary>>(URL, ["run"], { limit: 1000 }).data?.results;
  const document = Number(wanted) || recent?.find((run) => ids?.includes(String(run.id)))?.document_id;
  const documents = new Map(recent?.map((run) => [String(run.document_id), run.document]));
  const siblings =
    useGet<Paged<Summary>>(document ? URL : null, ["run"], { document, limit: 500 }).data?.results ?? [];
  const runs = ids ? siblings.filter((run) => ids.includes(String(run.id))) : siblings.slice(0, 3);
  const query = useQuery({
    queryKey: ["compare", runs, chosen],
    queryFn: ({ signal }) => load(runs, chosen, signal),
    enabled: runs.length > 0,
    placeholderData: keepPreviousData,
  });
  return (
    <Stack gap="sm">
      <Group gap="xs" align="start" wrap="nowrap">
        <Select
          w={220}
          searchable
          label={t("Recipe")}
          data={[...documents].map(([value, label]) => ({ value, label }))}
          value={document ? String(document) : null}
          onChange={(recipe) => setParams({ recipe, runs: null, compared: null })}
        />
        <MultiSelect
          flex={1}
          searchable
          label={t("Batches")}
          maxValues={MOST_RUNS}
          data={siblings.map((run) => ({ value: String(run.id), label: run.name }))}
          value={runs.map((run) => String(run.id))}
          onChange={(next) => {
            setParams({ recipe: String(document) });
            chooseRuns(next);
          }}
        />
        <MultiSelect
          flex={1}
          searchable
          label={t("Tags")}
          maxValues={MOST_TAGS}
          data={query.data?.offered ?? []}
          value={query.data?.tags ?? []}
          onChange={chooseTags}
        />
      </Group>
      {runs.length === 0 ? (
        <Empty icon={IconChartLine} title={t("Choose a recipe and some of its batches")} />
      ) : (
        <Loaded query={query}>
          {({ curves, rows, runs: shown }) => (
            <>
              <Plots relative curves={curves} span={[0, Math.max(1, ...curves.map((curve) => curve.end))]} />
              <DataTable<Row>
                id="durations"
                label={t("Step durations")}
                plain
                rows={rows}
                columns={[
                  { key: "name", title: t("Step") },
                  ...shown.map(
                    (run, index): Column<Row> => ({
                      key: String(run.id),
                      title: run.name,
                      align: "right",
                      render: (row) => formatDuration(row.durations[index]),
                    }),
                  ),
                  { key: "spread", title: t("Longest less shortest"), align: "right", render: spread },
                ]}
              />
            </>
          )}
        </Loaded>
      )}
    </Stack>
  );
}
