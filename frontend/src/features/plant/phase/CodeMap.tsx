import { Fieldset, NativeSelect, SimpleGrid, TextInput, Title } from "@mantine/core";
import { t } from "i18next";
import { FormDialog, NumberField, RowsEditor, stateLook, TextField } from "@/ui";
import type { Profile } from "../model";

type StateCode = Profile["states"][number];

const COMMANDS = {
  Start: t("Start"),
  Pause: t("Pause"),
  Resume: t("Resume"),
  Hold: t("Hold"),
  Restart: t("Restart"),
  Stop: t("Stop"),
  Abort: t("Abort"),
  Reset: t("Reset"),
  Clear: t("Clear"),
};
const STATES: StateCode["state"][] = [
  "Idle",
  "Running",
  "Complete",
  "Pausing",
  "Paused",
  "Holding",
  "Held",
  "Restarting",
  "Stopping",
  "Stopped",
  "Aborting",
  "Aborted",
  "Resetting",
];
const DELIVERIES = [
  { value: "sequence", label: t("Numbered and echoed") },
  { value: "trigger", label: t("Taken when a trigger rises") },
  { value: "cleared", label: t("Zeroed by the PLC") },
  { value: "level", label: t("Held until the state follows") },
];

interface Props {
  profile: Profile;
  readOnly: boolean;
  onDone: (profile: Profile) => void;
  onClose: () => void;
}

export function CodeMapDialog({ profile, readOnly, onDone, onClose }: Props) {
  return (
    <FormDialog
      title={t("Codes and timing")}
      size="xl"
      initial={profile}
      submitLabel={t("Done")}
      onClose={onClose}
      onSubmit={(edited) => JSON.stringify(edited) !== JSON.stringify(profile) && onDone(edited)}
    >
      {(form) => {
        const setCode = (command: string, code: number | null) => {
          const { [command]: _, ...others } = form.values.commands;
          form.setValues({ commands: code === null ? others : { ...form.values.commands, [command]: code } });
        };
        return (
          <Fieldset variant="unstyled" disabled={readOnly} style={{ display: "grid", gap: 12 }}>
            <SimpleGrid cols={3} verticalSpacing="sm">
              <TextInput label={t("Name")} {...form.getInputProps("name")} />
              <NativeSelect label={t("Commands are")} data={DELIVERIES} {...form.getInputProps("delivery")} />
              <NumberField
                label={t("Longest wait for an answer")}
                unit="s"
                {...form.getInputProps("timeout_s")}
              />
              <NumberField label={t("Watchdog beat")} unit="s" {...form.getInputProps("watchdog_s")} />
              <NumberField label={t("Missed beats allowed")} {...form.getInputProps("watchdog_misses")} />
              <NumberField label={t("Bits that mean Paused")} {...form.getInputProps("paused_mask")} />
            </SimpleGrid>
            <TextInput
              label={t("Still to be verified")}
              description={t("Shown as a warning until you empty it.")}
              {...form.getInputProps("unverified")}
            />
            <Title order={3}>{t("Command codes")}</Title>
            <SimpleGrid cols={9} spacing={6}>
              {Object.entries(COMMANDS).map(([command, label]) => (
                <NumberField
                  key={command}
                  label={label}
                  allowDecimal={false}
                  value={form.values.commands[command]}
                  onChange={(code) => setCode(command, code)}
                />
              ))}
            </SimpleGrid>
            <Title order={3}>{t("State codes")}</Title>
            <RowsEditor<StateCode>
              label={t("State codes")}
              rows={form.values.states}
              onChange={(states) => form.setValues({ states })}
              create={() => ({ code: 0, name: "", state: "Running", reset_by: null })}
              addLabel={t("Add state code")}
              readOnly={readOnly}
              columns={[
                {
                  title: t("Code"),
                  width: 110,
                  render: (row, set, field) => (
                    <NumberField
                      {...field}
                      allowDecimal={false}
                      value={row.code}
                      onChange={(code) => set({ code: code ?? 0 })}
                    />
                  ),
                },
                {
                  title: t("Name in the PLC"),
                  render: (row, set, field) => (
                    <TextField {...field} value={row.name} onChange={(name) => set({ name })} />
                  ),
                },
                {
                  title: t("Means"),
                  render: (row, set, field) => (
                    <NativeSelect
                      aria-label={field["aria-label"]}
                      data={STATES.map((value) => ({ value, label: stateLook(value).label }))}
                      value={row.state}
                      onChange={(event) => set({ state: event.currentTarget.value as StateCode["state"] })}
                    />
                  ),
                },
                {
                  title: t("Back to Idle by"),
                  render: (row, set, field) => (
                    <NativeSelect
                      aria-label={field["aria-label"]}
                      data={[
                        { value: "", label: "" },
                        ...Object.entries(COMMANDS).map(([value, label]) => ({ value, label })),
                      ]}
                      value={row.reset_by ?? ""}
                      onChange={(event) =>
                        set({ reset_by: (event.currentTarget.value || null) as StateCode["reset_by"] })
                      }
                    />
                  ),
                },
              ]}
            />
          </Fieldset>
        );
      }}
    </FormDialog>
  );
}
