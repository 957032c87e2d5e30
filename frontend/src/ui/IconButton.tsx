import { ActionIcon, type ActionIconProps, Tooltip } from "@mantine/core";
import type { Icon } from "@tabler/icons-react";
import type { ComponentProps } from "react";

type Props = ActionIconProps &
  Omit<ComponentProps<"button">, keyof ActionIconProps> & { label: string; icon: Icon; hint?: string };

/** A button that shows only an icon; its label is its tooltip and its accessible name. */
export function IconButton({ label, hint, icon: Shape, ...button }: Props) {
  return (
    <Tooltip label={hint ? `${label} (${hint})` : label}>
      <ActionIcon aria-label={label} {...button}>
        <Shape size={17} stroke={1.6} />
      </ActionIcon>
    </Tooltip>
  );
}
