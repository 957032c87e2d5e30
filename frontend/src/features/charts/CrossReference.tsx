/** The cross-reference of several charts, and rewiring them. */
import { Autocomplete, Button, Group, MultiSelect, Stack, Table, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Problem, refresh, request, type Schema, useAll } from "@/api";
import { useCan } from "@/shell";
import { Dialog, Loaded, notify, Page, ProblemAlert, RowsEditor, stateLook, useParam } from "@/ui";
import { type Reference, References } from "./References";

type Listed = Pick<Schema<"VersionLink">, "id" | "name" | "version" | "status">;
type Replacement = Schema<"ChartReplacement">;
type Pair = { old: string; new: string };

export default function CrossReference() {
  const [chosen, setChosen] = useParam("charts");
  const ids = chosen.split(",").filter(Boolean);
  const charts = useAll<Listed>("/api/v1/documents/", ["version"], { kind: "chart" }).data ?? [];
  const uses = useAll<Reference>("/api/v1/charts/cross-reference/", ["version"], {
    version: ids,
    limit: 1000,
  });
  const [rewiring, setRewiring] = useState(false);
  const drafts = charts.filter((each) => ids.includes(String(each.id)) && each.status === "draft");
  const ready = ids.length > 0 && drafts.length === ids.length;
  return (
    <Page
      title={t("Cross-reference")}
      crumbs={[{ label: t("Chart overview"), to: "/charts" }]}
      description={t("Where the variables of charts are read and written. To rewire, choose drafts.")}
      actions={
        useCan()("documents.edit") && (
          <Button disabled={!ready} onClick={() => setRewiring(true)}>
            {t("Rewire")}
          </Button>
        )
      }
    >
      <MultiSelect
        label={t("Charts")}
        placeholder={ids.length > 0 ? undefined : t("The newest version of every chart")}
        searchable
        data={charts.map((each) => ({
          value: String(each.id),
          label: `${each.name} v${each.version} (${stateLook(each.status).label})`,
        }))}
        value={ids}
        onChange={(next) => setChosen(next.join(","))}
      />
      <Loaded query={uses}>
        {(rows) => (
          <References
            rows={rows}
            rowLink={(row) => `/documents/${row.version}?element=${encodeURIComponent(row.element)}`}
          />
        )}
      </Loaded>
      {rewiring && (
        <Rewiring
          versions={ids.map(Number)}
          names={[...new Set(uses.data?.map((row) => row.variable))]}
          onClose={() => setRewiring(false)}
        />
      )}
    </Page>
  );
}

function Rewiring({
  versions,
  names,
  onClose,
}: {
  versions: number[];
  names: string[];
  onClose: () => void;
}) {
  const [pairs, setPairs] = useState<Pair[]>([{ old: "", new: "" }]);
  const [report, setReport] = useState<{ places: Replacement[]; done: boolean } | null>(null);
  const [problem, setProblem] = useState<Problem>();
  const [busy, setBusy] = useState(false);
  async function send(preview: boolean) {
    setBusy(true);
    setProblem(undefined);
    try {
      const body = {
        versions,
        preview,
        names: Object.fromEntries(pairs.map((pair) => [pair.old.trim(), pair.new.trim()])),
      };
      setReport({
        places: await request<Replacement[]>("POST", "/api/v1/charts/rewire/", { body }),
        done: !preview,
      });
      if (!preview) notify(t("The charts are rewired and saved."));
      refresh("version");
    } catch (failure) {
      setProblem(Problem.of(failure));
    } finally {
      setBusy(false);
    }
  }
  const column = (key: keyof Pair, title: string) => ({
    title,
    render: (row: Pair, change: (part: Partial<Pair>) => void, field: object) => (
      <Autocomplete
        {...field}
        data={names}
        limit={50}
        value={row[key]}
        onChange={(value) => change({ [key]: value })}
      />
    ),
  });
  return (
    <Dialog title={t("Rewire")} size={860} onClose={onClose}>
      <Stack gap="sm">
        <Text c="dimmed">
          {t(
            "Each variable is replaced by another of the same type, everywhere or nowhere. A name that no chart has renames the variable.",
          )}
        </Text>
        <RowsEditor<Pair>
          label={t("Replacements")}
          rows={pairs}
          readOnly={report?.done}
          columns={[column("old", t("Variable")), column("new", t("Replace by"))]}
          create={() => ({ old: "", new: "" })}
          onChange={(next) => {
            setPairs(next);
            setReport(null);
          }}
        />
        {problem && <ProblemAlert problem={problem} />}
        {report && (
          <Table aria-label={t("Places")}>
            <Table.Thead>
              <Table.Tr>
                {[t("Place"), t("Before"), t("After")].map((title) => (
                  <Table.Th key={title}>{title}</Table.Th>
                ))}
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {report.places.map((place, index) => (
                <Table.Tr key={index}>
                  <Table.Td>{[place.chart, place.where, place.part].join(", ")}</Table.Td>
                  <Table.Td ff="monospace">{place.old}</Table.Td>
                  <Table.Td ff="monospace">{place.new}</Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        )}
        <Group justify="end" gap="xs">
          <Button variant="default" onClick={onClose}>
            {report?.done ? t("Close") : t("Cancel")}
          </Button>
          {!report?.done && (
            <Button
              loading={busy}
              disabled={pairs.length === 0 || pairs.some((pair) => !pair.old || !pair.new)}
              onClick={() => send(!report)}
            >
              {report
                ? t("Replace in {{count}} places", {
                    count: report.places.length,
                    defaultValue_one: "Replace in 1 place",
                  })
                : t("Show the places")}
            </Button>
          )}
        </Group>
      </Stack>
    </Dialog>
  );
}
