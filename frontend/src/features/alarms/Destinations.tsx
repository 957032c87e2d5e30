import { Button, Select, Switch, TextInput, Title } from "@mantine/core";
import { IconSend, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { api, body, refresh, type Schema } from "@/api";
import { SecretDialog } from "@/features/accounts/SecretDialog";
import {
  confirm,
  DataTable,
  Empty,
  FormDialog,
  formatDateTime,
  formatTime,
  IconButton,
  notifyProblem,
  Page,
} from "@/ui";
import { LEVEL_OPTIONS } from "./model";

type Destination = Schema<"Destination">;

const CHANNELS = { webhook: t("Webhook"), email: t("E-mail") };
const NEW: Destination = {
  id: 0,
  name: "",
  channel: "webhook",
  address: "",
  level: 2,
  enabled: true,
  secret: "",
};
const at = ({ id }: Destination) => ({ params: { path: { id: String(id) } } });
const done = (action: Promise<unknown>) =>
  action.then(() => refresh("destination", "delivery"), notifyProblem);

async function remove(destination: Destination) {
  const title = t("Remove {{name}}?", { name: destination.name });
  if (
    await confirm({
      title,
      effect: t("Alarms that still wait for it are not sent."),
      action: t("Remove"),
      danger: true,
    })
  ) {
    done(api.DELETE("/api/v1/destinations/{id}/", at(destination)));
  }
}

function outcome({ sent_at, due_at, failure }: Schema<"Delivery">) {
  if (sent_at) return t("Sent at {{time}}", { time: formatTime(sent_at) });
  if (!due_at) return t("Given up. {{failure}}", { failure });
  return failure ? t("{{failure}} Again at {{time}}.", { failure, time: formatTime(due_at) }) : t("Waiting");
}

export default function Destinations() {
  const [edited, setEdited] = useState<Destination>();
  const [secret, setSecret] = useState("");
  return (
    <Page
      title={t("Notifications")}
      description={t(
        "Where alarms are sent besides the screens. What fails is tried again for almost four hours.",
      )}
      actions={<Button onClick={() => setEdited(NEW)}>{t("Add a destination")}</Button>}
    >
      <DataTable<Destination>
        id="destinations"
        label={t("Destinations")}
        url="/api/v1/destinations/"
        watch={["destination"]}
        plain
        onRowClick={setEdited}
        columns={[
          { key: "name", title: t("Destination") },
          { key: "channel", title: t("By"), render: (row) => CHANNELS[row.channel] },
          { key: "address", title: t("Address") },
          {
            key: "level",
            title: t("Down to priority"),
            render: (row) => LEVEL_OPTIONS[(row.level ?? 4) - 1]?.label,
          },
          { key: "enabled", title: t("Enabled"), render: (row) => (row.enabled ? t("Yes") : t("No")) },
        ]}
        rowActions={(row) => (
          <>
            <IconButton
              label={t("Send a test")}
              icon={IconSend}
              onClick={() => done(api.POST("/api/v1/destinations/{id}/test/", at(row)))}
            />
            <IconButton label={t("Remove")} icon={IconTrash} onClick={() => remove(row)} />
          </>
        )}
        empty={
          <Empty icon={IconSend} title={t("No destinations")}>
            {t("Add a webhook or an e-mail address.")}
          </Empty>
        }
      />
      <Title order={2} size="h3">
        {t("Deliveries")}
      </Title>
      <DataTable<Schema<"Delivery">>
        id="deliveries"
        label={t("Deliveries")}
        url="/api/v1/deliveries/"
        watch={["delivery"]}
        prefix="sent_"
        plain
        columns={[
          {
            key: "created_at",
            title: t("Time"),
            nowrap: true,
            render: (row) => formatDateTime(row.created_at),
          },
          { key: "destination", title: t("Destination") },
          { key: "message", title: t("Alarm") },
          { key: "attempts", title: t("Attempts"), align: "right" },
          { key: "outcome", title: t("Outcome"), render: outcome },
        ]}
        empty={<Empty title={t("Nothing has been sent")} />}
      />
      {edited && (
        <FormDialog
          title={edited.id ? edited.name : t("Add a destination")}
          initial={{ ...edited, level: String(edited.level) }}
          onClose={() => setEdited(undefined)}
          onSubmit={async (values) => {
            const wanted = { body: { ...values, level: Number(values.level) } };
            const saved = edited.id
              ? api.PATCH("/api/v1/destinations/{id}/", { ...at(edited), ...wanted })
              : api.POST("/api/v1/destinations/", wanted);
            setSecret((await body(saved)).secret);
          }}
        >
          {(form) => (
            <>
              <TextInput label={t("Name")} data-autofocus {...form.getInputProps("name")} />
              <Select
                label={t("By")}
                allowDeselect={false}
                data={Object.entries(CHANNELS).map(([value, label]) => ({ value, label }))}
                {...form.getInputProps("channel")}
              />
              <TextInput
                label={form.values.channel === "webhook" ? t("URL") : t("E-mail address")}
                {...form.getInputProps("address")}
              />
              <Select
                label={t("Down to priority")}
                allowDeselect={false}
                data={LEVEL_OPTIONS}
                {...form.getInputProps("level")}
              />
              <Switch label={t("Enabled")} {...form.getInputProps("enabled", { type: "checkbox" })} />
            </>
          )}
        </FormDialog>
      )}
      {secret && (
        <SecretDialog
          title={t("The secret that signs each request")}
          secret={secret}
          onClose={() => setSecret("")}
        />
      )}
    </Page>
  );
}
