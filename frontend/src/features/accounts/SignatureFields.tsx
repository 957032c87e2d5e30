import { Button, PasswordInput, Text, TextInput } from "@mantine/core";
import { IconKey } from "@tabler/icons-react";
import { t } from "i18next";
import type { ReactNode } from "react";
import { type Schema, useGet } from "@/api";
import { notifyProblem } from "@/ui";
import { askProvider, type Credentials } from "./singleSignOn";

export const NO_CREDENTIALS: Credentials = { username: "", password: "" };

export function ProviderButton({ onDone }: { onDone: (credentials: Credentials) => unknown }) {
  if (!useGet<Schema<"Sso">>("/api/v1/sso/").data?.available) return null;
  return (
    <Button
      variant="default"
      leftSection={<IconKey size={15} />}
      onClick={() => askProvider().then(onDone).catch(notifyProblem)}
    >
      {t("Use single sign-on")}
    </Button>
  );
}

interface Props {
  value: Credentials;
  onChange: (value: Credentials) => void;
  errors?: { username?: ReactNode; password?: ReactNode };
  autoFocus?: boolean;
}

/** What a person gives afresh for each signature. The browser is asked not to fill it in. */
export function SignatureFields({ value: { username, password }, onChange, errors, autoFocus }: Props) {
  if (password.startsWith("ticket:")) {
    return (
      <>
        <Text role="status">{t("Your identity provider has confirmed {{name}}.", { name: username })}</Text>
        <ProviderButton onDone={onChange} />
      </>
    );
  }
  return (
    <>
      <TextInput
        label={t("User ID")}
        autoComplete="off"
        data-autofocus={autoFocus || undefined}
        value={username}
        error={errors?.username}
        onChange={(event) => onChange({ username: event.currentTarget.value, password })}
      />
      <PasswordInput
        label={t("Password")}
        autoComplete="new-password"
        value={password}
        error={errors?.password}
        onChange={(event) => onChange({ username, password: event.currentTarget.value })}
      />
      <ProviderButton onDone={onChange} />
    </>
  );
}
