import { Autocomplete, Checkbox, Select, SimpleGrid, Table, Text, TextInput } from "@mantine/core";
import { IconPencil, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { useAll } from "@/api";
import { FormDialog, formatTyped, IconButton, NumberField, Panel, ValueInput } from "@/ui";
import type { Phase } from "../model";
import { AddButton } from "../parts";
import { BLANK_REACTION, type Reaction, type SectionProps, tagNames } from "./edits";

const EVENTS: Record<Reaction["event"], string> = {
  activated: t("Activated"),
  alloc_blocked: t("The unit is taken"),
  multiple: t("The phase is already running"),
  started: t("Started"),
  interlock_blocked: t("The interlock blocks"),
  interlock_ok: t("The interlock is met"),
  values_written: t("Values are written"),
  done: t("Done"),
  deactivated: t("Deactivated"),
  alloc_timeout: t("Waited too long for the unit"),
  interlock_timeout: t("Waited too long for the interlock"),
  max_exceeded: t("Maximum duration exceeded"),
  follow_timeout: t("Waited too long for the next step"),
  value_missing: t("A value to toggle is missing"),
  invalid: t("A value is invalid"),
  st_running: t("State: Running"),
  st_resuming: t("State: Resuming"),
  st_pausing: t("State: Pausing"),
  st_paused: t("State: Paused"),
  st_holding: t("State: Holding"),
  st_held: t("State: Held"),
  st_restarting: t("State: Restarting"),
  st_stopping: t("State: Stopping"),
  st_stopped: t("State: Stopped"),
  st_aborting: t("State: Aborting"),
  st_aborted: t("State: Aborted"),
  st_complete: t("State: Complete"),
  escape_started: t("Escape begun"),
  escape_met: t("Escape condition met"),
  mode_auto: t("Mode: automatic"),
  mode_semi: t("Mode: semi-automatic"),
  mode_manual: t("Mode: manual"),
  shutdown: t("The runtime shuts down"),
  service_restart: t("The runtime has restarted"),
  comm_lost: t("Communication lost"),
  comm_restored: t("Communication restored"),
  comm_acked: t("Communication acknowledged"),
  plc_error: t("PLC error"),
  plc_ok: t("PLC error gone"),
  plc_ok_by_deactivation: t("PLC error ended by deactivation"),
};
const COMMANDS: Record<NonNullable<Reaction["command"]>, string> = {
  Pause: t("Pause the batch"),
  Resume: t("Resume the batch"),
  Hold: t("Hold the batch"),
  Restart: t("Restart the batch"),
  Stop: t("Stop the batch"),
  Abort: t("Abort the batch"),
  PausePhase: t("Pause the phase"),
  ResumePhase: t("Resume the phase"),
  HoldPhase: t("Hold the phase"),
  RestartPhase: t("Restart the phase"),
};
const MODES: Record<NonNullable<Reaction["mode"]>, string> = {
  automatic: t("Switch to automatic"),
  "semi-automatic": t("Switch to semi-automatic"),
  manual: t("Switch to manual"),
};

const choices = (labels: Record<string, string>) =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));
const typeOf = (phase: Phase, name: string | null) =>
  phase.tags.find((tag) => tag.name === name)?.type ?? "numeric";

function effects(reaction: Reaction, phase: Phase): string {
  const { set_tag, copy_from, copy_to, log, mode, command } = reaction;
  return [
    set_tag &&
      t("Set {{tag}} to {{value}}", {
        tag: set_tag,
        value: formatTyped(reaction.set_value, typeOf(phase, set_tag)),
      }),
    copy_from && t("Copy {{source}} to {{target}}", { source: copy_from, target: copy_to }),
    reaction.function && t("Run {{action}}", { action: reaction.function }),
    log && t("Log “{{text}}”", { text: log }),
    mode && MODES[mode],
    command && COMMANDS[command],
  ]
    .filter(Boolean)
    .join(" · ");
}

export function Reactions({ phase, change, readOnly }: SectionProps) {
  const { reactions } = phase;
  const [opened, setOpened] = useState<number>();
  return (
    <Panel
      title={t("Reactions")}
      padded={reactions.length === 0}
      actions={
        <AddButton quiet onClick={() => setOpened(reactions.length)}>
          {t("Add reaction")}
        </AddButton>
      }
    >
      {reactions.length === 0 ? (
        <Text c="dimmed">
          {t("What follows an event: close a valve when the phase is held, or hold the batch on a timeout.")}
        </Text>
      ) : (
        <Table aria-label={t("Reactions")}>
          <Table.Tbody>
            {reactions.map((reaction, index) => (
              <Table.Tr key={index}>
                <Table.Th scope="row" w="25%">
                  {EVENTS[reaction.event]}
                </Table.Th>
                <Table.Td>{effects(reaction, phase)}</Table.Td>
                <Table.Td c="dimmed">{reaction.description}</Table.Td>
                {!readOnly && (
                  <Table.Td w={84} py={0}>
                    <IconButton
                      label={t("Edit reaction {{number}}", { number: index + 1 })}
                      icon={IconPencil}
                      onClick={() => setOpened(index)}
                    />
                    <IconButton
                      label={t("Remove reaction {{number}}", { number: index + 1 })}
                      icon={IconTrash}
                      onClick={() => change({ reactions: reactions.toSpliced(index, 1) })}
                    />
                  </Table.Td>
                )}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {opened !== undefined && (
        <ReactionDialog
          phase={phase}
          reaction={reactions[opened] ?? BLANK_REACTION}
          onDone={(reaction) => change({ reactions: reactions.toSpliced(opened, 1, reaction) })}
          onClose={() => setOpened(undefined)}
        />
      )}
    </Panel>
  );
}

function ReactionDialog({
  phase,
  reaction,
  onDone,
  onClose,
}: {
  phase: Phase;
  reaction: Reaction;
  onDone: (reaction: Reaction) => void;
  onClose: () => void;
}) {
  const optional = {
    placeholder: t("None"),
    clearable: true,
    clearButtonProps: { "aria-label": t("Clear") },
  };
  const actions = useAll<{ name: string }>("/api/v1/reaction-actions/", ["action"]).data;
  const tags = { ...optional, data: tagNames(phase) };
  return (
    <FormDialog
      title={t("Reaction")}
      size="lg"
      initial={{ ...reaction, function: reaction.function ?? "" }}
      validate={({ priority }) => ({
        priority: !(Number.isInteger(priority) && priority >= 1) && t("Give a whole number from 1."),
      })}
      submitLabel={t("Done")}
      onClose={onClose}
      onSubmit={(values) =>
        onDone({
          ...values,
          function: values.function.trim() || null,
          set_value: values.set_tag ? values.set_value : null,
        })
      }
    >
      {(form) => (
        <>
          <SimpleGrid cols={2} verticalSpacing="sm">
            <Select
              label={t("Event")}
              searchable
              allowDeselect={false}
              data={choices(EVENTS)}
              {...form.getInputProps("event")}
            />
            <NumberField label={t("Priority (1 runs first)")} {...form.getInputProps("priority")} />
            <Select label={t("Set tag")} {...tags} {...form.getInputProps("set_tag")} />
            <ValueInput
              label={t("To value")}
              toggle
              type={typeOf(phase, form.values.set_tag)}
              readOnly={!form.values.set_tag}
              {...form.getInputProps("set_value")}
            />
            <Select label={t("Copy from")} {...tags} {...form.getInputProps("copy_from")} />
            <Select label={t("Copy to")} {...tags} {...form.getInputProps("copy_to")} />
            <Select
              label={t("Command")}
              {...optional}
              data={choices(COMMANDS)}
              {...form.getInputProps("command")}
            />
            <Select label={t("Mode")} {...optional} data={choices(MODES)} {...form.getInputProps("mode")} />
            <Autocomplete
              label={t("Run the action named")}
              data={actions?.map((each) => each.name)}
              {...form.getInputProps("function")}
            />
            <TextInput label={t("Log text")} {...form.getInputProps("log")} />
            {form.values.log && <TextInput label={t("Log group")} {...form.getInputProps("log_group")} />}
            {form.values.log && <TextInput label={t("Log class")} {...form.getInputProps("log_class")} />}
          </SimpleGrid>
          <TextInput label={t("Description")} {...form.getInputProps("description")} />
          <Checkbox
            label={t("Also before the phase has started")}
            {...form.getInputProps("before_start", { type: "checkbox" })}
          />
        </>
      )}
    </FormDialog>
  );
}
