import { NumberInput, Radio, Stack, Text, Textarea, TextInput } from "@mantine/core";
import { t } from "i18next";
import { giveCommand } from "@/runs/send";
import { decimalSeparator, FormDialog } from "@/ui";
import { command } from "./commands";
import { type Controller, type Online, routeOf } from "./model";

export interface Target {
  name: string;
  type: string;
  writable: boolean;
  /** Of the program, and not a tag. */
  variable?: boolean;
  unit?: string;
  about?: string;
  force?: boolean;
}

interface Props {
  controller: Controller;
  online?: Online;
  target: Target;
  onClose: () => void;
}

export function ValueDialog({ controller, online, target, onClose }: Props) {
  const { name, type, force } = target;
  const present = target.variable ? online?.values.get(name.toLowerCase()) : undefined;
  const text = target.variable ? typeof present === "string" : type === "STRING";
  const label =
    type === "TIME" ? t("Value (ms)") : target.unit ? `${t("Value")} (${target.unit})` : t("Value");

  function submit({ value, reason }: { value: string | number; reason: string }) {
    const values = { [name]: type === "BOOL" ? value === "true" : text ? value : Number(value) };
    if (target.variable && online) return command(online, "SetVariables", { values, reason });
    return giveCommand(routeOf(controller, force ? "force" : "modify"), { values, reason });
  }

  return (
    <FormDialog
      title={force ? t("Force {{name}}", { name }) : t("Modify {{name}}", { name })}
      submitLabel={force ? t("Force") : t("Modify")}
      danger={force}
      initial={{ value: "" as string | number, reason: "" }}
      validate={({ value }) => ({ value: value === "" && !text ? t("Give a value.") : null })}
      onSubmit={submit}
      onClose={onClose}
    >
      {(form) => (
        <>
          <Text c="dimmed">
            {force
              ? t(
                  "It keeps this value, whatever the field says and the runs write, until someone releases it. Each batch that uses it gets an exception.",
                )
              : t("It is written once. The program or the PLC can overwrite it at once.")}
          </Text>
          {type === "BOOL" ? (
            <Radio.Group label={label} {...form.getInputProps("value")}>
              <Stack gap={6} mt={4}>
                <Radio value="true" label={t("On")} data-autofocus />
                <Radio value="false" label={t("Off")} />
              </Stack>
            </Radio.Group>
          ) : text ? (
            <TextInput label={label} data-autofocus {...form.getInputProps("value")} />
          ) : (
            <NumberInput
              label={label}
              decimalSeparator={decimalSeparator}
              data-autofocus
              {...form.getInputProps("value")}
            />
          )}
          <Textarea label={t("Reason")} required={force} {...form.getInputProps("reason")} />
        </>
      )}
    </FormDialog>
  );
}
