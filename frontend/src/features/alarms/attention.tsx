import { t } from "i18next";
import { Attention } from "@/runs";
import { useCan } from "@/shell";
import { useSummary } from "./model";

export default function AlarmsToAcknowledge() {
  const count = useSummary()?.unacknowledged;
  if (!useCan()("alarms.acknowledge") || !count) return null;
  return (
    <Attention
      to="/alarms"
      label={t("{{count}} alarms", { count, defaultValue_one: "1 alarm" })}
      detail={t("To acknowledge")}
    />
  );
}
