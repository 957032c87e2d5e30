import { Table, UnstyledButton } from "@mantine/core";
import { IconArrowsMove, IconMinus, IconPencil, IconPlus } from "@tabler/icons-react";
import { t } from "i18next";
import type { Change } from "@/api";
import { Mark } from "@/ui";
import classes from "./documents.module.css";

const LOOKS = {
  added: { label: t("Added"), icon: IconPlus, tone: "running" },
  removed: { label: t("Removed"), icon: IconMinus, tone: "held" },
  changed: { label: t("Changed"), icon: IconPencil, tone: "complete" },
  moved: { label: t("Moved"), icon: IconArrowsMove, tone: "idle" },
} as const;

export function Changes({ changes, onSelect }: { changes: Change[]; onSelect?: (change: Change) => void }) {
  return (
    <Table aria-label={t("Changes")} className={classes.changes}>
      <Table.Thead>
        <Table.Tr>
          <Table.Th w={110}>{t("Change")}</Table.Th>
          <Table.Th>{t("Where")}</Table.Th>
          <Table.Th>{t("Before")}</Table.Th>
          <Table.Th>{t("After")}</Table.Th>
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {changes.map((change, index) => {
          const { label, ...look } = LOOKS[change.change];
          return (
            <Table.Tr key={index}>
              <Table.Td>
                <Mark {...look}>{label}</Mark>
              </Table.Td>
              <Table.Td>
                {onSelect && change.element ? (
                  <UnstyledButton className={classes.place} onClick={() => onSelect(change)}>
                    {change.where}
                  </UnstyledButton>
                ) : (
                  change.where
                )}
                {change.field && <span className={classes.muted}> · {change.field}</span>}
              </Table.Td>
              <Table.Td className={classes.muted}>{change.old}</Table.Td>
              <Table.Td>{change.new}</Table.Td>
            </Table.Tr>
          );
        })}
      </Table.Tbody>
    </Table>
  );
}
