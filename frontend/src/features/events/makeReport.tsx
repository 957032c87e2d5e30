import { Progress } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { t } from "i18next";
import { api, body, type Schema } from "@/api";
import { notifyProblem } from "@/ui";

const ASK_EVERY_MS = 400;

/** Has a worker make a file, shows its progress, and saves it. Closing the message cancels it. */
export async function makeReport(order: Schema<"ReportOrderRequest">): Promise<void> {
  let report: Schema<"Report">;
  try {
    report = await body(api.POST("/api/v1/reports/", { body: order }));
  } catch (failure) {
    return notifyProblem(failure);
  }
  const params = { path: { id: String(report.id) } };
  let open = true;
  const look = () => ({
    id: `report-${report.id}`,
    title:
      report.stage === "queued"
        ? t("{{name}} waits for a worker", { name: report.filename })
        : report.filename,
    message: <Progress mt={6} value={report.progress * 100} aria-label={t("Progress")} />,
    autoClose: false,
    withBorder: true,
    closeButtonProps: { "aria-label": t("Cancel") },
    onClose: () => {
      open = false;
    },
  });
  notifications.show(look());
  try {
    while (report.stage === "queued" || report.stage === "working") {
      await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
      if (!open) return void (await api.DELETE("/api/v1/reports/{id}/", { params }));
      report = await body(api.GET("/api/v1/reports/{id}/", { params }));
      notifications.update(look());
    }
    if (report.stage === "failed") throw new Error(report.failure);
    // By a link, so that the browser writes a large file straight to disk.
    Object.assign(document.createElement("a"), {
      href: `/api/v1/reports/${report.id}/file/`,
      download: "",
    }).click();
  } catch (failure) {
    notifyProblem(failure);
  } finally {
    notifications.hide(look().id);
  }
}
