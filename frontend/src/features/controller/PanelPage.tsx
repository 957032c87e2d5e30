import { Anchor, Button } from "@mantine/core";
import { IconCode } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { Link, useParams } from "react-router";
import { useGet } from "@/api";
import { type Part, Parts } from "@/editing";
import type { Run } from "@/runs";
import { UpdateDialog } from "@/runs/UpdateDialog";
import { useCan } from "@/shell";
import { Empty, Loaded, Loading, Page, Panel } from "@/ui";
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

  const [downloading, setDownloading] = useState(false);
  const may = useCan();
  const withProgram = (draw: (online: Online) => ReactNode) =>
    online ? draw(online) : panel && !panel.run ? <NoProgram /> : <Loading />;
  const views: Record<string, Part> = {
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
        run && (
          <>
            {t("Program")}{" "}
            <Anchor component={Link} underline="always" to={`/documents/${run.version}`}>
              {run.document} v{run.version_number}
            </Anchor>
          </>
        )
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
              {t("Change version")}
            </Button>
          )}
        </>
      }
    >
      <Parts label={t("Parts of the panel")} parts={views} />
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
