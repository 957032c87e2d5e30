/** Every running chart. */
import { Button, Group } from "@mantine/core";
import { IconAlarm } from "@tabler/icons-react";
import { t } from "i18next";
import { useEffect } from "react";
import { Link } from "react-router";
import { refresh, type Schema, useAll } from "@/api";
import { Parts } from "@/editing";
import { useLost, useTopic } from "@/live";
import type { RunSummary } from "@/runs";
import { useCan } from "@/shell";
import { DataTable, Empty, Loaded, Mark, Page, StateBadge } from "@/ui";
import { Messages, timeoutMark } from "./Messages";

type Row = Schema<"RunningChart">;

function Mode({ row }: { row: Row }) {
  return (
    <Group gap={4}>
      <StateBadge state={row.mode} />
      {useLost(row.controller) && <Mark tone="warning">{t("Last known")}</Mark>}
    </Group>
  );
}

export default function Overview() {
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
      <Parts
        label={t("Chart overview")}
        parts={{
          charts: [t("Running charts"), () => <Loaded query={listed}>{() => <Charts rows={rows} />}</Loaded>],
          messages: [t("Timeout messages"), () => <Messages />],
        }}
      />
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
