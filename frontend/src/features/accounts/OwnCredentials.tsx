import { Code, Image, PasswordInput, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { api, body, refresh, type Schema, useGet } from "@/api";
import { Dialog, Form, FormDialog, notify } from "@/ui";

export function PasswordDialog({ onClose }: { onClose: () => void }) {
  const length = useGet<Schema<"Policy">>("/api/v1/policy/", ["policy"]).data?.password_length;
  return (
    <FormDialog
      title={t("Change your password")}
      initial={{ current: "", password: "", again: "" }}
      validate={({ password, again }) => ({ again: password === again ? null : t("The two differ.") })}
      onSubmit={async ({ current, password }) => {
        await api.POST("/api/v1/session/password/", { body: { current, password } });
        // Whatever was asked meanwhile went with the old cookie, and was refused.
        await refresh();
        notify(t("Your password is changed."));
      }}
      onClose={onClose}
    >
      {(form) => (
        <>
          <PasswordInput
            label={t("Present password")}
            autoComplete="current-password"
            data-autofocus
            {...form.getInputProps("current")}
          />
          <PasswordInput
            label={t("New password")}
            description={length && t("At least {{length}} characters.", { length })}
            autoComplete="new-password"
            {...form.getInputProps("password")}
          />
          <PasswordInput
            label={t("New password again")}
            autoComplete="new-password"
            {...form.getInputProps("again")}
          />
        </>
      )}
    </FormDialog>
  );
}

export function SecondFactorDialog({ onClose }: { onClose: () => void }) {
  const url = "/api/v1/session/second-factor/";
  const [enrolment, setEnrolment] = useState<Schema<"Enrolment">>();
  return (
    <Dialog title={t("Set up a second factor")} onClose={onClose}>
      {enrolment ? (
        <Form
          key="code"
          initial={{ code: "" }}
          submitLabel={t("Switch on")}
          onSubmit={(values) => api.PUT(url, { body: values })}
          onClose={onClose}
        >
          {(form) => (
            <>
              <Text>{t("Scan this with an authenticator app, or type the key into it.")}</Text>
              <Image src={enrolment.picture} alt={t("QR code")} w={200} mx="auto" />
              <Code ta="center">{enrolment.secret}</Code>
              <TextInput
                label={t("The code that the app shows")}
                inputMode="numeric"
                autoFocus
                {...form.getInputProps("code")}
              />
            </>
          )}
        </Form>
      ) : (
        <Form
          initial={{ current: "" }}
          submitLabel={t("Continue")}
          onSubmit={async (values) => setEnrolment(await body(api.POST(url, { body: values })))}
        >
          {(form) => (
            <PasswordInput label={t("Your password")} data-autofocus {...form.getInputProps("current")} />
          )}
        </Form>
      )}
    </Dialog>
  );
}
