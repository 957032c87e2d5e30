import { Button, SegmentedControl } from "@mantine/core";
import { t } from "i18next";
import { Link } from "react-router";
import { RunState, RunWaits, runKindLabel } from "@/features/runs/summary";
import type { RunSummary } from "@/runs";
import { DataTable, Empty, useParam } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { need } from "./needs";

const unitsOf = (run: RunSummary) => run.units.join(", ") || run.unit;

export function UnderWay({ runs }: { runs: RunSummary[] }) {
  const tablet = useTablet();
  const [shown, setShown] = useParam("show", "all");
  const [standing, moving] = [runs.filter(need), runs.filter((run) => !need(run))];
  const groups = {
    all: { label: t("All"), rows: [...standing, ...moving] },
    standing: { label: t("Waiting for an operator"), rows: standing },
    moving: { label: t("Running"), rows: moving },
  };
  const batches = (
    <Button component={Link} to="/batches" variant="default">
      {t("Go to batches")}
    </Button>
  );
  return (
    <DataTable<RunSummary>
      plain
      id="under-way"
      label={t("Under way")}
      title={t("Under way")}
      style={{ maxHeight: "60vh" }}
      rows={(groups[shown as keyof typeof groups] ?? groups.all).rows}
      rowLink={(run) => `/runs/${run.id}`}
      search={runs.length > 0}
      toolbar={
        runs.length > 0 && (
          <SegmentedControl
            aria-label={t("Runs to show")}
            value={shown}
            onChange={setShown}
            data={Object.entries(groups).map(([value, { label, rows }]) => ({
              value,
              label: `${label} (${rows.length})`,
            }))}
          />
        )
      }
      columns={[
        { key: "name", title: t("Name"), width: "20%", sort: true },
        {
          key: "kind",
          title: t("Kind"),
          width: "10%",
          sort: true,
          value: (run) => runKindLabel(run.kind),
          hidden: tablet,
        },
        { key: "state", title: t("State"), width: 110, sort: true, render: (run) => <RunState run={run} /> },
        { key: "units", title: t("Units"), width: "15%", sort: true, value: unitsOf },
        {
          key: "active",
          title: t("Step, and what it waits for"),
          render: (run) => <RunWaits run={run} most={3} />,
        },
      ]}
      empty={
        runs.length > 0 ? (
          <Empty title={t("None at the moment")} />
        ) : (
          <Empty title={t("Nothing is running")} action={batches}>
            {t("An operator creates a batch of a released recipe and starts it.")}
          </Empty>
        )
      }
    />
  );
}
