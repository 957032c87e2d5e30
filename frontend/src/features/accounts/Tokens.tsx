import { Button, NumberInput, Select, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { api, body, refresh, type Schema, useAll } from "@/api";
import { confirm, DataTable, Empty, FormDialog, formatDateTime, Mark, notifyProblem } from "@/ui";
import type { Account } from "./model";
import { SecretDialog } from "./SecretDialog";

type Token = Schema<"Token">;
const DAY_MS = 86_400_000;

async function revoke(token: Token) {
  const title = t("Revoke the token {{name}}?", { name: token.name });
  if (
    !(await confirm({
      title,
      effect: t("Whatever uses it loses access at once."),
      action: t("Revoke"),
      danger: true,
    }))
  )
    return;
  await api
    .DELETE("/api/v1/tokens/{id}/", { params: { path: { id: String(token.id) } } })
    .then(() => refresh("token"), notifyProblem);
}

function status(token: Token) {
  if (token.revoked_at) return <Mark tone="held">{t("Revoked")}</Mark>;
  if (token.expires_at && new Date(token.expires_at) < new Date())
    return <Mark tone="held">{t("Expired")}</Mark>;
  return <Mark>{t("Valid")}</Mark>;
}

/** One person's own tokens; without `username`, everyone's, and new ones are for services. */
export function Tokens({ username }: { username?: string }) {
  const [issuing, setIssuing] = useState(false);
  const [secret, setSecret] = useState("");
  const accounts = useAll<Account>(username ? null : "/api/v1/accounts/", ["account"]).data ?? [];
  const services = accounts.filter((each) => each.service && each.is_active);
  return (
    <>
      <DataTable<Token>
        id="tokens"
        label={t("API tokens")}
        title={username && t("API tokens")}
        url="/api/v1/tokens/"
        query={{ username }}
        watch={["token"]}
        prefix="token_"
        plain
        toolbar={
          <Button variant="default" onClick={() => setIssuing(true)}>
            {t("Issue a token")}
          </Button>
        }
        columns={[
          { key: "name", title: t("Token") },
          { key: "username", title: t("Acts as") },
          { key: "created_at", title: t("Issued"), render: (token) => formatDateTime(token.created_at) },
          { key: "expires_at", title: t("Expires"), render: (token) => formatDateTime(token.expires_at) },
          { key: "status", title: t("Status"), render: status },
        ]}
        rowActions={(token) =>
          !token.revoked_at && (
            <Button variant="subtle" onClick={() => revoke(token)}>
              {t("Revoke")}
            </Button>
          )
        }
        empty={
          <Empty title={t("No tokens")}>{t("A token lets a script use the API. It cannot sign.")}</Empty>
        }
      />
      {issuing && (
        <FormDialog
          title={t("Issue a token")}
          initial={{ name: "", account: "", days: 365 as number | string }}
          validate={({ account }) => ({ account: username || account ? null : t("Choose a service.") })}
          submitLabel={t("Issue")}
          onClose={() => setIssuing(false)}
          onSubmit={async ({ name, account, days }) => {
            const expires_at = days ? new Date(Date.now() + Number(days) * DAY_MS).toISOString() : null;
            const wanted = { name, expires_at, account: Number(account) || undefined };
            setSecret((await body(api.POST("/api/v1/tokens/", { body: wanted }))).secret);
          }}
        >
          {(form) => (
            <>
              <TextInput label={t("What it is for")} data-autofocus {...form.getInputProps("name")} />
              {!username && (
                <Select
                  label={t("Service")}
                  description={t("Add a service under People first. People issue their own tokens.")}
                  data={services.map((each) => ({ value: String(each.id), label: each.username }))}
                  {...form.getInputProps("account")}
                />
              )}
              <NumberInput
                label={t("Days until it expires")}
                description={t("Empty: never.")}
                min={1}
                max={3650}
                {...form.getInputProps("days")}
              />
            </>
          )}
        </FormDialog>
      )}
      {secret && <SecretDialog title={t("The new token")} secret={secret} onClose={() => setSecret("")} />}
    </>
  );
}
