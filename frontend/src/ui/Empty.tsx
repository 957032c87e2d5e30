import { Center, EmptyState, Loader } from "@mantine/core";
import { IconInbox } from "@tabler/icons-react";
import { t } from "i18next";
import type { ComponentType, ReactNode } from "react";

interface Props {
  title: string;
  icon?: ComponentType<{ size?: number; stroke?: number }>;
  action?: ReactNode;
  /** What to do next. */
  children?: ReactNode;
}

export function Empty({ title, icon: Icon = IconInbox, action, children }: Props) {
  return (
    <EmptyState
      size="sm"
      py={40}
      px="md"
      maw={460}
      mx="auto"
      withIndicatorBackground
      icon={<Icon stroke={1.5} />}
      title={title}
      description={children}
    >
      {action && <EmptyState.Actions>{action}</EmptyState.Actions>}
    </EmptyState>
  );
}

export function Loading() {
  return (
    <Center p={40} role="status" aria-label={t("Loading")}>
      <Loader />
    </Center>
  );
}
