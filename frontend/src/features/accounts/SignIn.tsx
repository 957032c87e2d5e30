import { Alert, Anchor, Code, PasswordInput, Stack, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { request, type Schema, useGet } from "@/api";
import { Form } from "@/ui";
import { ProviderButton } from "./SignatureFields";
import type { Credentials } from "./singleSignOn";

interface Props {
  onDone: () => void;
  username?: string;
  url?: string;
  submitLabel?: string;
}

export default function SignIn({ onDone, username = "", url = "/api/v1/session/", submitLabel }: Props) {
  const [withCode, setWithCode] = useState(false);
  const empty = useGet<Schema<"Sso">>("/api/v1/sso/").data?.no_accounts;
  async function submit(body: Credentials) {
    try {
      await request("POST", url, { body });
    } catch (failure) {
      setWithCode(true);
      throw failure;
    }
    onDone();
  }
  return (
    <Stack gap="sm">
      {empty && (
        <Alert color="gray" role="status" title={t("There is no account yet")}>
          {t("Make the first administrator in a terminal on the server, then sign in here.")}
          <Code block mt="xs" style={{ whiteSpace: "pre-wrap" }}>
            phaseline create-admin NAME --data DIR
          </Code>
          {t("The server printed this command with its folder when it started.")}
        </Alert>
      )}
      <Form
        initial={{ username, password: "", code: "" }}
        onSubmit={submit}
        submitLabel={submitLabel ?? t("Sign in")}
      >
        {(form) => (
          <>
            <TextInput
              label={t("User ID")}
              autoComplete="username"
              autoCapitalize="none"
              autoFocus={!username}
              data-autofocus={!username || undefined}
              {...form.getInputProps("username")}
            />
            <PasswordInput
              label={t("Password")}
              autoComplete="current-password"
              data-autofocus={username || undefined}
              {...form.getInputProps("password")}
            />
            {withCode ? (
              <TextInput
                label={t("Code")}
                description={t("From your authenticator app, if you have set one up.")}
                autoComplete="one-time-code"
                inputMode="numeric"
                {...form.getInputProps("code")}
              />
            ) : (
              <Anchor
                component="button"
                type="button"
                size="xs"
                ta="left"
                mih={24}
                onClick={() => setWithCode(true)}
              >
                {t("I have an authenticator app")}
              </Anchor>
            )}
          </>
        )}
      </Form>
      <ProviderButton onDone={submit} />
    </Stack>
  );
}
