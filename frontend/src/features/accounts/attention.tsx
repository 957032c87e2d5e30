import { t } from "i18next";
import { useAll } from "@/api";
import { Attention } from "@/runs";
import { useCan, useSession } from "@/shell";
import type { Account } from "./model";

export default function AccountsWaiting() {
  const { username } = useSession();
  const can = useCan();
  const accounts = useAll<Account>(can("accounts.vouch") ? "/api/v1/accounts/" : null, ["account"]).data;
  function need(account: Account) {
    if (account.locked && can("accounts.manage")) return t("Locked out after failed attempts");
    if (account.reset_by && ![account.reset_by, account.username].includes(username))
      return t("Needs someone to vouch for their account");
  }
  return accounts
    ?.filter((each) => each.is_active && need(each))
    .map((each) => (
      <Attention
        key={each.id}
        to={`/accounts?search=${encodeURIComponent(each.username)}`}
        label={each.full_name}
        detail={need(each)}
      />
    ));
}
