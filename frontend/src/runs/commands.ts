import {
  type Icon,
  IconHandStop,
  IconPlayerPause,
  IconPlayerPlay,
  IconPlayerStop,
  IconRefresh,
  IconX,
} from "@tabler/icons-react";
import { t } from "i18next";

export const STANDARD = ["Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort"];
export const PROTECTIVE = ["Hold", "Stop", "Abort"];

const LOOKS: Record<string, [label: string, icon?: Icon]> = {
  Start: [t("Start"), IconPlayerPlay],
  Pause: [t("Pause"), IconPlayerPause],
  Resume: [t("Resume"), IconPlayerPlay],
  Hold: [t("Hold"), IconHandStop],
  Restart: [t("Restart"), IconRefresh],
  Stop: [t("Stop"), IconPlayerStop],
  Abort: [t("Abort"), IconX],
  Remove: [t("Remove")],
  Update: [t("Update")],
  Mode: [t("Change mode")],
  Ack: [t("Acknowledge")],
  ForceAck: [t("Force on")],
  AddStep: [t("Activate step")],
  ClearStep: [t("Deactivate step")],
  SyncSearch: [t("Find the matching step")],
  SyncApply: [t("Take the step that was found")],
};

/** "SingleStep" reads "Single step". */
export function commandLabel(command: string): string {
  const words = command.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return LOOKS[command]?.[0] ?? t(words);
}

export const commandIcon = (command: string) => LOOKS[command]?.[1];
