import { Button, Group, Stack, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { api, type Schema, useAll } from "@/api";
import { useCan } from "@/shell";
import { DownloadButton, FormDialog, Page, useParam } from "@/ui";
import { EventLog } from "./EventLog";

const CATEGORIES: Record<string, string> = {
  security: t("Accounts and sign-in"),
  signatures: t("Signatures and reviews"),
  alarms: t("Alarms"),
  manual: t("Steps, jumps and skips"),
  values: t("Values"),
  commands: t("Commands"),
  recipes: t("Documents"),
  process: t("Steps and phases"),
  other: t("All else"),
};

function Categories({ onClose }: { onClose: () => void }) {
  const stored = useAll<Schema<"Category">>("/api/v1/event-categories/", ["category"]).data;
  if (!stored) return null;
  return (
    <FormDialog
      title={t("Groups and classes")}
      size="lg"
      initial={{ rows: stored }}
      onClose={onClose}
      onSubmit={async ({ rows }) => {
        for (const [index, row] of rows.entries()) {
          if (row.group === stored[index]?.group && row.event_class === stored[index]?.event_class) continue;
          await api.PUT("/api/v1/event-categories/{id}/", { params: { path: { id: row.name } }, body: row });
        }
      }}
    >
      {(form) => (
        <Stack gap={6}>
          <Text c="dimmed">{t("New entries get this group and class. Earlier ones keep theirs.")}</Text>
          {stored.map(({ name }, index) => (
            <Group key={name} grow>
              <Text>{CATEGORIES[name]}</Text>
              <TextInput
                aria-label={t("Group of {{name}}", { name: CATEGORIES[name] })}
                {...form.getInputProps(`rows.${index}.group`)}
              />
              <TextInput
                aria-label={t("Class of {{name}}", { name: CATEGORIES[name] })}
                {...form.getInputProps(`rows.${index}.event_class`)}
              />
            </Group>
          ))}
        </Stack>
      )}
    </FormDialog>
  );
}

export default function EventsPage() {
  const [editing, setEditing] = useState(false);
  const [object_type] = useParam("object_type");
  const [object_id] = useParam("object_id");
  const [batch] = useParam("batch");
  const narrowed = object_type || batch;
  return (
    <Page
      fill
      title={narrowed ? t("Event log of one object") : t("Event log")}
      crumbs={narrowed ? [{ label: t("Event log"), to: "/events" }] : []}
      description={t(
        "Everything that people and controllers have done, in the order in which it was recorded.",
      )}
      actions={
        <>
          {useCan()("events.configure") && (
            <Button variant="default" onClick={() => setEditing(true)}>
              {t("Groups and classes")}
            </Button>
          )}
          <DownloadButton url="/api/v1/events/checkpoint/" name="journal-checkpoint.json">
            {t("Checkpoint")}
          </DownloadButton>
        </>
      }
    >
      <EventLog about={{ object_type, object_id, batch }} />
      {editing && <Categories onClose={() => setEditing(false)} />}
    </Page>
  );
}
