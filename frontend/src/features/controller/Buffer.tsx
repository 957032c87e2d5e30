import { Code, Group, Stack, Switch, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import type { Schema } from "@/api";
import { useTopic } from "@/live";
import { told } from "@/locales";
import { actionLabel } from "@/shell";
import { DataTable, Dialog, DownloadButton, Empty, Facts, Loaded, Mark, Panel, useParam } from "@/ui";
import { type Controller, clockText, routeOf } from "./model";

type Entry = Schema<"BufferEntry">;

const CLASSES: Record<string, string> = {
  mode: t("Mode"),
  error: t("Error"),
  field: t("Field"),
  engineering: t("Engineering"),
  program: t("Program"),
};
const HELP: Record<number, string> = {
  100: t("Tasks execute only in STARTUP and RUN. The entries just before a stop tell its cause."),
  101: t("A warm restart keeps RETAIN variables. A cold one gives every variable its initial value."),
  102: t("At RUN, engineering can only read. At RUN-P and STOP it can also download and modify."),
  103: t("With autostart, a controller that was running restarts by itself."),
  104: t("The outputs were sent their safe values. The next worker goes on from the saved state."),
  105: t("After a crash, retained values are up to a second old."),
  200: t("A cycle or a task took too long. Look for a loop that does not end, and see the tuning panel."),
  201: t("The statement had no effect. With a PROGRAM_ERROR task, execution goes on behind it."),
  202: t("READ_DIRECT or WRITE_DIRECT met a failed station or a bad tag. Test VALID() first."),
  203: t("A task is due but has no program, or an image touches a failed station."),
  204: t("The controller started empty. Download the program, or restore an archive."),
  205: t("Check the database and the free space on its disk."),
  300: t(
    "Its inputs keep their last values, and VALID() is FALSE for them. On its return all outputs are sent.",
  ),
  301: t("One tag has a bad status, or refused a write. Check its node, its limits and the sensor."),
  302: t("Phaseline keeps trying to connect. Check the PLC and its network."),
  303: t("All its values were read again."),
  400: t("Variables whose name and type are unchanged kept their values."),
  401: t("The next restart keeps the restored RETAIN variables, unless it is a cold one."),
  402: t("The program and its values are gone. The selector, clock, tuning and protection stay."),
  403: t("Timers, delays and cyclic tasks are not affected."),
  404: t("The program can overwrite a modified value at once."),
  405: t("The program or the PLC can overwrite a modified value at once."),
  406: t(
    "The value holds until it is released, also through restarts. Each run that uses it gets an exception.",
  ),
  407: t("The tag follows the field again."),
  500: t("The program wrote this with WR_USMG."),
};

const direction = ({ incoming }: Entry) =>
  incoming === null ? "" : incoming ? t("Incoming") : t("Outgoing");

function Details({ entry, onClose }: { entry: Entry; onClose: () => void }) {
  const [raw, setRaw] = useState(false);
  const { source, line, repeats } = entry.details as { source?: string; line?: number; repeats?: number };
  return (
    <Dialog title={actionLabel(entry.action)} size="lg" onClose={onClose}>
      <Stack gap="sm">
        {raw ? (
          <Code block>{JSON.stringify(entry, null, 2)}</Code>
        ) : (
          <Facts
            rows={[
              [t("Event"), entry.text],
              [t("Event ID"), entry.event_id],
              [t("Time"), clockText(entry.time)],
              [t("State"), direction(entry)],
              [t("Concerns"), source],
              [t("Line"), line],
              [t("Repeats since its last entry"), repeats],
              [t("User"), entry.user],
            ]}
          />
        )}
        <Text c="dimmed">{HELP[entry.event_id]}</Text>
        <Switch
          label={t("Raw fields")}
          checked={raw}
          onChange={(event) => setRaw(event.currentTarget.checked)}
        />
      </Stack>
    </Dialog>
  );
}

export function Buffer({ controller }: { controller: Controller }) {
  const topic = useTopic<Record<string, Entry>>(`controllers/${controller.id}/buffer`);
  const [from, setFrom] = useParam("from");
  const [to, setTo] = useParam("to");
  const [opened, setOpened] = useParam("entry");
  const entries = Object.values(topic.data ?? {})
    .sort((a, b) => b.id - a.id)
    .map((entry, index) => ({ ...entry, text: told(entry.text), number: index + 1 }));
  const rows = entries.filter(
    ({ time }) => !(time < Date.parse(`${from}Z`) || time >= Date.parse(`${to}Z`) + 60_000),
  );
  const open = entries.find((entry) => String(entry.id) === opened);
  const period = (label: string, value: string, set: (value: string) => void) => (
    <TextInput
      type="datetime-local"
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => set(event.currentTarget.value)}
    />
  );
  return (
    <Panel
      title={t("Diagnostic buffer")}
      padded={false}
      actions={<DownloadButton url={routeOf(controller, "buffer/file")}>{t("Export")}</DownloadButton>}
    >
      <Loaded query={topic}>
        {() => (
          <DataTable<Entry>
            plain
            search
            id="diagnostic-buffer"
            label={t("Diagnostic buffer")}
            rows={rows}
            onRowClick={(entry) => setOpened(String(entry.id))}
            toolbar={
              <Group gap={6} wrap="nowrap">
                {period(t("From"), from, setFrom)}–{period(t("To"), to, setTo)}
              </Group>
            }
            columns={[
              { key: "number", title: t("No."), sort: true, align: "right", width: 60 },
              {
                key: "time",
                title: t("Controller time"),
                nowrap: true,
                width: 180,
                render: (entry) => clockText(entry.time),
              },
              {
                key: "event_class",
                title: t("Class"),
                width: 110,
                filter: Object.entries(CLASSES).map(([value, label]) => ({ value, label })),
                render: (entry) =>
                  entry.event_class === "error" || entry.incoming ? (
                    <Mark tone="error">{CLASSES[entry.event_class]}</Mark>
                  ) : (
                    CLASSES[entry.event_class]
                  ),
              },
              { key: "text", title: t("Event"), sort: true },
              { key: "incoming", title: t("State"), width: 90, render: direction },
              { key: "user", title: t("User"), width: 110 },
            ]}
            empty={
              <Empty title={t("No entries")}>
                {t("Changes of mode, errors and downloads appear here as they happen.")}
              </Empty>
            }
          />
        )}
      </Loaded>
      {open && <Details entry={open} onClose={() => setOpened(null)} />}
    </Panel>
  );
}
