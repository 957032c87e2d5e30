import { Text, Textarea } from "@mantine/core";
import { t } from "i18next";
import type { ComponentProps } from "react";
import { giveCommand } from "@/runs";
import { FormDialog, notify } from "@/ui";

type Values<Fields> = Fields & { reason: string };

interface Props<Fields extends object>
  extends Pick<
    ComponentProps<typeof FormDialog<Values<Fields>>>,
    "title" | "validate" | "onClose" | "children"
  > {
  run: { id: number };
  initial: Fields;
  /** Those that make the change, each with its arguments. */
  commands: (values: Fields) => object[];
}

/** Changes a run without a new version. A refusal leaves the dialog open, with what was typed. */
export function ChangeRunDialog<Fields extends object>({
  run,
  initial,
  commands,
  children,
  ...dialog
}: Props<Fields>) {
  async function submit(values: Values<Fields>) {
    const changes = commands(values);
    for (const change of changes)
      if (!(await giveCommand(`/api/v1/runs/${run.id}/commands/`, { ...change, reason: values.reason })))
        return;
    if (changes.length > 0) notify(t("The run was changed."));
  }
  return (
    <FormDialog {...dialog} submitLabel={t("Change")} initial={{ ...initial, reason: "" }} onSubmit={submit}>
      {(form) => (
        <>
          <Text c="dimmed">
            {t("It applies from the next scan, to this run only, and is recorded as an exception.")}
          </Text>
          {children(form)}
          <Textarea label={t("Reason")} {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}
