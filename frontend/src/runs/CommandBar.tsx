import { Button } from "@mantine/core";
import { commandIcon, commandLabel } from "./commands";
import type { useCommands } from "./useCommands";

const ONWARD = ["Start", "Resume", "Restart", "Confirm", "Continue"];

/** Buttons keep their places whatever the state, so that a late click cannot land on another command. */
export function CommandBar({
  names,
  commands,
}: {
  names: string[];
  commands: ReturnType<typeof useCommands>;
}) {
  const shown = names.filter(commands.permitted);
  const first = shown.find((name) => ONWARD.includes(name) && commands.can(name));
  return (
    <Button.Group>
      {shown.map((name) => {
        const Icon = commandIcon(name);
        return (
          <Button
            key={name}
            variant={name === first ? "filled" : "default"}
            leftSection={Icon && <Icon size={15} aria-hidden />}
            disabled={!commands.can(name)}
            loading={commands.pending.includes(name)}
            onClick={() => commands.send(name)}
          >
            {commandLabel(name)}
          </Button>
        );
      })}
    </Button.Group>
  );
}
