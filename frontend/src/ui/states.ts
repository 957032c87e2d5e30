import {
  type Icon,
  IconArchive,
  IconCheck,
  IconCircle,
  IconCircleCheck,
  IconEye,
  IconFlask,
  IconHandStop,
  IconPencil,
  IconPlayerPauseFilled,
  IconPlayerPlayFilled,
  IconPlayerStopFilled,
  IconRefresh,
  IconSignature,
  IconX,
} from "@tabler/icons-react";
import { t } from "i18next";

export type Tone =
  | "idle"
  | "running"
  | "complete"
  | "paused"
  | "held"
  | "stopped"
  | "aborted"
  | "warning"
  | "error"
  | "forced";

export interface StateLook {
  label: string;
  tone: Tone;
  icon: Icon;
  /** For a state that passes by itself: the state it leads to. */
  towards?: string;
}

const STATES: Record<string, StateLook> = {
  idle: { label: t("Idle"), tone: "idle", icon: IconCircle },
  running: { label: t("Running"), tone: "running", icon: IconPlayerPlayFilled },
  complete: { label: t("Complete"), tone: "complete", icon: IconCheck },
  pausing: { label: t("Pausing"), tone: "paused", icon: IconPlayerPauseFilled, towards: "Paused" },
  paused: { label: t("Paused"), tone: "paused", icon: IconPlayerPauseFilled },
  holding: { label: t("Holding"), tone: "held", icon: IconHandStop, towards: "Held" },
  held: { label: t("Held"), tone: "held", icon: IconHandStop },
  restarting: { label: t("Restarting"), tone: "running", icon: IconRefresh, towards: "Running" },
  stopping: { label: t("Stopping"), tone: "stopped", icon: IconPlayerStopFilled, towards: "Stopped" },
  stopped: { label: t("Stopped"), tone: "stopped", icon: IconPlayerStopFilled },
  aborting: { label: t("Aborting"), tone: "aborted", icon: IconX, towards: "Aborted" },
  aborted: { label: t("Aborted"), tone: "aborted", icon: IconX },
  prepared: { label: t("Prepared"), tone: "idle", icon: IconCircle },
  finished: { label: t("Finished"), tone: "complete", icon: IconCheck },
  draft: { label: t("Draft"), tone: "idle", icon: IconPencil },
  test: { label: t("Test"), tone: "forced", icon: IconFlask },
  inreview: { label: t("In review"), tone: "held", icon: IconEye },
  approved: { label: t("Approved"), tone: "complete", icon: IconSignature },
  released: { label: t("Released"), tone: "complete", icon: IconCircleCheck },
  outdated: { label: t("Outdated"), tone: "idle", icon: IconArchive },
};

const key = (state: string) => state.toLowerCase().replace(/[^a-z]/g, "");

/** For a feature whose engine has states of its own. */
export function addStates(states: Record<string, StateLook>): void {
  for (const [state, look] of Object.entries(states)) STATES[key(state)] ??= look;
}

export function stateLook(state: string): StateLook {
  return STATES[key(state)] ?? { label: state, tone: "idle", icon: IconCircle };
}
