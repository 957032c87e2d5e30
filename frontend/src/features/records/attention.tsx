import { t } from "i18next";
import { type Paged, useGet } from "@/api";
import { Attention } from "@/runs";
import { useCan } from "@/shell";

export default function RecordsDue() {
  const url = useCan()("records.release") ? "/api/v1/records/" : null;
  const count = useGet<Paged<unknown>>(url, ["run", "record"], { review: "due", limit: 1 }).data?.count;
  if (!count) return null;
  return (
    <Attention
      to="/records?review=due"
      label={t("{{count}} records", { count, defaultValue_one: "1 record" })}
      detail={t("To review and sign off")}
    />
  );
}
