import { Button, Tabs } from "@mantine/core";
import { IconCode } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { Link, useParams } from "react-router";
import { useGet } from "@/api";
import type { Run } from "@/runs";
import { UpdateDialog } from "@/runs/UpdateDialog";
import { useCan } from "@/shell";
import { Empty, Loaded, Loading, Page, Panel, useParam } from "@/ui";
import { Buffer } from "./Buffer";
import { askPassword } from "./commands";
import classes from "./controller.module.css";
import { type Controller, type Online, useOnline, usePanel } from "./model";
import { OnlineProgram } from "./OnlineProgram";
import { Operating } from "./Operating";
import { ModeBadge } from "./PanelList";
import { Service } from "./Service";
import { TuningPanel } from "./TuningPanel";
import { WatchTables } from "./WatchTables";

export default function PanelPage() {
  const controller = useGet<Controller>(`/api/v1/controllers/${useParams().id}/`, ["controller", "worker"]);
  return <Loaded query={controller}>{(row) => <Frame key={row.id} controller={row} />}</Loaded>;
}

function NoProgram() {
  const programs = (
    <Button component={Link} to="/documents?kind=program" variant="default">
      {t("Go to programs")}
    </Button>
  );
  return (
    <Panel>
      <Empty title={t("No program")} icon={IconCode} action={programs}>
        {t(
          "This controller runs its batches and sequences. Deploy a released program to give it tasks and a selector.",
        )}
      </Empty>
    </Panel>
  );
}

function Frame({ controller }: { controller: Controller }) {
  const panel = usePanel(controller).data;
  const online = useOnline(controller, panel?.run);
  const run = useGet<Run>(panel?.run ? `/api/v1/runs/${panel.run}/` : null, ["run"]).data;
  const [view, setView] = useParam("view", "panel");
  const [downloading, setDownloading] = useState(false);
  const may = useCan();
  const withProgram = (draw: (online: Online) => ReactNode) =>
    online ? draw(online) : panel && !panel.run ? <NoProgram /> : <Loading />;
  const views: Record<string, [label: string, draw: () => ReactNode]> = {
    panel: [
      t("Panel"),
      () => (
        <div className={classes.beside}>
          {withProgram((each) => (
            <Operating controller={controller} online={each} />
          ))}
          {may("events.view") && <Buffer controller={controller} />}
        </div>
      ),
    ],
    program: [t("Program"), () => withProgram((each) => <OnlineProgram online={each} />)],
    watch: [t("Watch tables"), () => <WatchTables controller={controller} online={online} />],
    tuning: [t("Tuning"), () => withProgram((each) => <TuningPanel controller={controller} online={each} />)],
    service: [t("Service"), () => withProgram((each) => <Service controller={controller} online={each} />)],
  };
  return (
    <Page
      title={controller.name}
      crumbs={[{ label: t("Controller panels"), to: "/panels" }]}
      badges={
        <span role="status" aria-label={t("Mode")}>
          <ModeBadge id={controller.id} large />
        </span>
      }
      description={
        run && <Link to={`/documents/${run.version}`}>{`${run.document} v${run.version_number}`}</Link>
      }
      actions={
        <>
          {panel?.level === "password" && (may("controller.operate") || may("runs.deploy")) && (
            <Button variant="default" onClick={() => askPassword(controller.id)}>
              {t("Give password")}
            </Button>
          )}
          {run && may("runs.change") && (
            <Button variant="default" onClick={() => setDownloading(true)}>
              {t("Download a version")}
            </Button>
          )}
        </>
      }
    >
      <Tabs value={view in views ? view : "panel"} onChange={setView} keepMounted={false}>
        <Tabs.List mb="sm">
          {Object.entries(views).map(([key, [label]]) => (
            <Tabs.Tab key={key} value={key}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {Object.entries(views).map(([key, [, draw]]) => (
          <Tabs.Panel key={key} value={key}>
            {draw()}
          </Tabs.Panel>
        ))}
      </Tabs>
      {downloading && run && online && (
        // After a memory reset, the version that was there can be downloaded again.
        <UpdateDialog
          run={online.view.loaded ? run : { ...run, version: 0 }}
          onClose={() => setDownloading(false)}
        />
      )}
    </Page>
  );
}
