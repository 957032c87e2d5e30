import { t } from "i18next";
import { type Schema, useAll } from "@/api";
import { Attention } from "@/runs";
import { useCan } from "@/shell";

export default function ParkedControllers() {
  const url = useCan()("workers.manage") ? "/api/v1/controllers/" : null;
  return useAll<Schema<"HostedController">>(url, ["worker", "controller"])
    .data?.filter((each) => each.parked)
    .map((each) => (
      <Attention key={each.id} to="/workers" label={each.name} detail={t("Parked after a restore")} />
    ));
}
