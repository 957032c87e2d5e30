import { Button } from "@mantine/core";
import { IconArrowDown, IconArrowUp, IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { IconButton } from "@/ui";

interface Props {
  addLabel: string;
  /** Whether there is a row to move or delete. */
  selected: boolean;
  onAdd: () => void;
  onMove?: (by: number) => void;
  onDelete: () => void;
}

export function AddButton({ label, ...button }: { label: string; disabled?: boolean; onClick?: () => void }) {
  return (
    <Button variant="default" leftSection={<IconPlus size={15} />} {...button}>
      {label}
    </Button>
  );
}

/** The buttons of a grid that is a list. */
export function RowActions({ addLabel, selected, onAdd, onMove, onDelete }: Props) {
  const disabled = !selected;
  return (
    <>
      <AddButton label={addLabel} onClick={onAdd} />
      {onMove && (
        <>
          <IconButton
            label={t("Move up")}
            icon={IconArrowUp}
            disabled={disabled}
            onClick={() => onMove(-1)}
          />
          <IconButton
            label={t("Move down")}
            icon={IconArrowDown}
            disabled={disabled}
            onClick={() => onMove(1)}
          />
        </>
      )}
      <IconButton
        label={t("Delete the selected rows")}
        icon={IconTrash}
        disabled={disabled}
        onClick={onDelete}
      />
    </>
  );
}
