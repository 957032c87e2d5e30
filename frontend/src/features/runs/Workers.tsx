import { Button } from "@mantine/core";
import { useInterval } from "@mantine/hooks";
import { t } from "i18next";
import { refresh, request, type Schema, useAll } from "@/api";
import { useCan } from "@/shell";
import { confirm, DataTable, Empty, formatDateTime, Mark, notifyProblem, Page, StateBadge } from "@/ui";

type Worker = Schema<"Worker">;
type Controller = Schema<"HostedController">;

const nameOf = (worker: Worker) =>
  t("{{host}}, process {{pid}}", { host: worker.host, pid: String(worker.pid) });

async function post(url: string, question?: Parameters<typeof confirm>[0]) {
  const body = question ? await confirm(question) : {};
  if (body) await request("POST", url, { body }).then(() => refresh("worker"), notifyProblem);
}

function drain(worker: Worker) {
  return post(`/api/v1/workers/${worker.id}/drain/`, {
    title: t("Drain {{name}}?", { name: nameOf(worker) }),
    effect: t(
      "Other workers take its controllers. Their runs follow the restart policy for an orderly shutdown.",
    ),
    action: t("Drain"),
  });
}

function unpark(controller: Controller) {
  return post(`/api/v1/controllers/${controller.id}/unpark/`, {
    title: t("Let {{name}} drive the plant?", { name: controller.name }),
    effect: t(
      "It was restored from a backup. Make sure that the system it came from is off, and compare its batches with the plant.",
    ),
    action: t("Release"),
    danger: true,
    reason: "required",
  });
}

export default function Workers() {
  const controllers = useAll<Controller>("/api/v1/controllers/", ["worker", "controller"]).data;
  const workers = useAll<Worker>("/api/v1/workers/", ["worker"]).data;
  const manages = useCan()("workers.manage");
  // A worker that dies reports nothing.
  useInterval(() => refresh("worker"), 2000, { autoInvoke: true });
  const hosted = (worker: Worker) => (controllers ?? []).filter((each) => each.worker?.id === worker.id);
  return (
    <Page
      title={t("Workers")}
      description={t("Who hosts what. A standby takes over a controller whose worker is silent for 2 s.")}
    >
      <DataTable<Controller>
        title={t("Controllers")}
        style={{ flex: "none" }}
        plain
        id="hosted-controllers"
        prefix="c"
        label={t("Controllers")}
        rows={controllers}
        columns={[
          { key: "name", title: t("Controller") },
          { key: "mode", title: t("Mode"), render: (each) => <StateBadge state={each.mode} /> },
          {
            key: "worker",
            title: t("Hosted by"),
            render: ({ worker, parked }) =>
              worker ? (
                nameOf(worker)
              ) : (
                <Mark tone="warning">{parked ? t("Parked after a restore") : t("Nobody")}</Mark>
              ),
          },
        ]}
        rowActions={(each) =>
          manages &&
          each.parked && (
            <Button variant="default" onClick={() => unpark(each)}>
              {t("Release")}
            </Button>
          )
        }
        empty={<Empty title={t("No controllers yet")}>{t("An engineer adds one under Plant.")}</Empty>}
      />
      <DataTable<Worker>
        title={t("Workers")}
        style={{ flex: "none" }}
        plain
        id="workers"
        prefix="w"
        label={t("Workers")}
        rows={workers}
        columns={[
          { key: "host", title: t("Worker"), render: nameOf },
          { key: "started_at", title: t("Started"), render: (each) => formatDateTime(each.started_at) },
          {
            key: "hosts",
            title: t("Hosts"),
            render: (each) =>
              hosted(each)
                .map((controller) => controller.name)
                .join(", ") || <Mark>{each.draining ? t("Drained") : t("Standby")}</Mark>,
          },
        ]}
        rowActions={(each) =>
          manages && (
            <Button
              variant="default"
              onClick={() => (each.draining ? post(`/api/v1/workers/${each.id}/resume/`) : drain(each))}
            >
              {each.draining ? t("Back in service") : t("Drain")}
            </Button>
          )
        }
        empty={<Empty title={t("No worker is running")}>{t("Start one with “phaseline worker”.")}</Empty>}
      />
    </Page>
  );
}
