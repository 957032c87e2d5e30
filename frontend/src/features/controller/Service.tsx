/** Archive and restore, protection, and the clock. */
import {
  Button,
  FileButton,
  Group,
  NumberInput,
  PasswordInput,
  Select,
  SimpleGrid,
  Stack,
  Text,
  TextInput,
} from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { useNavigate } from "react-router";
import { Problem, request } from "@/api";
import { send as fetchFile } from "@/api/client";
import { choices } from "@/editing";
import { useNow } from "@/live";
import { giveCommand } from "@/runs/send";
import { useCan } from "@/shell";
import { confirm, Facts, FormDialog, formatDuration, notify, notifyProblem, Panel, saveFile } from "@/ui";
import { command, guarded, useCommands } from "./commands";
import { type Controller, clockText, type Online, routeOf, usePanel } from "./model";

interface Props {
  controller: Controller;
  online: Online;
}

const LEVELS = { none: t("None"), confirmation: t("Confirmation"), password: t("Password") };

function Archives({ controller, online }: Props) {
  const navigate = useNavigate();
  const stopped = online.mode === "STOP" && online.view.selector === "STOP";
  const ready = useCan()("controller.engineer") && stopped && !online.lost;

  async function archive() {
    const response = await guarded(() =>
      fetchFile(new Request(routeOf(controller, "archive"), { method: "POST" })),
    );
    if (response) saveFile(await response.blob(), `${controller.name}.archive.json`);
  }

  async function restore(file: File | null) {
    const effect = t("The program, its settings and the values of its variables are replaced.");
    if (
      !file ||
      !(await confirm({
        title: t("Restore {{name}}?", { name: file.name }),
        effect,
        action: t("Restore"),
        danger: true,
      }))
    )
      return;
    const body = new FormData();
    body.set("file", file);
    try {
      if (await guarded(() => giveCommand(routeOf(controller, "restore"), body)))
        notify(t("The archive is restored."));
    } catch (failure) {
      const { version } = Problem.of(failure).body;
      if (version) navigate(`/documents/${version}`);
      throw failure;
    }
  }

  return (
    <Panel title={t("Archive")}>
      <Stack gap="sm">
        <Text c="dimmed">
          {t(
            "One file with the program, its settings and the values of its variables. It holds no addresses or passwords.",
          )}
        </Text>
        {!stopped && <Text>{t("Turn the selector to STOP first.")}</Text>}
        <Group gap="xs">
          <Button
            variant="default"
            disabled={!ready || !online.view.loaded}
            onClick={() => archive().catch(notifyProblem)}
          >
            {t("Archive")}
          </Button>
          <FileButton
            accept=".json"
            onChange={(file) => restore(file).catch(notifyProblem)}
            inputProps={{ value: "", "aria-label": t("Archive file") }}
          >
            {(open) => (
              <Button variant="default" disabled={!ready} {...open}>
                {t("Restore")}
              </Button>
            )}
          </FileButton>
        </Group>
      </Stack>
    </Panel>
  );
}

function Protection({ controller }: Props) {
  const panel = usePanel(controller).data;
  const [editing, setEditing] = useState(false);
  const may = useCan();
  if (!panel) return null;
  const initial = {
    level: panel.level,
    valid_minutes: panel.valid_minutes,
    password: "",
    new_password: "",
    new_password_again: "",
  };

  function save({ new_password, new_password_again, ...rest }: typeof initial) {
    const body = new_password || new_password_again ? { ...rest, new_password, new_password_again } : rest;
    return request("POST", routeOf(controller, "protection"), { body });
  }

  return (
    <Panel title={t("Protection")}>
      <Stack gap="sm" align="flex-start">
        <Text c="dimmed">
          {t(
            "On top of people's rights, changes of mode can need a confirmation. A password also guards downloads, archives and tuning.",
          )}
        </Text>
        <Facts
          rows={[
            [t("Level"), LEVELS[panel.level]],
            [
              t("A password is good for"),
              panel.level === "password" &&
                (panel.valid_minutes ? formatDuration(panel.valid_minutes * 60_000) : t("One action")),
            ],
          ]}
        />
        <Button variant="default" disabled={!may("controller.protect")} onClick={() => setEditing(true)}>
          {t("Change protection")}
        </Button>
      </Stack>
      {editing && (
        <FormDialog
          title={t("Change protection")}
          initial={initial}
          onSubmit={save}
          onClose={() => setEditing(false)}
        >
          {(form) => (
            <>
              <Select
                label={t("Level")}
                allowDeselect={false}
                data={choices(LEVELS)}
                {...form.getInputProps("level")}
              />
              <NumberInput
                label={t("A password is good for (minutes)")}
                description={t("0 asks for it each time.")}
                min={0}
                max={1439}
                {...form.getInputProps("valid_minutes")}
              />
              <PasswordInput
                label={t("Present password")}
                description={t("It is empty at first.")}
                autoComplete="off"
                {...form.getInputProps("password")}
              />
              <PasswordInput
                label={t("New password")}
                description={t("Leave it empty to keep the present one.")}
                autoComplete="new-password"
                {...form.getInputProps("new_password")}
              />
              <PasswordInput
                label={t("New password again")}
                autoComplete="new-password"
                {...form.getInputProps("new_password_again")}
              />
            </>
          )}
        </FormDialog>
      )}
    </Panel>
  );
}

function Clock({ online }: Props) {
  const { can, send } = useCommands(online);
  const [editing, setEditing] = useState(false);
  const offset = online.view.clock_offset_ms;
  const shown = clockText(useNow() + offset).slice(0, -4);
  return (
    <Panel title={t("Clock")}>
      <Stack gap="sm">
        <Text c="dimmed">
          {t("The time-of-day task and the diagnostic buffer follow it. The journal keeps UTC.")}
        </Text>
        <Facts
          rows={[
            [t("Controller time"), shown],
            [
              t("Offset from UTC"),
              offset ? `${offset < 0 ? "−" : "+"}${formatDuration(Math.abs(offset))}` : t("None"),
            ],
          ]}
        />
        <Group gap="xs">
          <Button variant="default" disabled={!can("SetClock")} onClick={() => setEditing(true)}>
            {t("Set clock")}
          </Button>
          <Button variant="default" disabled={!can("SetClock") || !offset} onClick={() => send("SetClock")}>
            {t("Set to UTC")}
          </Button>
        </Group>
      </Stack>
      {editing && (
        <FormDialog
          title={t("Set clock")}
          initial={{ time: shown.replace(" ", "T") }}
          validate={({ time }) => ({ time: time ? null : t("Give a date and a time.") })}
          onSubmit={({ time }) => command(online, "SetClock", { time: Date.parse(`${time}Z`) })}
          onClose={() => setEditing(false)}
        >
          {(form) => (
            <TextInput
              type="datetime-local"
              step={1}
              label={t("Controller time")}
              {...form.getInputProps("time")}
            />
          )}
        </FormDialog>
      )}
    </Panel>
  );
}

export function Service(props: Props) {
  return (
    <SimpleGrid cols={{ base: 1, md: 3 }} spacing="sm">
      <Archives {...props} />
      <Protection {...props} />
      <Clock {...props} />
    </SimpleGrid>
  );
}
