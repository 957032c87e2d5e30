import { Checkbox, Fieldset, FileInput, Select, Stack, Text, Textarea, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useGet } from "@/api";
import { ChangeRunDialog } from "@/editing";
import { giveCommand } from "@/runs";
import type { LiveRun } from "@/shell";
import { DataTable, Dialog, FormDialog, Loaded } from "@/ui";
import { PresetInput } from "./ConditionForm";
import { describe } from "./conditions";
import type { Program, Settings, Step } from "./model";
import { SettingsForm } from "./SettingsForm";

interface Props {
  run: LiveRun;
  program: Program;
  can: (command: string) => boolean;
  onClose: () => void;
}

export const routeOf = (run: LiveRun, part: string) => `/api/v1/step-programs/runs/${run.id}/${part}/`;

const differs = (a: unknown, b: unknown) => JSON.stringify(a) !== JSON.stringify(b);

export function StepDialog({ run, program, step, can, onClose }: Props & { step: Step }) {
  // Each field is named after the command that changes it.
  const before = {
    SetStepTimerPreset: step.condition.preset,
    SetJumpTimerPreset: step.jump.preset,
    SetStepWriteOnExit: step.condition.write_on_exit,
    SetJumpWriteOnExit: step.jump.write_on_exit,
    SetJumpToStepName: step.jump_to,
    SetOnEntryOutputValues: step.entry.map((output) => output.value),
    SetOnExitOutputValues: step.exit.map((output) => output.value),
  };
  const commands = Object.keys(before) as (keyof typeof before)[];
  return (
    <ChangeRunDialog
      title={t("Change step {{name}}", { name: step.name })}
      run={run}
      initial={before}
      commands={(values) =>
        commands
          .filter((command) => differs(values[command], before[command]))
          .map((command) => ({ command, step: step.name, value: values[command] }))
      }
      onClose={onClose}
    >
      {(form) => (
        <>
          {(["Step", "Jump"] as const).map((role) => {
            const condition = role === "Step" ? step.condition : step.jump;
            const [timer, flag] = [`Set${role}TimerPreset`, `Set${role}WriteOnExit`] as const;
            const preset = form.values[timer];
            return (
              <Fieldset
                key={role}
                p="xs"
                legend={`${role === "Step" ? t("Goes on") : t("Jumps")} ${describe({ ...condition, preset })}`}
              >
                <Stack gap="xs">
                  {/[a-z]$/i.test(condition.code) && (
                    <PresetInput
                      timer={condition.code.charAt(2)}
                      value={preset}
                      disabled={!can(timer)}
                      onChange={(value) => form.setFieldValue(timer, value)}
                    />
                  )}
                  {role === "Jump" && condition.code !== "000" && (
                    <Select
                      label={t("To step")}
                      searchable
                      limit={100}
                      allowDeselect={false}
                      data={program.steps.map(({ name }) => name)}
                      disabled={!can("SetJumpToStepName")}
                      {...form.getInputProps("SetJumpToStepName")}
                    />
                  )}
                  <Checkbox
                    label={t("Write the exit outputs")}
                    disabled={!can(flag)}
                    {...form.getInputProps(flag, { type: "checkbox" })}
                  />
                </Stack>
              </Fieldset>
            );
          })}
          {(["Entry", "Exit"] as const).flatMap((side) =>
            (side === "Entry" ? step.entry : step.exit).map(({ alias }, index) => (
              <TextInput
                key={`${side}/${alias}`}
                label={
                  side === "Entry" ? t("{{alias}} on entry", { alias }) : t("{{alias}} on exit", { alias })
                }
                disabled={!can(`SetOn${side}OutputValues`)}
                {...form.getInputProps(`SetOn${side}OutputValues.${index}`)}
              />
            )),
          )}
        </>
      )}
    </ChangeRunDialog>
  );
}

export function SettingsDialog({ run, program, can, onClose }: Props) {
  const before = { SetInitialStep: program.initial_step, SetFinalStep: program.final_step };
  const ends = Object.keys(before) as (keyof typeof before)[];
  const names = Object.keys(program.settings) as (keyof Settings)[];
  return (
    <ChangeRunDialog
      title={t("Change settings")}
      run={run}
      initial={{ ...before, settings: program.settings }}
      commands={({ settings, ...steps }) => [
        ...ends
          .filter((command) => (steps[command] ?? "") !== before[command])
          .map((command) => ({ command, step: steps[command] ?? "" })),
        ...names
          .filter((name) => settings[name] !== program.settings[name])
          .map((name) => ({ command: "SetSetting", name, value: settings[name] })),
      ]}
      onClose={onClose}
    >
      {(form) => (
        <>
          {ends.map((command) => (
            <Select
              key={command}
              label={command === "SetInitialStep" ? t("Initial step") : t("Final step")}
              placeholder={t("None")}
              searchable
              clearable
              clearButtonProps={{ "aria-label": t("Clear") }}
              limit={100}
              data={program.steps.map(({ name }) => name)}
              disabled={!can(command)}
              {...form.getInputProps(command)}
            />
          ))}
          <SettingsForm
            value={form.values.settings}
            fixed={(name) => program.locks.includes(name)}
            onChange={(settings) => form.setFieldValue("settings", settings)}
          />
        </>
      )}
    </ChangeRunDialog>
  );
}

export function LoadDialog({ run, onClose }: Pick<Props, "run" | "onClose">) {
  return (
    <FormDialog
      title={t("Load a file into {{name}}", { name: run.name })}
      submitLabel={t("Load")}
      size="lg"
      initial={{ file: null as File | null, reason: "" }}
      validate={({ file, reason }) => ({
        file: file ? null : t("Choose a file."),
        reason: reason.trim() ? null : t("Give a reason."),
      })}
      onSubmit={({ file, reason }) => {
        const body = new FormData();
        body.append("file", file as File);
        body.append("reason", reason);
        return giveCommand(routeOf(run, "load"), body);
      }}
      onClose={onClose}
    >
      {(form) => (
        <>
          <Text c="dimmed">
            {t(
              "The file's sections replace those of this run, without approval, and its initial command may start it at once. This is recorded as an exception.",
            )}
          </Text>
          <FileInput
            label={t("SEQ_PRG file")}
            placeholder={t("Choose a file")}
            accept=".xml"
            {...form.getInputProps("file")}
          />
          <Textarea label={t("Reason")} required {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}

export function AttributesDialog({ run, step, onClose }: Pick<Props, "run" | "onClose"> & { step: number }) {
  const query = useGet<Record<string, { value: unknown; quality: string }>>(
    routeOf(run, "attributes"),
    ["run", "command"],
    { step },
  );
  return (
    <Dialog title={t("Attributes")} size={820} onClose={onClose}>
      <Loaded query={query}>
        {(attributes) => (
          <DataTable
            id="step-attributes"
            label={t("Attributes")}
            plain
            search
            prefix="attribute_"
            rowKey={(row) => row.name}
            rows={Object.entries(attributes).map(([name, { value, quality }]) => ({
              name,
              quality,
              value: String(value ?? "").slice(0, 200),
            }))}
            columns={[
              { key: "name", title: t("Attribute"), sort: true, nowrap: true },
              { key: "value", title: t("Value") },
              {
                key: "quality",
                title: t("Quality"),
                render: (row) => (row.quality === "good" ? t("Good") : t("Bad")),
              },
            ]}
          />
        )}
      </Loaded>
    </Dialog>
  );
}
