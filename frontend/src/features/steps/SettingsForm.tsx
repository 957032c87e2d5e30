import { Checkbox, NativeSelect, NumberInput } from "@mantine/core";
import { t } from "i18next";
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
  const common = (name: keyof Settings) => ({ label: SETTING_LABELS[name], disabled: fixed(name) });
  return (
    <>
      <NativeSelect
        {...common("initial_command")}
        data={[
          { value: "Stop", label: t("Stay stopped") },
          { value: "Start", label: t("Start") },
          { value: "Hold", label: t("Enter the initial step and hold") },
          { value: "SingleStep", label: t("Start in single step") },
        ]}
        value={value.initial_command}
        onChange={(event) =>
          onChange({ ...value, initial_command: event.currentTarget.value as Settings["initial_command"] })
        }
      />
      {(["halt_on_condition_error", "halt_on_output_error", "auto_resume"] as const).map((name) => (
        <Checkbox
          key={name}
          {...common(name)}
          checked={value[name]}
          onChange={(event) => onChange({ ...value, [name]: event.currentTarget.checked })}
        />
      ))}
      <NumberInput
        {...common("initialization_timeout_ms")}
        allowNegative={false}
        clampBehavior="strict"
        max={86_400}
        value={value.initialization_timeout_ms / 1000}
        onChange={(seconds) =>
          onChange({ ...value, initialization_timeout_ms: Math.round(Number(seconds) * 1000) })
        }
      />
    </>
  );
}
