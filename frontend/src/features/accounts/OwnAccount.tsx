import { Button } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { Facts, Page, Panel } from "@/ui";
import { useAreaNames } from "./AccountDialogs";
import { roleNames, useOwnAccount } from "./model";
import { PasswordDialog, SecondFactorDialog } from "./OwnCredentials";
import { Tokens } from "./Tokens";

export default function OwnAccount() {
  const own = useOwnAccount();
  const areaNames = useAreaNames();
  const [dialog, setDialog] = useState("");
  const close = () => setDialog("");
  return (
    <Page
      title={t("Your account")}
      actions={
        own.has_password && (
          <>
            {!own.second_factor && (
              <Button variant="default" onClick={() => setDialog("factor")}>
                {t("Set up a second factor")}
              </Button>
            )}
            <Button onClick={() => setDialog("password")}>{t("Change password")}</Button>
          </>
        )
      }
    >
      <Panel>
        <Facts
          rows={[
            [t("Name"), own.full_name],
            [t("User ID"), own.username],
            [t("Roles"), roleNames(own.roles)],
            [t("Plant areas"), areaNames(own.areas)],
            [t("Second factor"), own.has_password && (own.second_factor ? t("On") : t("Off"))],
            [
              t("Signing"),
              !own.can_sign && t("Your account was reset. Ask a supervisor or an approver to vouch for it."),
            ],
          ]}
        />
      </Panel>
      <Tokens username={own.username} />
      {dialog === "password" && <PasswordDialog onClose={close} />}
      {dialog === "factor" && <SecondFactorDialog onClose={close} />}
    </Page>
  );
}
