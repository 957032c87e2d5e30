import { Button } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { commandIcon, commandLabel, PROTECTIVE } from "./commands";
import type { useCommands } from "./useCommands";

const ONWARD = ["Start", "Resume", "Restart", "Confirm", "Continue"];

const SETTLING_MS = 500;

/**
 * Buttons keep their places whatever the state, so that a late click cannot land on another command.
 * With `only` they move, and so take no click for a moment; but Hold, Stop and Abort always do.
 */
export function CommandBar({
  names,
  only,
  commands,
}: {
  names: string[];
  only?: string[];
  commands: ReturnType<typeof useCommands>;
}) {
  const shown = names.filter((name) => commands.permitted(name) && (only?.includes(name) ?? true));
  const places = only && shown.join();
  const moving = useDebouncedValue(places, SETTLING_MS)[0] !== places;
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
            style={moving && !PROTECTIVE.includes(name) ? { pointerEvents: "none" } : undefined}
            onClick={() => commands.send(name)}
          >
            {commandLabel(name)}
          </Button>
        );
      })}
    </Button.Group>
  );
}
