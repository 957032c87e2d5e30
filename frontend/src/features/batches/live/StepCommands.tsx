import { Button, Group } from "@mantine/core";
import { t } from "i18next";
import { useState } from "react";
import { commandLabel } from "@/runs";
import { kindScreens } from "@/shell";
import { useWatching } from "./batch";

const COMMANDS = {
  PausePhase: t("Pause step"),
  ResumePhase: t("Resume step"),
  HoldPhase: t("Hold step"),
  RestartPhase: t("Restart step"),
  Rerun: t("Run again"),
  Escape: t("Escape"),
  Skip: t("Skip the wait"),
};

// The phase gives these to its document itself.
const DRIVEN = ["Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort", "Reset"];

/** What an operator can tell the document that carries out a phase, such as to confirm one of its steps. */
export function LogicCommands({ path, target }: { path: string; target: string }) {
  const { viewOf, send, can } = useWatching();
  const logic = viewOf(path)?.active ? viewOf(path)?.logic : undefined;
  const plain = ["Ack", ...(kindScreens(logic?.kind ?? "")?.commands ?? [])];
  const offered = logic?.allowed.filter((name) => plain.includes(name) && !DRIVEN.includes(name)) ?? [];
  if (offered.length === 0) return null;
  return (
    <Group gap={6}>
      {offered.map((name) => (
        <Button
          key={name}
          variant="default"
          disabled={!can("Logic")}
          onClick={() => send("Logic", { element: path, name, args: {} }, target)}
        >
          {commandLabel(name)}
        </Button>
      ))}
    </Group>
  );
}

/** What these elements, and the steps within them, accept now. All of them get it in the same cycle. */
export function StepCommands({ paths, target }: { paths: string[]; target: string }) {
  const { members, viewOf, send, can } = useWatching();
  const [pending, setPending] = useState("");
  const offers = (path: string, command: string) =>
    viewOf(path)?.active && viewOf(path)?.commands?.includes(command);
  const reached = [...members.keys()].filter((each) =>
    paths.some((path) => each === path || each.startsWith(`${path}/`)),
  );
  const offered = Object.entries(COMMANDS).filter(([command]) =>
    command === "Skip"
      ? paths.length === 1 && offers(paths[0] ?? "", command)
      : reached.some((path) => offers(path, command)),
  );

  async function give(command: string) {
    setPending(command);
    await send(command, command === "Skip" ? { element: paths[0] } : { elements: paths }, target);
    setPending("");
  }
  if (offered.length === 0) return null;
  return (
    <Group gap={6}>
      {offered.map(([command, label]) => (
        <Button
          key={command}
          variant="default"
          loading={pending === command}
          disabled={!can(command)}
          onClick={() => give(command)}
        >
          {label}
        </Button>
      ))}
    </Group>
  );
}
