import { useIsFetching } from "@tanstack/react-query";
import { t } from "i18next";
import type { ComponentType } from "react";
import { roleNames } from "@/features/accounts/model";
import { Attention, type RunSummary } from "@/runs";
import { useCan } from "@/shell";
import { Panel } from "@/ui";
import { useProgress } from "./firstSteps";
import { need } from "./needs";
import classes from "./overview.module.css";

const PREPARED_BY_NAME = 3;

// Any feature can add rows by an `attention` module.
const OTHERS = Object.entries(
  import.meta.glob<ComponentType>("../*/attention.tsx", { eager: true, import: "default" }),
);

export function NeedsYou({ runs }: { runs: RunSummary[] }) {
  const can = useCan();
  const mine = can("runs.operate") ? runs : [];
  const prepared = mine.filter((run) => run.status === "prepared");
  const missing = useProgress()?.missing_roles ?? [];
  const loading = useIsFetching({ predicate: (query) => query.state.status === "pending" }) > 0;
  const row = (run: RunSummary, detail?: string) => (
    <Attention key={run.id} to={`/runs/${run.id}`} label={run.name} detail={detail} />
  );
  return (
    <Panel title={t("Needs you")} padded={false}>
      <div className={classes.needs} data-empty={loading ? t("Loading") : t("Nothing at the moment.")}>
        {mine.filter((run) => run.status !== "prepared" && need(run)).map((run) => row(run, need(run)))}
        {OTHERS.map(([path, Rows]) => (
          <Rows key={path} />
        ))}
        {prepared.length > PREPARED_BY_NAME ? (
          <Attention
            to="/batches?status=prepared"
            label={t("{{count}} batches", { count: prepared.length, defaultValue_one: "1 batch" })}
            detail={t("Prepared, and not started yet")}
          />
        ) : (
          prepared.map((run) => row(run, t("Prepared, and not started yet")))
        )}
        {can("accounts.manage") && missing.length > 0 && (
          <Attention
            to="/accounts"
            label={roleNames(missing)}
            detail={t("A batch needs these roles, and nobody has them")}
          />
        )}
      </div>
    </Panel>
  );
}
