import { t } from "i18next";
import type { Schema } from "@/api";
import { useCan } from "@/shell";

export type Batch = Schema<"Batch">;

export const BATCHES = "/api/v1/batches/";
export const pageOf = (id: number) => `/batches/${id}`;

export const STATUSES = {
  prepared: t("Prepared"),
  running: t("Running"),
  finished: t("Finished"),
  failed: t("Terminated with error"),
  outdated: t("Outdated"),
};

export function useMayOperate(): (batch: Pick<Batch, "test">) => boolean {
  const can = useCan();
  return (batch) => can("runs.operate") || (batch.test && can("runs.test"));
}
