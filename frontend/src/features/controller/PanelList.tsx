import { t } from "i18next";
import { useAll } from "@/api";
import { controllersOf, useHealth, useLost, useTopic } from "@/live";
import type { RunSummary } from "@/runs";
import { DataTable, Empty, Loaded, Mark, Page, Panel, StateBadge } from "@/ui";
import type { Controller } from "./model";

export function ModeBadge({ id, large }: { id: number; large?: boolean }) {
  const health = controllersOf(useHealth()).find((each) => each.id === id);
  if (useLost(id)) {
    return (
      <Mark tone="warning" large={large}>
        {t("Unreachable")}
      </Mark>
    );
  }
  return health ? <StateBadge state={health.mode} large={large} /> : null;
}

export default function PanelList() {
  const controllers = useAll<Controller>("/api/v1/controllers/", ["controller", "worker"]);
  const runs = Object.values(useTopic<Record<string, RunSummary>>("runs").data ?? {});
  const programOn = ({ name }: Controller) =>
    runs.find((run) => run.kind === "program" && run.controller === name);
  return (
    <Page
      title={t("Controller panels")}
      description={t("Mode, diagnostic buffer, tuning and watch tables of each controller.")}
    >
      <Panel padded={false}>
        <Loaded query={controllers}>
          {(rows) => (
            <DataTable<Controller>
              plain
              id="panels"
              label={t("Controllers")}
              rows={rows}
              rowLink={(row) => `/panels/${row.id}`}
              columns={[
                { key: "name", title: t("Controller"), sort: true },
                { key: "mode", title: t("Mode"), render: (row) => <ModeBadge id={row.id} /> },
                { key: "program", title: t("Program"), render: (row) => programOn(row)?.name ?? t("None") },
                { key: "worker", title: t("Worker"), render: (row) => row.worker?.host },
              ]}
              empty={<Empty title={t("No controllers yet")}>{t("An engineer adds one under Plant.")}</Empty>}
            />
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
