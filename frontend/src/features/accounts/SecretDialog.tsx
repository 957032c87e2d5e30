import { Button, Code, Group, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import { Dialog } from "@/ui";

export function SecretDialog({
  title,
  secret,
  onClose,
}: {
  title: string;
  secret: string;
  onClose: () => void;
}) {
  return (
    <Dialog title={title} onClose={onClose}>
      <Stack gap="sm">
        <Text>{t("Copy it now. It is not shown again.")}</Text>
        <Code block style={{ userSelect: "all" }}>
          {secret}
        </Code>
        <Group justify="flex-end">
          <Button onClick={onClose}>{t("Done")}</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
