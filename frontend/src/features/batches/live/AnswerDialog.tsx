import { Select, Text, Textarea, TextInput } from "@mantine/core";
import { t } from "i18next";
import type { Value } from "@/api";
import {
  Facts,
  FormDialog,
  formatLimits,
  formatTyped,
  formatValue,
  limitError,
  NumberField,
  ValueInput,
} from "@/ui";
import { type Question, submitCommand, useWatching } from "./batch";

export function questionText({ material, amount, unit, text, note = "" }: Question): string {
  if (material === undefined) return text;
  const add = t("Add {{amount}} of {{material}}.", { amount: formatValue(amount, unit), material });
  return `${add} ${note}`.trim();
}

interface Props {
  path: string;
  name: string;
  question: Question;
  onClose: () => void;
}

export function AnswerDialog({ path, name, question, onClose }: Props) {
  const { run } = useWatching();
  const { kind, type = "numeric", unit, choices = [] } = question;
  const entered = kind === "prompt" || kind === "addition";
  // The actual amount is never filled in beforehand: it is to be read from the scale.
  const initial = { value: null as Value | null, lot: question.lot ?? "", reason: "" };

  function validate({ value, lot, reason }: typeof initial) {
    if (!entered) return {};
    const outside = limitError(value, question);
    return {
      value: value === null || value === "" ? t("Give a value.") : kind === "prompt" ? outside : null,
      lot: kind === "addition" && !lot.trim() ? t("Give the lot number.") : null,
      reason: kind === "addition" && outside && !reason.trim() ? t("Give a reason.") : null,
    };
  }
  function submit({ value, lot, reason }: typeof initial) {
    const given =
      kind === "addition"
        ? { value, lot, ...(limitError(value, question) && { reason }) }
        : entered
          ? { value }
          : {};
    return submitCommand(run.id, "Answer", { element: path, ...given });
  }

  return (
    <FormDialog
      title={`${run.name}: ${name}`}
      initial={initial}
      validate={validate}
      onSubmit={submit}
      submitLabel={t("Confirm")}
      onClose={onClose}
    >
      {(form) => (
        <>
          <Text size="md" style={{ whiteSpace: "pre-wrap" }}>
            {questionText(question)}
          </Text>
          {kind === "prompt" &&
            (choices.length > 0 ? (
              <Select label={t("Answer")} data={choices} data-autofocus {...form.getInputProps("value")} />
            ) : (
              <ValueInput
                label={t("Answer")}
                description={formatLimits(question)}
                type={type}
                unit={unit}
                data-autofocus
                {...form.getInputProps("value")}
              />
            ))}
          {kind === "addition" && (
            <>
              <NumberField
                label={t("Actual amount")}
                description={formatLimits(question)}
                unit={unit}
                allowNegative={false}
                data-autofocus
                {...form.getInputProps("value")}
              />
              <TextInput label={t("Lot")} {...form.getInputProps("lot")} />
              {limitError(form.values.value, question) && (
                <Textarea
                  label={t("Reason")}
                  description={t("The amount is outside its tolerance, so a reviewer will see this.")}
                  {...form.getInputProps("reason")}
                />
              )}
            </>
          )}
          {kind === "confirm" && (
            <Facts
              rows={[
                [t("Entered"), formatTyped(question.value, type, unit)],
                [t("Lot"), question.lot],
                [t("Reason"), question.reason],
                [t("By"), question.by],
              ]}
            />
          )}
        </>
      )}
    </FormDialog>
  );
}
