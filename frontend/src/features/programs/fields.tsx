import { NumberInput, type NumberInputProps, Select, type SelectProps } from "@mantine/core";
import type { Finding } from "@/api";

type NumberProps = Omit<NumberInputProps, "value" | "onChange"> & {
  value: number | null;
  min: number;
  max: number;
  onChange: (value: number | null) => void;
};

/** Reports only whole numbers within its limits, or null while it is empty. */
export function Whole({ value, onChange, ...input }: NumberProps) {
  const fits = (given: number) => given >= input.min && given <= input.max;
  return (
    <NumberInput
      hideControls
      allowDecimal={false}
      allowNegative={false}
      value={value ?? ""}
      onChange={(given) => (given === "" ? onChange(null) : fits(Number(given)) && onChange(Number(given)))}
      {...input}
    />
  );
}

type ChoiceProps<Key extends string> = Omit<SelectProps, "value" | "onChange" | "data"> & {
  value: Key;
  labels: Record<Key, string>;
  onChange: (value: Key) => void;
};

export function Choice<Key extends string>({ labels, onChange, ...select }: ChoiceProps<Key>) {
  const data = Object.entries<string>(labels).map(([value, label]) => ({ value, label }));
  return (
    <Select
      allowDeselect={false}
      data={data}
      onChange={(value) => value && onChange(value as Key)}
      {...select}
    />
  );
}

export const faultOf = (findings: Finding[], element: string) =>
  findings.find((finding) => finding.element === element)?.message;
