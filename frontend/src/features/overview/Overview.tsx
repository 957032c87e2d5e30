/** What runs, what waits and for what, and what needs the user. */
import { Button, Group, Stack, Text } from "@mantine/core";
import { IconUser } from "@tabler/icons-react";
import { t } from "i18next";
import type { ComponentType } from "react";
import { Link } from "react-router";
import { controllersOf, useHealth, useLost, useTopic } from "@/live";
import { Attention, type RunSummary } from "@/runs";
import { kindLabel, useCan } from "@/shell";
import { DataTable, Empty, Loaded, Mark, Page, Panel, StateBadge, stateLook } from "@/ui";
import classes from "./overview.module.css";
import { UnitTiles } from "./UnitTiles";

// Any feature can add rows to "Needs you" by an `attention` module.
const OTHERS = Object.entries(
  import.meta.glob<ComponentType>("../*/attention.tsx", { eager: true, import: "default" }),
);

export default function Overview() {
  const topic = useTopic<Record<string, RunSummary>>("runs");
  return (
    <Page title={t("Overview")}>
      <Loaded query={topic}>
        {(data) => {
          const runs = Object.values(data);
          return (
            <div className={classes.columns}>
              <Stack gap="sm" miw={0}>
                <UnderWay
                  runs={runs.filter(
                    (run) => run.status === "running" && !run.at_rest && run.kind !== "program",
                  )}
                />
                <UnitTiles runs={runs} />
              </Stack>
              <Stack gap="sm" miw={0}>
                <NeedsYou runs={runs} />
                <Controllers />
              </Stack>
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}

function RunState({ run }: { run: RunSummary }) {
  const lost = useLost(run.controller);
  return (
    <Group gap={4}>
      <StateBadge state={run.state} />
      {run.test && <Mark tone="forced">{t("Test run")}</Mark>}
      {lost && <Mark tone="warning">{t("Last known state")}</Mark>}
    </Group>
  );
}

function UnderWay({ runs }: { runs: RunSummary[] }) {
  const batches = (
    <Button component={Link} to="/batches" variant="default">
      {t("Go to batches")}
    </Button>
  );
  return (
    <Panel title={t("Under way")} padded={false}>
      <DataTable<RunSummary>
        plain
        id="under-way"
        label={t("Under way")}
        rows={runs}
        rowLink={(run) => `/runs/${run.id}`}
        columns={[
          { key: "name", title: t("Name"), width: "20%" },
          {
            key: "kind",
            title: t("Kind"),
            width: 110,
            render: (run) => (run.kind === "recipe" ? t("Batch") : kindLabel(run.kind)),
          },
          { key: "state", title: t("State"), width: 130, render: (run) => <RunState run={run} /> },
          {
            key: "units",
            title: t("Units"),
            width: "16%",
            render: (run) => run.units.join(", ") || run.unit,
          },
          {
            key: "waiting",
            title: t("Step, and what it waits for"),
            render: ({ waiting, active }) =>
              waiting.length === 0
                ? active.join(", ")
                : waiting.slice(0, 3).map((wait) => (
                    <div key={wait.step + wait.reason}>
                      {wait.step}{" "}
                      <Text span c="dimmed">
                        {wait.reason}
                      </Text>{" "}
                      {wait.operator && (
                        <Mark tone="held" icon={IconUser}>
                          {t("Operator")}
                        </Mark>
                      )}
                    </div>
                  )),
          },
        ]}
        empty={
          <Empty title={t("Nothing is running")} action={batches}>
            {t("An operator creates a batch of a released recipe and starts it.")}
          </Empty>
        }
      />
    </Panel>
  );
}

function need(run: RunSummary): string | undefined {
  const question = run.waiting.find((wait) => wait.operator);
  if (run.status === "prepared") return t("Prepared, and not started yet");
  if (question) return `${question.step}: ${question.reason}`;
  const look = stateLook(run.state);
  return !run.at_rest && ["held", "paused", "error"].includes(look.tone) && !look.towards
    ? look.label
    : undefined;
}

function NeedsYou({ runs }: { runs: RunSummary[] }) {
  const mine = useCan()("runs.operate") ? runs.filter(need) : [];
  return (
    <Panel title={t("Needs you")} padded={false}>
      <div className={classes.needs} data-empty={t("Nothing at the moment.")}>
        {mine.map((run) => (
          <Attention key={run.id} to={`/runs/${run.id}`} label={run.name} detail={need(run)} />
        ))}
        {OTHERS.map(([path, Rows]) => (
          <Rows key={path} />
        ))}
      </div>
    </Panel>
  );
}

function Controllers() {
  const controllers = controllersOf(useHealth());
  const lost = useLost("");
  if (controllers.length === 0) return null;
  return (
    <Panel title={t("Controllers")}>
      <Stack gap="sm">
        {controllers.map(({ id, name, alive, mode, stations = {} }) => (
          <div key={id}>
            <div className={classes.line}>
              <b>{name}</b>
              {alive && !lost ? <StateBadge state={mode} /> : <Mark tone="warning">{t("Unreachable")}</Mark>}
            </div>
            {Object.entries(lost ? {} : stations).map(([station, link]) => (
              <div key={station} className={classes.line}>
                <Text c="dimmed">{station}</Text>
                {link.connected ? (
                  <Text c="dimmed">{t("Connected")}</Text>
                ) : (
                  <Mark tone="error">{t("Lost")}</Mark>
                )}
              </div>
            ))}
          </div>
        ))}
      </Stack>
    </Panel>
  );
}
