import { Button, Group, Tabs } from "@mantine/core";
import { IconCheck } from "@tabler/icons-react";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import { api, refresh, type Schema, useAll } from "@/api";
import { told } from "@/locales";
import { useCan } from "@/shell";
import { type Column, DataTable, Empty, formatDateTime, Mark, notifyProblem, Page, useParam } from "@/ui";
import { useTablet } from "@/ui/useTablet";
import { AccountDialog, pathOf, ResetDialog, useAreaNames, VouchDialog } from "./AccountDialogs";
import { type Account, ROLE_OPTIONS, type Role, roleNames } from "./model";
import { Tokens } from "./Tokens";

function status(account: Account) {
  return (
    <Group gap={4}>
      {!account.is_active && <Mark tone="held">{t("Disabled")}</Mark>}
      {account.locked && <Mark tone="warning">{t("Locked out")}</Mark>}
      {account.reset_by && <Mark tone="held">{t("Reset: cannot sign")}</Mark>}
      {account.service && <Mark>{t("Service")}</Mark>}
      {account.second_factor && <Mark>{t("Second factor")}</Mark>}
      {account.sso_subject && <Mark>{t("Single sign-on")}</Mark>}
    </Group>
  );
}

function Rights() {
  const rights = useAll<Schema<"Right">>("/api/v1/rights/").data ?? [];
  const roles = ROLE_OPTIONS.map(
    ({ value, label }): Column<Schema<"Right">> => ({
      key: value,
      title: label,
      render: (right) =>
        right.roles.includes(value as Role) && <IconCheck size={15} role="img" aria-label={t("Yes")} />,
    }),
  );
  return (
    <DataTable
      id="rights"
      label={t("Roles")}
      plain
      rows={rights}
      columns={[{ key: "title", title: t("Right"), render: (right) => told(right.title) }, ...roles]}
    />
  );
}

export default function People() {
  const tablet = useTablet();
  const manages = useCan()("accounts.manage");
  const areaNames = useAreaNames();
  const [tab, setTab] = useParam("tab", "people");
  const [dialog, setDialog] = useState<ReactNode>();
  const close = () => setDialog(null);
  const button = (label: string, act: () => void) => (
    <Button variant="subtle" onClick={act}>
      {label}
    </Button>
  );
  const unlock = (account: Account) =>
    api
      .POST("/api/v1/accounts/{id}/unlock/", { params: pathOf(account) })
      .then(() => refresh("account"), notifyProblem);
  return (
    <Page
      title={t("Accounts")}
      actions={
        manages && (
          <Button onClick={() => setDialog(<AccountDialog onClose={close} />)}>{t("Add account")}</Button>
        )
      }
    >
      <Tabs value={tab} onChange={setTab} keepMounted={false}>
        <Tabs.List mb="sm">
          <Tabs.Tab value="people">{t("People")}</Tabs.Tab>
          <Tabs.Tab value="roles">{t("Roles")}</Tabs.Tab>
          {manages && <Tabs.Tab value="tokens">{t("API tokens")}</Tabs.Tab>}
        </Tabs.List>
        <Tabs.Panel value="people">
          <DataTable<Account>
            id="accounts"
            label={t("People")}
            url="/api/v1/accounts/"
            watch={["account"]}
            search
            onRowClick={
              manages
                ? (account) => setDialog(<AccountDialog account={account} onClose={close} />)
                : undefined
            }
            columns={[
              { key: "username", title: t("User ID"), sort: true },
              { key: "full_name", title: t("Name"), sort: true },
              { key: "roles", title: t("Roles"), render: (account) => roleNames(account.roles) },
              { key: "areas", title: t("Plant areas"), render: (account) => areaNames(account.areas) },
              { key: "email", title: t("E-mail"), hidden: true },
              {
                key: "last_login",
                hidden: tablet,
                title: t("Last sign-in"),
                sort: true,
                render: (account) => formatDateTime(account.last_login),
              },
              { key: "status", title: t("Status"), render: status },
            ]}
            rowActions={(account) => (
              <>
                {account.reset_by &&
                  button(t("Vouch"), () => setDialog(<VouchDialog account={account} onClose={close} />))}
                {manages && account.locked && button(t("Unlock"), () => unlock(account))}
                {manages &&
                  !account.service &&
                  button(t("Reset password"), () =>
                    setDialog(<ResetDialog account={account} onClose={close} />),
                  )}
              </>
            )}
            empty={<Empty title={t("No account waits for someone to vouch for it")} />}
          />
        </Tabs.Panel>
        <Tabs.Panel value="roles">
          <Rights />
        </Tabs.Panel>
        <Tabs.Panel value="tokens">
          <Tokens />
        </Tabs.Panel>
      </Tabs>
      {dialog}
    </Page>
  );
}
