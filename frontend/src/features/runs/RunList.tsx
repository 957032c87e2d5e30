import { Button, SegmentedControl } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { DeployDialog, type Run } from "@/runs";
import { allKinds, kindLabel, useCan } from "@/shell";
import { DataTable, Empty, formatDateTime, Mark, Page, StateBadge, useParam } from "@/ui";
import { useTablet } from "@/ui/useTablet";

export default function RunList() {
  const tablet = useTablet();
  const [deploying, setDeploying] = useState(false);
  const [shown, setShown] = useParam("show", "open");
  const kinds = allKinds().filter(({ kind }) => !["recipe", "formula"].includes(kind));
  return (
    <Page
      title={t("Sequences")}
      description={t("Charts, step programs, unit sequences and programs that run by themselves.")}
      actions={useCan()("runs.deploy") && <Button onClick={() => setDeploying(true)}>{t("Deploy")}</Button>}
    >
      <DataTable<Run>
        id="runs"
        label={t("Sequences")}
        url="/api/v1/runs/"
        query={{ batch: false, open: shown === "open" }}
        watch={["run"]}
        toolbar={
          <SegmentedControl
            value={shown}
            onChange={setShown}
            data={[
              { value: "open", label: t("Deployed") },
              { value: "past", label: t("Removed") },
            ]}
          />
        }
        columns={[
          { key: "name", title: t("Name"), sort: true, filter: true },
          {
            key: "kind",
            title: t("Kind"),
            sort: true,
            filter: kinds.map(({ kind, label }) => ({ value: kind, label })),
            render: (run) => kindLabel(run.kind),
          },
          { key: "unit", title: t("Unit"), sort: true, render: (run) => run.unit || run.controller_name },
          {
            key: "state",
            title: t("State"),
            sort: true,
            render: (run) => (
              <>
                <StateBadge state={run.state} /> {run.test && <Mark tone="forced">{t("Test run")}</Mark>}
              </>
            ),
          },
          {
            key: "document",
            title: t("Version"),
            filter: true,
            render: (run) => `${run.document} v${run.version_number}`,
          },
          {
            key: "created_at",
            hidden: tablet,
            title: t("Deployed"),
            sort: true,
            nowrap: true,
            render: (run) => formatDateTime(run.created_at),
          },
          { key: "created_by", title: t("By"), hidden: true },
        ]}
        rowLink={(run) => `/runs/${run.id}`}
        empty={
          <Empty title={t("Nothing here")}>
            {t(
              "An engineer or supervisor deploys a released chart, step program or unit sequence on a unit.",
            )}
          </Empty>
        }
      />
      {deploying && <DeployDialog onClose={() => setDeploying(false)} />}
    </Page>
  );
}
