import { IconPlugConnected, IconPlugConnectedX, IconQuestionMark } from "@tabler/icons-react";
import { t } from "i18next";
import { useHealth, useLost } from "@/live";
import { told } from "@/locales";
import { Mark } from "@/ui";
import type { Station } from "../model";

export const SECURITY = { encrypt: t("Signed and encrypted"), sign: t("Signed only"), none: t("None") };
export const LOGINS = {
  anonymous: t("Anonymous"),
  password: t("User name and password"),
  certificate: t("Certificate"),
};

/** As the station's controller sees it. `connected` is undefined while that cannot be known. */
export function useLink(station: Station): {
  connected?: boolean;
  since?: number | null;
  reason?: string | null;
} {
  const link = useHealth()[`controller.${station.controller_name}`]?.stations?.[station.name];
  if (useLost(station.controller)) return { reason: t("Its controller is not running.") };
  return link ? { ...link, reason: told(link.reason) } : { reason: t("Its controller is connecting.") };
}

export function LinkMark({ station, large }: { station: Station; large?: boolean }) {
  const { connected, reason } = useLink(station);
  const shared = { large, title: reason ?? undefined };
  if (!station.enabled) return <Mark {...shared}>{t("Switched off")}</Mark>;
  if (connected === undefined)
    return (
      <Mark {...shared} icon={IconQuestionMark}>
        {t("Unknown")}
      </Mark>
    );
  if (connected)
    return (
      <Mark {...shared} tone="running" icon={IconPlugConnected}>
        {t("Connected")}
      </Mark>
    );
  return (
    <Mark {...shared} tone="error" icon={IconPlugConnectedX}>
      {t("Not connected")}
    </Mark>
  );
}
