/** Every running chart, and the messages about their timeouts. */
import { Button, Group, Stack, Tabs, Text } from "@mantine/core";
import { IconAlarm, IconCheck } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect, useState } from "react";
import { Link } from "react-router";
import { refresh, type Schema, useAll, withQuery } from "@/api";
import { useLost, useTopic } from "@/live";
import type { RunSummary } from "@/runs";
import { useCan } from "@/shell";
import {
  DataTable,
  Dialog,
  DownloadButton,
  Empty,
  formatPreciseTime,
  Loaded,
  Mark,
  Page,
  StateBadge,
  useParam,
} from "@/ui";
import { AnalysisView } from "./live/Analysis";
import type { Analysis } from "./model/types";

type Row = Schema<"RunningChart">;
type Message = Schema<"TimeoutMessage">;

const timeoutMark = (
  <Mark tone="error" icon={IconAlarm}>
    {t("Timeout")}
  </Mark>
);

function Mode({ row }: { row: Row }) {
  return (
    <Group gap={4}>
      <StateBadge state={row.mode} />
      {useLost(row.controller) && <Mark tone="warning">{t("Last known")}</Mark>}
    </Group>
  );
}

export default function Overview() {
  const [tab, setTab] = useParam("tab", "charts");
  const listed = useAll<Row>("/api/v1/charts/", ["run"]);
  const runs = useTopic<Record<string, RunSummary>>("runs").data;
  const rows = (listed.data ?? []).map((row) => {
    const run = runs?.[row.id];
    return run
      ? { ...row, mode: run.state, active: run.active, timeout: run.flags.includes("Timeout") }
      : row;
  });
  const timedOut = rows.filter((row) => row.timeout);
  const marked = timedOut.map((row) => row.id).join();
  // A mark that comes or goes means a new message.
  useEffect(() => void refresh("timeoutmessage"), [marked]);
  return (
    <Page
      title={t("Chart overview")}
      badges={
        <span role="status">
          {timedOut.length > 0 && (
            <Mark large tone="error" icon={IconAlarm}>
              {t("{{count}} charts have a timeout", {
                count: timedOut.length,
                defaultValue_one: "1 chart has a timeout",
              })}
            </Mark>
          )}
        </span>
      }
      actions={
        useCan()("documents.view") && (
          <Button variant="default" component={Link} to="/charts/cross-reference">
            {t("Cross-reference")}
          </Button>
        )
      }
    >
      <Tabs value={tab} onChange={setTab} style={{ display: "contents" }}>
        <Tabs.List>
          <Tabs.Tab value="charts">{t("Running charts")}</Tabs.Tab>
          <Tabs.Tab value="messages">{t("Timeout messages")}</Tabs.Tab>
        </Tabs.List>
        <Tabs.Panel value={tab}>
          {tab === "messages" ? <Messages /> : <Loaded query={listed}>{() => <Charts rows={rows} />}</Loaded>}
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}

function Charts({ rows }: { rows: Row[] }) {
  return (
    <DataTable<Row>
      id="charts"
      label={t("Running charts")}
      rows={rows}
      search
      rowLink={(row) => `/runs/${row.id}`}
      columns={[
        { key: "name", title: t("Chart"), sort: true },
        { key: "controller", title: t("Controller"), sort: true, filter: true },
        { key: "unit", title: t("Unit"), sort: true },
        { key: "comment", title: t("Comment") },
        { key: "mode", title: t("Mode"), sort: true, render: (row) => <Mode row={row} /> },
        { key: "active", title: t("Active steps"), width: 220, render: (row) => row.active.join(", ") },
        {
          key: "timeout",
          title: t("Timeout"),
          width: 110,
          sort: true,
          render: (row) => row.timeout && timeoutMark,
        },
      ]}
      empty={
        <Empty
          title={t("No chart is deployed")}
          action={
            <Button variant="default" component={Link} to="/documents?kind=chart">
              {t("Go to the charts")}
            </Button>
          }
        >
          {t("Open a released chart and deploy it on a unit.")}
        </Empty>
      }
    />
  );
}

function Messages() {
  const [run, setRun] = useParam("run");
  const [open, setOpen] = useState<Message | null>(null);
  const mayExport = useCan()("events.view");
  const stepOf = (row: Message) => `S${row.number} ${row.title || row.step}`;
  const criteria = (row: Message) =>
    (row.analysis as Analysis | null)?.transitions
      .flatMap((each) => each.criteria.map(({ text }) => text))
      .join(", ");
  const cleared = <Mark icon={IconCheck}>{t("Cleared")}</Mark>;
  return (
    <>
      <DataTable<Message>
        id="chart-messages"
        label={t("Timeout messages")}
        prefix="message_"
        url="/api/v1/charts/messages/"
        query={{ run }}
        watch={["timeoutmessage", "alarm"]}
        onRowClick={setOpen}
        columns={[
          { key: "time", title: t("Time"), nowrap: true, render: (row) => formatPreciseTime(row.time) },
          { key: "cleared", title: t("Message"), render: (row) => (row.cleared ? cleared : timeoutMark) },
          { key: "controller", title: t("Controller") },
          { key: "chart", title: t("Chart") },
          { key: "mode", title: t("Mode") },
          { key: "step", title: t("Step"), render: stepOf },
          { key: "transitions", title: t("Following"), render: (row) => row.transitions.join(", ") },
          {
            key: "kind",
            title: t("Kind"),
            render: (row) => (row.kind === "early" ? t("Too early") : t("Monitoring time")),
          },
          { key: "analysis", title: t("Waited for"), render: (row) => <code>{criteria(row)}</code> },
        ]}
        toolbar={
          <>
            {run && (
              <Button variant="default" onClick={() => setRun(null)}>
                {t("Show those of all charts")}
              </Button>
            )}
            {mayExport &&
              ["pdf", "xlsx", "csv"].map((form) => (
                <DownloadButton key={form} url={withQuery(`/api/v1/charts/messages/export.${form}`, { run })}>
                  {form.toUpperCase()}
                </DownloadButton>
              ))}
          </>
        }
        empty={
          <Empty title={t("No timeouts")}>
            {t("A message appears here when a step outlasts its monitoring time.")}
          </Empty>
        }
      />
      {open && (
        <Dialog title={`${open.chart}: ${stepOf(open)}`} onClose={() => setOpen(null)}>
          <Stack gap="sm">
            <Text c="dimmed">{formatPreciseTime(open.time)}</Text>
            {open.analysis ? (
              <AnalysisView analysis={open.analysis as Analysis} />
            ) : (
              <Text>{t("The timeout was cleared.")}</Text>
            )}
            <Button component={Link} to={`/runs/${open.run}`} ml="auto">
              {t("Go to the operator panel")}
            </Button>
          </Stack>
        </Dialog>
      )}
    </>
  );
}
