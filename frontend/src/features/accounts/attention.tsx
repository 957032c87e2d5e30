import { t } from "i18next";
import { useAll } from "@/api";
import { Attention } from "@/runs";
import { useCan, useSession } from "@/shell";
import type { Account } from "./model";

export default function AccountsWaiting() {
  const { username } = useSession();
  const accounts = useAll<Account>(useCan()("accounts.vouch") ? "/api/v1/accounts/" : null, ["account"]).data;
  return accounts
    ?.filter((each) => each.is_active && each.reset_by && ![each.reset_by, each.username].includes(username))
    .map((each) => (
      <Attention
        key={each.id}
        to="/accounts"
        label={each.full_name}
        detail={t("Needs someone to vouch for their account")}
      />
    ));
}
