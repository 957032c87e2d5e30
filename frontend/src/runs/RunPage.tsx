/** The frame around every kind's live view. */
import { Anchor, Button, Tabs, Text } from "@mantine/core";
import { IconClockOff, IconFlask } from "@tabler/icons-react";
import { t } from "i18next";
import { Suspense, useMemo, useState } from "react";
import { Link, Navigate, useLocation, useParams } from "react-router";
import { useGet } from "@/api";
import { useLost, useServerLost, useTopic } from "@/live";
import { kindLabel, kindScreens, type LiveRun, type RunSpec, useCan } from "@/shell";
import { formatDateTime, Loaded, Loading, Mark, Page, StateBadge, useParam } from "@/ui";
import { CommandBar } from "./CommandBar";
import { STANDARD } from "./commands";
import { isOpen, type Run, type RunTab } from "./model";
import classes from "./runs.module.css";
import { UpdateDialog } from "./UpdateDialog";
import { useCommands } from "./useCommands";
import { WaitStrip } from "./Waits";

const TABS = Object.values(
  import.meta.glob<RunTab[]>("../features/*/runTabs.{ts,tsx}", { eager: true, import: "default" }),
)
  .flat()
  .sort((a, b) => a.order - b.order);

export default function RunPage() {
  const { id } = useParams();
  const run = useGet<Run>(`/api/v1/runs/${id}/`, ["run"]);
  const topic = useTopic<Record<string, unknown>>(run.data ? `runs/${id}` : null);
  const { pathname, search } = useLocation();
  // Whoever knows only a run's ID links to /runs/; a batch belongs under its own entry of the navigation.
  if (run.data?.kind === "recipe" && pathname.startsWith("/runs/")) {
    return <Navigate replace to={`/batches/${id}${search}`} />;
  }
  return <Loaded query={run}>{(row) => <Frame key={row.id} row={row} topic={topic.data} />}</Loaded>;
}

function viewOf(topic: Record<string, unknown> = {}) {
  const keys = Object.keys(topic).filter((key) => key.startsWith("view."));
  return Object.fromEntries(keys.map((key) => [key.slice("view.".length), topic[key]]));
}

function Frame({ row, topic }: { row: Run; topic?: Record<string, unknown> }) {
  const { id, name, kind } = row;
  const run = useMemo(() => ({ clock_offset: 0, ...row, ...topic }) as LiveRun & Run, [row, topic]);
  const view = useMemo(() => viewOf(topic), [topic]);
  const spec = useGet<RunSpec<unknown>>(`/api/v1/runs/${id}/spec/`, ["runspec"]);
  const open = isOpen(run.status);
  const stale = useLost(row.controller) && open;
  const commands = useCommands(run, stale, useServerLost());
  const screens = kindScreens(kind);
  const may = useCan();
  const tabs = TABS.filter((each) => may(each.permission));
  const [tab, setTab] = useParam("tab", "live");
  const Tab = tabs.find((each) => each.key === tab)?.Component;
  const [updating, setUpdating] = useState(false);
  const batch = kind === "recipe";

  return (
    <Page
      fill
      title={name}
      crumbs={[batch ? { label: t("Batches"), to: "/batches" } : { label: t("Sequences"), to: "/runs" }]}
      badges={<Badges run={run} stale={stale} />}
      description={<Description row={row} />}
      actions={
        <>
          <Suspense>{screens?.RunActions && <screens.RunActions run={run} />}</Suspense>
          {open && !batch && may("runs.change") && (
            <Button variant="default" disabled={stale} onClick={() => setUpdating(true)}>
              {t("Change version")}
            </Button>
          )}
          {open && commands.permitted("Remove") && (
            <Button
              variant="default"
              disabled={stale || !run.at_rest}
              onClick={() => commands.send("Remove")}
            >
              {t("Remove")}
            </Button>
          )}
          {open && (
            <CommandBar
              names={screens?.commands ?? STANDARD}
              only={screens?.onlyAllowed ? run.allowed : undefined}
              commands={commands}
            />
          )}
          {open && commands.withheld && (
            <Text c="dimmed">{t("Your roles cannot start or hold it. An operator can.")}</Text>
          )}
        </>
      }
    >
      <Tabs value={Tab ? tab : "live"} onChange={setTab} style={{ display: "contents" }}>
        <Tabs.List>
          <Tabs.Tab value="live">{open ? t("Live") : t("Result")}</Tabs.Tab>
          {tabs.map((each) => (
            <Tabs.Tab key={each.key} value={each.key}>
              {each.label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel
          value={Tab ? tab : "live"}
          className={classes.body}
          data-stale={(stale && !Tab) || undefined}
        >
          <Suspense fallback={<Loading />}>
            {Tab ? (
              <Tab run={row} />
            ) : (
              <Loaded query={spec}>
                {(frozen) =>
                  screens?.Live && (
                    <screens.Live
                      run={run}
                      spec={frozen}
                      view={view}
                      send={commands.send}
                      can={commands.can}
                      stale={stale}
                    />
                  )
                }
              </Loaded>
            )}
          </Suspense>
          {!Tab && open && !screens?.ownWaits && <WaitStrip run={run} />}
        </Tabs.Panel>
      </Tabs>
      {updating && <UpdateDialog run={row} onClose={() => setUpdating(false)} />}
    </Page>
  );
}

function Badges({ run, stale }: { run: LiveRun & Run; stale: boolean }) {
  return (
    <>
      <span role="status" aria-label={t("State")}>
        <StateBadge large state={run.state} />
      </span>
      {run.status === "failed" && <Mark tone="error">{t("Terminated with error")}</Mark>}
      {run.status === "removed" && <Mark>{t("Removed")}</Mark>}
      {run.test && (
        <Mark tone="forced" icon={IconFlask}>
          {t("Test run")}
        </Mark>
      )}
      {stale && (
        <Mark tone="warning" icon={IconClockOff}>
          {t("Last known state")}
        </Mark>
      )}
    </>
  );
}

function Description({ row }: { row: Run }) {
  const started = row.started_at && formatDateTime(row.started_at);
  const facts = [
    row.unit || row.controller_name,
    started && t("started {{time}} by {{person}}", { time: started, person: row.started_by }),
    row.finished_at && t("ended {{time}}", { time: formatDateTime(row.finished_at) }),
  ];
  return (
    <>
      {kindLabel(row.kind)}{" "}
      <Anchor component={Link} to={`/documents/${row.version}`} underline="always">
        {row.document} v{row.version_number}
      </Anchor>
      {facts.filter(Boolean).map((fact) => ` · ${fact}`)}
    </>
  );
}
