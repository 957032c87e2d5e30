/** Inputs whose `onChange` gives the value itself, and that all take `readOnly`. */
import { Checkbox, type CheckboxProps, NativeSelect, type NativeSelectProps } from "@mantine/core";
import { type ComponentProps, useState } from "react";
import { limitError, NumberField, TextField } from "@/ui";

export const choices = (labels: Record<string, string>, keys = Object.keys(labels)) =>
  keys.map((value) => ({ value, label: labels[value] ?? value }));

type ChoiceProps<Key extends string> = Omit<NativeSelectProps, "value" | "onChange" | "data"> & {
  value: Key;
  labels: Record<Key, string>;
  /** Only these, in this order. */
  only?: Key[];
  readOnly?: boolean;
  onChange: (value: Key) => void;
};

export function Choice<Key extends string>({
  labels,
  only,
  readOnly,
  onChange,
  ...select
}: ChoiceProps<Key>) {
  return (
    <NativeSelect
      disabled={readOnly}
      data={choices(labels, only)}
      onChange={(event) => onChange(event.currentTarget.value as Key)}
      {...select}
    />
  );
}

type CheckProps = Omit<CheckboxProps, "onChange"> & { onChange: (checked: boolean) => void };

export function Check({ readOnly, onChange, ...box }: CheckProps) {
  return (
    <Checkbox disabled={readOnly} onChange={(event) => onChange(event.currentTarget.checked)} {...box} />
  );
}

type WholeProps = ComponentProps<typeof NumberField> & { min: number; max: number };

/** Reports only numbers within its limits, or null while it is empty. Of any other it says why not. */
export function Whole({ value, min, max, error, onChange, ...input }: WholeProps) {
  const [typed, setTyped] = useState<number | null>();
  const limits = { minimum: min, maximum: max, unit: input.unit };
  return (
    <NumberField
      allowDecimal={false}
      allowNegative={false}
      {...input}
      value={typed === undefined ? value : typed}
      error={limitError(typed, limits) ?? error}
      onBlur={() => setTyped(undefined)}
      onChange={(next) => {
        setTyped(next);
        if (!limitError(next, limits)) onChange(next);
      }}
    />
  );
}

type KeyOf<Values, Type> = { [Key in keyof Values]: Values[Key] extends Type ? Key : never }[keyof Values] &
  string;

/** An input for each field of a record of settings. `change` also gets the field's name, for merging undo steps. */
export function settingInputs<Values>(
  values: Values,
  change: (values: Values, key: string) => void,
  fixed: (key: keyof Values) => boolean,
) {
  const common = (key: keyof Values & string, label: string) => ({
    label,
    readOnly: fixed(key),
    onChange: (value: unknown) => value !== null && change({ ...values, [key]: value }, key),
  });
  return {
    choice: <Key extends KeyOf<Values, string>>(
      key: Key,
      label: string,
      labels: Record<Values[Key] & string, string>,
    ) => <Choice {...common(key, label)} labels={labels} value={values[key] as Values[Key] & string} />,
    check: (key: KeyOf<Values, boolean>, label: string, description?: string) => (
      <Check {...common(key, label)} description={description} checked={values[key] as boolean} />
    ),
    text: (key: KeyOf<Values, string>, label: string, placeholder?: string) => (
      <TextField {...common(key, label)} placeholder={placeholder} value={values[key] as string} />
    ),
    number: (key: KeyOf<Values, number>, label: string, more: Omit<WholeProps, "onChange">) => (
      <Whole {...common(key, label)} {...more} value={values[key] as number} />
    ),
  };
}
