import { t } from "i18next";
import { settingInputs, Whole } from "@/editing";
import type { Settings } from "./model";

export const SETTING_LABELS: Record<keyof Settings, string> = {
  initial_command: t("After deployment or Reset"),
  halt_on_condition_error: t("Halt when a trigger cannot be read"),
  halt_on_output_error: t("Halt when an output cannot be written"),
  auto_resume: t("Resume by itself after a restart"),
  initialization_timeout_ms: t("Wait for first values (s)"),
};

interface Props {
  value: Settings;
  fixed: (name: keyof Settings) => boolean;
  onChange: (settings: Settings) => void;
}

export function SettingsForm({ value, fixed, onChange }: Props) {
  const { choice, check } = settingInputs(value, onChange, fixed);
  return (
    <>
      {choice("initial_command", SETTING_LABELS.initial_command, {
        Stop: t("Stay stopped"),
        Start: t("Start"),
        Hold: t("Enter the initial step and hold"),
        SingleStep: t("Start in single step"),
      })}
      {check("halt_on_condition_error", SETTING_LABELS.halt_on_condition_error)}
      {check("halt_on_output_error", SETTING_LABELS.halt_on_output_error)}
      {check("auto_resume", SETTING_LABELS.auto_resume)}
      <Whole
        label={SETTING_LABELS.initialization_timeout_ms}
        readOnly={fixed("initialization_timeout_ms")}
        allowDecimal
        min={0}
        max={86_400}
        value={value.initialization_timeout_ms / 1000}
        onChange={(seconds) =>
          seconds !== null && onChange({ ...value, initialization_timeout_ms: Math.round(seconds * 1000) })
        }
      />
    </>
  );
}
