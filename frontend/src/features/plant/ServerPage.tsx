import { Checkbox, SimpleGrid, Stack, TagsInput, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { $api, request, watching } from "@/api";
import { useCan } from "@/shell";
import { Facts, Form, Loaded, Mark, NumberField, notify, Page, Panel } from "@/ui";
import { OurCertificate } from "./stations/Certificates";

const SETTINGS = "/api/v1/plant/opcua-server/";

export default function ServerPage() {
  const query = $api.useQuery("get", SETTINGS, {}, { refetchInterval: 2000, ...watching("opcuaserver") });
  const mayChange = useCan()("plant.serve");
  return (
    <Loaded query={query}>
      {({ status, edition, ...settings }) => (
        <Page
          title={t("OPC UA server")}
          description={t(
            "Lets a SCADA system show and command units, batches and sequences, with the same accounts and rights.",
          )}
          badges={
            <Mark
              large
              tone={status.listening ? "running" : settings.enabled && status.problem ? "error" : "idle"}
            >
              {status.listening ? t("Listening") : settings.enabled ? t("Not listening") : t("Switched off")}
            </Mark>
          }
        >
          <SimpleGrid cols={{ base: 1, lg: 2 }} style={{ alignItems: "start" }}>
            {mayChange && (
              <Panel title={t("Settings")}>
                <Form
                  key={edition}
                  initial={settings}
                  onSubmit={async (body) => {
                    await request("PATCH", SETTINGS, { body, headers: { "If-Match": String(edition) } });
                    notify(t("The settings are saved."));
                  }}
                >
                  {(form) => (
                    <>
                      <Checkbox
                        label={t("Serve OPC UA clients")}
                        {...form.getInputProps("enabled", { type: "checkbox" })}
                      />
                      <SimpleGrid cols={2} style={{ alignItems: "end" }}>
                        <TextInput
                          label={t("Listen on")}
                          description={t("0.0.0.0 opens it to every network.")}
                          {...form.getInputProps("host")}
                        />
                        <NumberField label={t("Port")} allowDecimal={false} {...form.getInputProps("port")} />
                      </SimpleGrid>
                      <TagsInput
                        label={t("Tags to show")}
                        description={t("Names, with * and ? as wildcards.")}
                        {...form.getInputProps("shown_tags")}
                      />
                      <TagsInput
                        label={t("What clients may write")}
                        description={t(
                          "Memory tags and a program's variables. A client never writes straight to a PLC.",
                        )}
                        {...form.getInputProps("writable_tags")}
                      />
                    </>
                  )}
                </Form>
              </Panel>
            )}
            <Stack>
              <Panel title={t("For clients")}>
                <Facts
                  rows={[
                    [t("Problem"), settings.enabled && status.problem],
                    [
                      t("Address"),
                      `opc.tcp://${["0.0.0.0", "::"].includes(settings.host ?? "") ? location.hostname : settings.host}:${settings.port}`,
                    ],
                    [t("Security"), t("Signed and encrypted")],
                    [t("Namespace"), "urn:phaseline"],
                    [t("Connected clients"), status.clients],
                  ]}
                />
                <Text c="dimmed" mt="sm">
                  {t(
                    "A client logs in with a user ID, and with that account's password or one of its API tokens.",
                  )}
                </Text>
              </Panel>
              <OurCertificate />
            </Stack>
          </SimpleGrid>
        </Page>
      )}
    </Loaded>
  );
}
