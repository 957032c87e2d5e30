import { Alert, Button, Code, Group, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { $api, api, refresh, type Schema, watching } from "@/api";
import { confirm, DownloadButton, Facts, FormDialog, formatDate, Loaded, notifyProblem, Panel } from "@/ui";
import type { Station } from "../model";
import { useMayEdit } from "../parts";
import { LOGINS, SECURITY } from "./Link";
import { PemInput } from "./PemInput";

type Certificate = Schema<"Certificate">;

function CertificateFacts({ certificate }: { certificate: Certificate }) {
  const print = (hex: string) => (
    <Code style={{ overflowWrap: "anywhere" }}>{hex.replace(/.{4}/g, "$& ").trim()}</Code>
  );
  const period = `${formatDate(certificate.valid_from)} – ${formatDate(certificate.valid_until)}`;
  const expired = new Date(certificate.valid_until).getTime() < Date.now();
  return (
    <Facts
      rows={[
        [t("Subject"), certificate.subject],
        [t("Issuer"), certificate.issuer === certificate.subject ? t("Self-signed") : certificate.issuer],
        [t("Application"), certificate.application_uri],
        [t("Hosts"), certificate.hosts.join(", ")],
        [t("Valid"), expired ? t("{{period}} (expired)", { period }) : period],
        [t("SHA-1 thumbprint"), print(certificate.sha1)],
        [t("SHA-256 fingerprint"), print(certificate.sha256)],
      ]}
    />
  );
}

const named = (labels: Record<string, string>, keys: string[]) => keys.map((key) => labels[key]).join(", ");

/** The certificate that the server shows now, against the one that is trusted. */
export function ServerCertificate({ station }: { station: Station }) {
  const mayEdit = useMayEdit();
  const params = { path: { id: String(station.id) } };
  const offer = $api.useQuery(
    "get",
    "/api/v1/stations/{id}/offer/",
    { params },
    { enabled: mayEdit, ...watching("station") },
  );
  const shown = offer.data?.certificate;
  const fresh = shown && shown.sha256 !== station.trusted?.sha256 ? shown : null;
  const done = (change: Promise<unknown>) => change.then(() => refresh("station"), notifyProblem);

  async function withdraw() {
    const question = {
      title: t("Withdraw the trust in {{name}}?", { name: station.name }),
      effect: t("Phaseline disconnects from it, and its tags turn stale."),
      action: t("Withdraw trust"),
      danger: true,
    };
    if (await confirm(question)) done(api.DELETE("/api/v1/stations/{id}/trust/", { params }));
  }

  return (
    <Panel
      title={t("The server's certificate")}
      actions={
        mayEdit && (
          <>
            <Button variant="default" loading={offer.isFetching} onClick={() => offer.refetch()}>
              {t("Inspect again")}
            </Button>
            {station.trusted && (
              <Button variant="default" onClick={withdraw}>
                {t("Withdraw trust")}
              </Button>
            )}
          </>
        )
      }
    >
      <Stack gap="sm">
        {fresh && (
          <>
            <Alert color={station.trusted ? "red" : "gray"}>
              {station.trusted
                ? t(
                    "The server shows another certificate than the trusted one. Trust it only if you know why it has changed.",
                  )
                : t("Compare the thumbprint with the one in the PLC's engineering tool before you trust it.")}
            </Alert>
            <CertificateFacts certificate={fresh} />
            <Group>
              <Button
                onClick={() =>
                  done(api.POST("/api/v1/stations/{id}/trust/", { params, body: { sha256: fresh.sha256 } }))
                }
              >
                {t("Trust this certificate")}
              </Button>
            </Group>
          </>
        )}
        {station.trusted && (
          <>
            <Text fw={600}>{t("Trusted")}</Text>
            <CertificateFacts certificate={station.trusted} />
          </>
        )}
        {!station.trusted && !fresh && <Text c="dimmed">{t("No certificate is trusted.")}</Text>}
        {mayEdit && (
          <Loaded query={{ data: offer.isError ? undefined : offer.data, error: offer.error }}>
            {({ security, logins }) => (
              <Text c="dimmed">
                {t("It offers: {{security}}. Logins: {{logins}}.", {
                  security: named(SECURITY, security),
                  logins: named(LOGINS, logins),
                })}
              </Text>
            )}
          </Loaded>
        )}
      </Stack>
    </Panel>
  );
}

export function OurCertificate() {
  const ours = $api.useQuery("get", "/api/v1/plant/certificate/", {}, watching("identity"));
  const [replacing, setReplacing] = useState(false);
  const mayEdit = useMayEdit();
  return (
    <Panel
      title={t("Phaseline's certificate")}
      actions={
        <>
          <DownloadButton url="/api/v1/plant/certificate.der">{t("Download")}</DownloadButton>
          {mayEdit && (
            <Button variant="default" onClick={() => setReplacing(true)}>
              {t("Replace")}
            </Button>
          )}
        </>
      }
    >
      <Text c="dimmed" mb="sm">
        {t("Most PLCs accept a client only once this is among their trusted certificates.")}
      </Text>
      <Loaded query={ours}>{(certificate) => <CertificateFacts certificate={certificate} />}</Loaded>
      {replacing && (
        <FormDialog<{ certificate?: string; key?: string }>
          title={t("Replace Phaseline's certificate")}
          initial={{}}
          danger
          submitLabel={t("Replace")}
          onClose={() => setReplacing(false)}
          onSubmit={(body) => api.POST("/api/v1/plant/certificate/", { body })}
        >
          {(form) => (
            <>
              <Alert color="yellow">
                {t("Every station disconnects, and comes back only once its PLC trusts the new certificate.")}
              </Alert>
              <PemInput
                label={t("Certificate")}
                description={t("Leave both empty for a new self-signed one.")}
                {...form.getInputProps("certificate")}
              />
              <PemInput
                label={t("Private key")}
                description={t("PEM, without a passphrase.")}
                {...form.getInputProps("key")}
              />
            </>
          )}
        </FormDialog>
      )}
    </Panel>
  );
}
