import { Checkbox, MultiSelect, PasswordInput, SimpleGrid, Switch, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { api, type Schema, useAll, useGet } from "@/api";
import { FormDialog } from "@/ui";
import { type Account, DUTIES, ROLE_OPTIONS, type Role } from "./model";
import { NO_CREDENTIALS, SignatureFields } from "./SignatureFields";

interface Props {
  account: Account;
  onClose: () => void;
}

const useAreas = () => useAll<{ id: number; name: string }>("/api/v1/areas/", ["area"]).data ?? [];
export const pathOf = (account: Account) => ({ path: { id: String(account.id) } });

export function useAreaNames() {
  const areas = useAreas();
  return (ids?: number[] | null) =>
    ids
      ? ids.map((id) => areas.find((area) => area.id === id)?.name ?? `#${id}`).join(", ")
      : t("The whole plant");
}

export function AccountDialog({ account, onClose }: Partial<Props> & Pick<Props, "onClose">) {
  const areas = useAreas();
  const sso = useGet<Schema<"Sso">>("/api/v1/sso/").data?.available;
  return (
    <FormDialog
      title={account ? account.username : t("Add account")}
      size="lg"
      initial={{
        username: "",
        password: "",
        reason: "",
        full_name: account?.full_name ?? "",
        email: account?.email ?? "",
        roles: account?.roles ?? [],
        areas: account?.areas?.map(String) ?? [],
        sso_subject: account?.sso_subject ?? "",
        service: account?.service ?? false,
        is_active: account?.is_active ?? true,
      }}
      validate={({ roles, password, service, sso_subject }) => ({
        roles: roles.length === 0 && t("Choose at least one role."),
        password: !(account || service || sso_subject || password) && t("Without one, they cannot sign in."),
      })}
      onClose={onClose}
      onSubmit={(values) => {
        const body = { ...values, areas: values.areas.length > 0 ? values.areas.map(Number) : null };
        if (account) return api.PATCH("/api/v1/accounts/{id}/", { params: pathOf(account), body });
        return api.POST("/api/v1/accounts/", {
          body: body.service ? { ...body, password: "", sso_subject: "" } : body,
        });
      }}
    >
      {(form) => (
        <>
          {!account && (
            <TextInput
              label={t("User ID")}
              description={t("It can never be changed or used again.")}
              required
              autoComplete="off"
              data-autofocus
              {...form.getInputProps("username")}
            />
          )}
          <SimpleGrid cols={2}>
            <TextInput label={t("Full name")} required {...form.getInputProps("full_name")} />
            <TextInput label={t("E-mail")} {...form.getInputProps("email")} />
          </SimpleGrid>
          <Checkbox.Group label={t("Roles")} required {...form.getInputProps("roles")}>
            <SimpleGrid cols={2} verticalSpacing="xs" my={6}>
              {ROLE_OPTIONS.map((role) => (
                <Checkbox key={role.value} {...role} description={DUTIES[role.value as Role]} />
              ))}
            </SimpleGrid>
          </Checkbox.Group>
          {areas.length + form.values.areas.length > 0 && (
            <MultiSelect
              label={t("Plant areas")}
              description={t("Empty: the whole plant.")}
              data={areas.map((area) => ({ value: String(area.id), label: area.name }))}
              {...form.getInputProps("areas")}
            />
          )}
          {!account && (
            <Checkbox
              label={t("A service: it has tokens only, and cannot sign")}
              {...form.getInputProps("service", { type: "checkbox" })}
            />
          )}
          {!account && !form.values.service && (
            <PasswordInput
              label={t("Temporary password")}
              description={t("Its owner must change it at the first sign-in.")}
              autoComplete="new-password"
              {...form.getInputProps("password")}
            />
          )}
          {sso && !form.values.service && (
            <TextInput
              label={t("Identity at the single sign-on provider")}
              {...form.getInputProps("sso_subject")}
            />
          )}
          {account && (
            <>
              <Switch label={t("Enabled")} {...form.getInputProps("is_active", { type: "checkbox" })} />
              <TextInput label={t("Reason for the change")} {...form.getInputProps("reason")} />
            </>
          )}
        </>
      )}
    </FormDialog>
  );
}

export function ResetDialog({ account, onClose }: Props) {
  return (
    <FormDialog
      title={t("Reset {{name}}", { name: account.username })}
      initial={{ password: "", remove_second_factor: false, reason: "" }}
      submitLabel={t("Reset")}
      onClose={onClose}
      onSubmit={(body) => api.POST("/api/v1/accounts/{id}/reset/", { params: pathOf(account), body })}
    >
      {(form) => (
        <>
          <Text>{t("Afterwards this account cannot sign until a second person has vouched for it.")}</Text>
          <PasswordInput
            label={t("Temporary password")}
            autoComplete="new-password"
            data-autofocus
            {...form.getInputProps("password")}
          />
          {account.second_factor && (
            <Checkbox
              label={t("Remove the second factor")}
              {...form.getInputProps("remove_second_factor", { type: "checkbox" })}
            />
          )}
          <TextInput label={t("Reason")} required {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}

export function VouchDialog({ account, onClose }: Props) {
  return (
    <FormDialog
      title={t("Vouch for {{name}}", { name: account.full_name })}
      initial={NO_CREDENTIALS}
      submitLabel={t("Sign")}
      onClose={onClose}
      onSubmit={(body) => api.POST("/api/v1/accounts/{id}/vouch/", { params: pathOf(account), body })}
    >
      {(form) => (
        <>
          <Text>
            {t("{{admin}} has reset this account. You sign that its owner, and nobody else, now holds it.", {
              admin: account.reset_by,
            })}
          </Text>
          <SignatureFields autoFocus value={form.values} onChange={form.setValues} />
        </>
      )}
    </FormDialog>
  );
}
