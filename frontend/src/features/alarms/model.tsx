import {
  IconCircleFilled,
  IconDiamondFilled,
  IconSquareFilled,
  IconTriangleFilled,
} from "@tabler/icons-react";
import { t } from "i18next";
import { api, refresh, type Schema, useGet } from "@/api";
import { notifyProblem } from "@/ui";
import classes from "./alarms.module.css";

export type Alarm = Schema<"Alarm">;

export const STATES: Record<Alarm["state"], string> = {
  unacknowledged: t("Unacknowledged"),
  acknowledged: t("Acknowledged"),
  returned: t("Returned, unacknowledged"),
  shelved: t("Shelved"),
  suppressed: t("Suppressed by design"),
  "out-of-service": t("Out of service"),
  normal: t("Normal"),
};

const LEVELS = [
  { label: t("Urgent"), Shape: IconSquareFilled },
  { label: t("High"), Shape: IconTriangleFilled },
  { label: t("Medium"), Shape: IconDiamondFilled },
  { label: t("Low"), Shape: IconCircleFilled },
];

export const LEVEL_OPTIONS = LEVELS.map(({ label }, index) => ({ value: String(index + 1), label }));
export const levelOf = (priority: number) => Math.floor(priority / 250) + 1;

/** By colour, shape and word. It has its colour only while in alarm, and blinks only until acknowledged. */
export function Priority({ level, state }: { level: number; state?: Alarm["state"] }) {
  const look = LEVELS[level - 1];
  return (
    look && (
      <span className={classes.priority} data-level={level} data-state={state}>
        <look.Shape size={12} aria-hidden />
        {look.label}
      </span>
    )
  );
}

export const needsAcknowledging = (alarm: Alarm) =>
  alarm.state === "unacknowledged" || alarm.state === "returned";

/** Names the occurrences on the screen, so that one which came since is not acknowledged unseen. */
export function acknowledge(alarms: Alarm[], message = "") {
  const body = { alarms: alarms.map(({ id, occurrence }) => ({ id, occurrence })), message };
  return api.POST("/api/v1/alarms/acknowledge/", { body });
}

export const act = (action: Promise<unknown>) => action.then(() => refresh("alarm"), notifyProblem);
export const useSummary = () => useGet<Schema<"AlarmSummary">>("/api/v1/alarms/summary/", ["alarm"]).data;
