import { Alert, Checkbox, NativeSelect, PasswordInput, SimpleGrid, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useNavigate } from "react-router";
import type { Schema } from "@/api";
import { FormDialog, NumberField } from "@/ui";
import { STATIONS, type Station, save } from "../model";
import { ControllerSelect } from "../parts";
import { LOGINS, SECURITY } from "./Link";
import { PemInput } from "./PemInput";

type Values = Partial<Schema<"StationRequest">>;

const BLANK: Values = {
  name: "",
  description: "",
  address: "",
  security: "encrypt",
  login: "anonymous",
  username: "",
  enabled: true,
  timeout_ms: 2000,
  sampling_ms: 50,
};

const choices = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export function StationDialog({ station, onClose }: { station: Station | null; onClose: () => void }) {
  const navigate = useNavigate();
  async function submit({ password, ...values }: Values) {
    const secrets = {
      // An empty field keeps the stored password; another kind of login forgets it.
      password: values.login === "password" ? password || undefined : "",
      ...(values.login !== "certificate" && { user_certificate: "", user_key: "" }),
    };
    const saved = await save<Station>(STATIONS, station, { ...values, ...secrets });
    if (!station) navigate(`/stations/${saved.id}`);
  }
  return (
    <FormDialog<Values>
      title={station ? t("Edit {{name}}", { name: station.name }) : t("Add station")}
      size="lg"
      initial={{ ...(station ?? BLANK), password: "" }}
      validate={(values) => ({ address: !values.address?.trim() && t("Give the server's address.") })}
      submitLabel={station ? t("Save") : t("Add station")}
      onClose={onClose}
      onSubmit={submit}
    >
      {(form) => (
        <>
          <SimpleGrid cols={2} verticalSpacing="sm">
            <TextInput label={t("Name")} required data-autofocus {...form.getInputProps("name")} />
            <ControllerSelect disabled={Boolean(station)} {...form.getInputProps("controller")} />
          </SimpleGrid>
          <TextInput
            label={t("Address")}
            required
            placeholder="opc.tcp://plc1:4840"
            {...form.getInputProps("address")}
          />
          <TextInput label={t("Description")} {...form.getInputProps("description")} />
          <SimpleGrid cols={2} verticalSpacing="sm">
            <NativeSelect
              label={t("Security")}
              data={choices(SECURITY)}
              {...form.getInputProps("security")}
            />
            <NativeSelect label={t("Login")} data={choices(LOGINS)} {...form.getInputProps("login")} />
            {form.values.login === "password" && (
              <>
                <TextInput
                  label={t("User name")}
                  required
                  autoComplete="off"
                  {...form.getInputProps("username")}
                />
                <PasswordInput
                  label={t("Password")}
                  autoComplete="new-password"
                  placeholder={station?.has_password ? t("Unchanged") : undefined}
                  {...form.getInputProps("password")}
                />
              </>
            )}
            {form.values.login === "certificate" && (
              <>
                <PemInput
                  label={t("User certificate")}
                  description={station?.user?.subject ?? t("Without one, Phaseline's own is used.")}
                  {...form.getInputProps("user_certificate")}
                />
                <PemInput
                  label={t("Private key")}
                  description={t("PEM, without a passphrase.")}
                  {...form.getInputProps("user_key")}
                />
              </>
            )}
            <NumberField
              label={t("Failed after a silence of")}
              unit="ms"
              {...form.getInputProps("timeout_ms")}
            />
            <NumberField label={t("Sampling interval")} unit="ms" {...form.getInputProps("sampling_ms")} />
          </SimpleGrid>
          {form.values.security === "none" && (
            <Alert color="yellow">
              {t("Without security, anyone on the network can read and change what is sent to this PLC.")}
            </Alert>
          )}
          <Checkbox
            label={t("Connect to this station")}
            {...form.getInputProps("enabled", { type: "checkbox" })}
          />
        </>
      )}
    </FormDialog>
  );
}
