import { Tabs } from "@mantine/core";
import { t } from "i18next";
import { useTopic } from "@/live";
import { waitReason } from "@/locales";
import type { RunSummary } from "@/runs";
import { DataTable, Empty, Page, useParam } from "@/ui";
import { AlarmList } from "./AlarmList";
import { AlarmReport } from "./AlarmReport";
import { STATES } from "./model";

const SET_ASIDE = ["shelved", "suppressed", "out-of-service"] as const;

export default function AlarmsPage() {
  const [tab, setTab] = useParam("tab", "current");
  const runs = Object.values(useTopic<Record<string, RunSummary>>("runs").data ?? {});
  const prompts = runs.flatMap((run) =>
    run.waiting.filter((wait) => wait.operator).map((wait) => ({ ...wait, run })),
  );
  return (
    <Page title={t("Alarms")}>
      <Tabs value={tab} onChange={setTab} keepMounted={false}>
        <Tabs.List mb="sm">
          <Tabs.Tab value="current">{t("Current")}</Tabs.Tab>
          {SET_ASIDE.map((state) => (
            <Tabs.Tab key={state} value={state}>
              {STATES[state]}
            </Tabs.Tab>
          ))}
          <Tabs.Tab value="prompts">
            {prompts.length > 0 ? t("Prompts ({{count}})", { count: prompts.length }) : t("Prompts")}
          </Tabs.Tab>
          <Tabs.Tab value="report">{t("Report")}</Tabs.Tab>
        </Tabs.List>
        <Tabs.Panel value="current">
          <AlarmList />
        </Tabs.Panel>
        {SET_ASIDE.map((state) => (
          <Tabs.Panel key={state} value={state}>
            <AlarmList state={state} />
          </Tabs.Panel>
        ))}
        <Tabs.Panel value="prompts">
          <DataTable
            id="prompts"
            label={t("Prompts")}
            plain
            rows={prompts}
            rowLink={({ run }) => `/runs/${run.id}`}
            columns={[
              { key: "run", title: t("Batch"), render: ({ run }) => run.name },
              { key: "step", title: t("Step") },
              { key: "reason", title: t("Waits for"), render: waitReason },
            ]}
            empty={<Empty title={t("No step waits for an operator")} />}
          />
        </Tabs.Panel>
        <Tabs.Panel value="report">
          <AlarmReport />
        </Tabs.Panel>
      </Tabs>
    </Page>
  );
}
