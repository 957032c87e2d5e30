import { Autocomplete, Fieldset, Group, NativeSelect, NumberInput, Stack, Text } from "@mantine/core";
import { t } from "i18next";
import type { ReactNode } from "react";
import { Check, Choice } from "@/editing";
import {
  codeOf,
  DELAYS,
  describe,
  FORMS,
  type Form,
  formOf,
  hasTrigger,
  presetOf,
  presetParts,
  TESTS,
  TIMERS,
  timersFor,
  WEEKDAYS,
} from "./conditions";
import type { Condition } from "./model";

// The first field of the preset that counts for a timer, and its largest day.
const FIRST_FIELD: Record<string, number> = { d: 1, h: 2, m: 3 };
const MOST_DAYS: Record<string, number> = { W: 6, M: 30 };

interface PresetProps {
  timer: string;
  value: string;
  disabled?: boolean;
  onChange: (preset: string) => void;
}

export function PresetInput({ timer, value, disabled, onChange }: PresetProps) {
  const parts = presetParts(value);
  const set = (index: number, part: number) => onChange(presetOf(parts.with(index, part)));
  const labels = [timer === "M" ? t("Day") : t("Days"), t("Hours"), t("Minutes"), t("Seconds")];
  return (
    <Group gap={6} grow wrap="nowrap" preventGrowOverflow={false}>
      {labels.map((label, index) => {
        if (index < (FIRST_FIELD[timer] ?? 0)) return null;
        if (index === 0 && timer === "W") {
          const data = WEEKDAYS.map((day, number) => ({ value: String(number), label: day }));
          return (
            <NativeSelect
              key={label}
              miw={110}
              label={t("Day")}
              data={data}
              disabled={disabled}
              value={parts[0]}
              onChange={(event) => set(0, Number(event.currentTarget.value))}
            />
          );
        }
        const first = Number(index === 0 && timer === "M");
        const most = [MOST_DAYS[timer] ?? 99, 23, 59, 59][index] ?? 0;
        return (
          <NumberInput
            key={label}
            label={label}
            hideControls
            allowDecimal={false}
            allowNegative={false}
            clampBehavior="strict"
            max={most + first}
            disabled={disabled}
            value={(parts[index] ?? 0) + first}
            onFocus={(event) => event.currentTarget.select()}
            onChange={(part) => set(index, Math.max(0, Math.min(most, Number(part) - first)))}
          />
        );
      })}
    </Group>
  );
}

interface Props {
  id: string;
  legend: string;
  value: Condition;
  aliases: string[];
  disabled: boolean;
  onChange: (condition: Condition) => void;
  children?: ReactNode;
}

/** Builds a condition from its trigger and timer, and says it in plain words. */
export function ConditionForm({ id, legend, value, aliases, disabled, onChange, children }: Props) {
  const [form, test, timer] = [formOf(value.code), value.code.charAt(0), value.code.charAt(2)];
  const timers = timersFor(form, test);

  function choose(code: string) {
    const parts = presetParts(value.preset);
    const days = Math.min(parts[0] ?? 0, MOST_DAYS[code.charAt(2)] ?? 99);
    onChange({
      ...value,
      code,
      preset: presetOf(parts.with(0, days)),
      trigger: hasTrigger(code) ? value.trigger : "",
    });
  }

  return (
    <Fieldset legend={legend} disabled={disabled} p="xs" bg="transparent">
      <Stack gap={6}>
        <Text fw={600} role="status">
          {describe(value)}
        </Text>
        <Choice<Form>
          id={id}
          aria-label={t("Kind of condition")}
          labels={FORMS}
          only={["trigger", "timer", "D", "O", "A", "111", "000"]}
          value={form}
          onChange={(next) => choose(codeOf(next, test, timer))}
        />
        {hasTrigger(value.code) && (
          <Group gap={6} grow>
            <Autocomplete
              aria-label={t("Trigger")}
              placeholder={t("Alias")}
              data={aliases}
              limit={50}
              value={value.trigger}
              onChange={(trigger) => onChange({ ...value, trigger: trigger.trim() })}
            />
            <Choice
              aria-label={t("Trigger test")}
              labels={TESTS}
              value={test}
              onChange={(next) => choose(codeOf(form, next, timer))}
            />
          </Group>
        )}
        {timers.length > 1 && (
          <Choice
            aria-label={t("Timer")}
            labels={form === "D" ? DELAYS : TIMERS}
            only={timers}
            value={timer}
            onChange={(next) => choose(codeOf(form, test, next))}
          />
        )}
        {timers.length > 0 && (
          <PresetInput
            timer={timer}
            value={value.preset}
            onChange={(preset) => onChange({ ...value, preset })}
          />
        )}
        {children}
        <Check
          mt={2}
          label={t("Write the exit outputs")}
          checked={value.write_on_exit}
          onChange={(write_on_exit) => onChange({ ...value, write_on_exit })}
        />
      </Stack>
    </Fieldset>
  );
}
