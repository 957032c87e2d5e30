/** Inputs whose `onChange` gives the value itself. They also take `form.getInputProps`. */
import {
  NativeSelect,
  NumberInput,
  type NumberInputProps,
  Text,
  TextInput,
  type TextInputProps,
} from "@mantine/core";
import { t } from "i18next";
import { type ReactNode, useState } from "react";
import type { Value } from "@/api/types";
import { formatDuration, formatValue } from "./format";

type Own<Props, Held> = Omit<Props, "value" | "defaultValue" | "onChange"> & { value?: Held | null };

export function TextField({
  value,
  onChange,
  ...input
}: Own<TextInputProps, string> & { onChange: (value: string) => void }) {
  return (
    <TextInput {...input} value={value ?? ""} onChange={(event) => onChange(event.currentTarget.value)} />
  );
}

type NumberProps = Own<NumberInputProps, number> & {
  unit?: string;
  onChange: (value: number | null) => void;
};

function parse(typed: string | number): number | null {
  return typed === "" || !Number.isFinite(Number(typed)) ? null : Number(typed);
}

/** Null while empty. It never changes a number by itself to fit a limit. */
export function NumberField({ value = null, onChange, unit, ...input }: NumberProps) {
  // "1." and "-" are on the way to a number, and must stay as they were typed.
  const [typed, setTyped] = useState<string | number>("");
  return (
    <NumberInput
      hideControls
      clampBehavior="none"
      withKeyboardEvents={false}
      rightSection={
        unit && (
          <Text size="xs" c="dimmed" truncate>
            {unit}
          </Text>
        )
      }
      rightSectionWidth={unit ? Math.min(70, 16 + 7 * unit.length) : undefined}
      rightSectionPointerEvents="none"
      {...input}
      value={parse(typed) === value ? typed : (value ?? "")}
      onChange={(next) => {
        setTyped(next);
        if (parse(next) !== value) onChange(parse(next));
      }}
    />
  );
}

export type DataType = "binary" | "numeric" | "string" | "duration";

export const DATA_TYPES: { value: DataType; label: string }[] = [
  { value: "numeric", label: t("Number") },
  { value: "binary", label: t("On or off") },
  { value: "string", label: t("Text") },
  { value: "duration", label: t("Duration") },
];

export interface Limits {
  minimum?: number | null;
  maximum?: number | null;
  unit?: string;
}

/** "0 to 100 l", or "" without limits. */
export function formatLimits({ minimum = null, maximum = null, unit }: Limits): string {
  if (minimum === null)
    return maximum === null ? "" : t("at most {{limit}}", { limit: formatValue(maximum, unit) });
  if (maximum === null) return t("at least {{limit}}", { limit: formatValue(minimum, unit) });
  return t("{{low}} to {{high}}", { low: formatValue(minimum), high: formatValue(maximum, unit) });
}

/** Why a value is outside its limits, or null. */
export function limitError(value: unknown, limits: Limits): string | null {
  const outside =
    typeof value === "number" && (value < (limits.minimum ?? value) || value > (limits.maximum ?? value));
  return outside ? t("Must be {{limits}}.", { limits: formatLimits(limits) }) : null;
}

/** A value of a phase or a recipe, whose durations are seconds. */
export function formatTyped(value: Value | null | undefined, type: DataType, unit?: string): string {
  if (type === "binary" && value === "toggle") return t("Toggle");
  return type === "duration" && typeof value === "number"
    ? formatDuration(value * 1000)
    : formatValue(value, unit);
}

interface ValueProps extends Limits {
  type: DataType;
  value?: Value | null;
  onChange: (value: Value | null) => void;
  /** Offers "Toggle" beside On and Off. */
  toggle?: boolean;
  label?: ReactNode;
  "aria-label"?: string;
  description?: ReactNode;
  placeholder?: string;
  error?: ReactNode;
  readOnly?: boolean;
  required?: boolean;
  "data-autofocus"?: boolean;
}

/** The input that fits a data type, which says so when the value is outside its limits. Durations are seconds. */
export function ValueInput({
  type,
  value = null,
  onChange,
  toggle,
  minimum,
  maximum,
  unit,
  ...input
}: ValueProps) {
  if (type === "string") return <TextField {...input} value={String(value ?? "")} onChange={onChange} />;
  if (type === "binary") {
    const { readOnly, placeholder, ...select } = input;
    const values: Record<string, Value | null> = {
      "": null,
      true: true,
      false: false,
      ...(toggle && { toggle: "toggle" }),
    };
    const data = Object.entries(values).map(([key, each]) => ({
      value: key,
      label: each === null ? (placeholder ?? "") : formatTyped(each, type),
    }));
    const chosen = typeof value === "number" ? String(value !== 0) : String(value ?? "");
    return (
      <NativeSelect
        {...select}
        disabled={readOnly}
        data={data}
        value={chosen}
        onChange={(event) => onChange(values[event.currentTarget.value] ?? null)}
      />
    );
  }
  const shownUnit = type === "duration" ? "s" : unit;
  const spelt =
    type === "duration" && typeof value === "number" && value >= 60 ? formatTyped(value, type) : undefined;
  return (
    <NumberField
      {...input}
      title={spelt}
      allowNegative={type !== "duration"}
      unit={shownUnit}
      value={typeof value === "number" ? value : null}
      error={input.error || limitError(value, { minimum, maximum, unit: shownUnit })}
      onChange={onChange}
    />
  );
}
