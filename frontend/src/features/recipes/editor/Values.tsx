import { Checkbox, Group, Stack, Text } from "@mantine/core";
import { IconAdjustmentsHorizontal, IconArrowBackUp, IconMathFunction } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import {
  formatLimits,
  formatNumber,
  formatTyped,
  IconButton,
  limitError,
  Mark,
  NumberField,
  Section,
  ValueInput,
} from "@/ui";
import { joined } from "../graph";
import { INHERIT } from "../model/create";
import { overridden, type Slot } from "../model/equipment";
import { type Phase, type Setting, type Settings, withKey } from "../model/types";
import { DURATIONS } from "../words";
import { Expression } from "./fields";

interface FieldProps {
  slot: Slot;
  label?: string;
  /** What the level above sets: a matrix column, or a template. */
  inherited?: Setting;
  own?: Setting;
  /** Null resets it to the level above. */
  onChange: (setting: Setting | null) => void;
  readOnly: boolean;
}

const sameSetting = (a: Setting, b: Setting) =>
  (Object.keys(INHERIT) as (keyof Setting)[]).every((key) => a[key] === b[key]);

/** One value. What it inherits stands greyed in the empty input; what differs from that can be reset. */
export function SettingField({
  slot,
  label = slot.name,
  inherited = INHERIT,
  own,
  onChange,
  ...props
}: FieldProps) {
  const readOnly = props.readOnly || !slot.free;
  const current = own ?? inherited;
  const effective = overridden(slot, current);
  const [wantsExpression, setWantsExpression] = useState(false);
  const [expanded, setExpanded] = useState(false);
  const asExpression = wantsExpression || current.expression !== "";
  const above = own ? slot : overridden(slot, inherited);
  const hasAbove = slot.value !== null || !sameSetting(inherited, INHERIT);

  function change(part: Partial<Setting>) {
    const next = { ...current, ...part };
    onChange(
      sameSetting({ ...next, value: next.value ?? inherited.value }, inherited) && next.value === null
        ? null
        : next,
    );
  }
  function reset() {
    setWantsExpression(false);
    onChange(null);
  }
  const limit = (key: "minimum" | "maximum", name: string) => (
    <NumberField
      label={name}
      readOnly={readOnly || !slot.limitsFree}
      placeholder={formatNumber(slot[key])}
      value={current[key]}
      onChange={(value) => change({ [key]: value })}
    />
  );
  const pressed = (on: boolean) => ({
    size: 24,
    "aria-pressed": on,
    ...(on && { variant: "light", color: "steel" }),
  });

  return (
    <Stack gap={2} role="group" aria-label={t("Value {{name}}", { name: label })}>
      <Group gap={4} wrap="nowrap" mih={24}>
        <Text size="xs" fw={500} truncate title={slot.description}>
          {label}
        </Text>
        {own && hasAbove && <Mark tone="complete">{t("Overridden")}</Mark>}
        <Group gap={0} ml="auto" wrap="nowrap">
          {own && !readOnly && (
            <IconButton
              size={24}
              label={t("Reset {{name}}", { name: label })}
              icon={IconArrowBackUp}
              onClick={reset}
            />
          )}
          {!readOnly && (
            <IconButton
              {...pressed(asExpression)}
              label={t("Take {{name}} from a parameter or an expression", { name: label })}
              icon={IconMathFunction}
              onClick={() => {
                setWantsExpression(!asExpression);
                if (current.expression) change({ expression: "" });
              }}
            />
          )}
          {!readOnly && (
            <IconButton
              {...pressed(expanded)}
              label={t("Limits and changes of {{name}}", { name: label })}
              icon={IconAdjustmentsHorizontal}
              onClick={() => setExpanded(!expanded)}
            />
          )}
        </Group>
      </Group>
      {asExpression ? (
        <Expression
          label={label}
          hideLabel
          readOnly={readOnly}
          value={current.expression}
          onChange={(expression) => {
            setWantsExpression(true);
            change({ expression });
          }}
        />
      ) : (
        <ValueInput
          aria-label={label}
          type={slot.type}
          toggle={slot.toggle}
          unit={slot.unit}
          minimum={effective.minimum}
          maximum={effective.maximum}
          readOnly={readOnly}
          placeholder={
            above.value === null
              ? ""
              : formatTyped(above.value, slot.type === "duration" ? "numeric" : slot.type)
          }
          value={own?.value}
          onChange={(value) => change({ value })}
        />
      )}
      <Text size="xs" c="dimmed">
        {joined(
          !limitError(own?.value, effective) && formatLimits(effective),
          !slot.free && t("fixed by engineering"),
          effective.changeable && t("changeable in a batch"),
        )}
      </Text>
      {expanded && (
        <Stack gap="xs" pt={4}>
          {(slot.type === "numeric" || slot.type === "duration") && (
            <Group grow gap="xs">
              {limit("minimum", t("Minimum"))}
              {limit("maximum", t("Maximum"))}
            </Group>
          )}
          <Checkbox
            label={t("Changeable in a batch")}
            checked={current.changeable}
            onChange={(event) => change({ changeable: event.currentTarget.checked })}
          />
        </Stack>
      )}
    </Stack>
  );
}

export interface Layer<Held> {
  inherited: Held;
  own: Held;
  onChange: (own: Held, typing: string) => void;
  readOnly: boolean;
}

export function Values({ slots, inherited, own, onChange, readOnly }: Layer<Settings> & { slots: Slot[] }) {
  // Engineering may have dropped a tag, or fixed it, since the recipe set it.
  const orphans = Object.keys(own).filter((name) => !slots.some((slot) => slot.name === name && slot.free));
  if (slots.length + orphans.length === 0) return null;
  return (
    <Section title={t("Values")}>
      {slots.map((slot) => (
        <SettingField
          key={slot.name}
          slot={slot}
          inherited={inherited[slot.name]}
          own={slot.free ? own[slot.name] : undefined}
          readOnly={readOnly}
          onChange={(setting) => onChange(withKey(own, slot.name, setting), slot.name)}
        />
      ))}
      {orphans.map((name) => (
        <Group key={name} justify="space-between" wrap="nowrap">
          <Text c="dimmed">{t("{{name}} is set here, but not offered.", { name })}</Text>
          {!readOnly && (
            <IconButton
              label={t("Reset {{name}}", { name })}
              icon={IconArrowBackUp}
              onClick={() => onChange(withKey(own, name, null), name)}
            />
          )}
        </Group>
      ))}
    </Section>
  );
}

export function Durations({
  phase,
  inherited,
  own,
  onChange,
  readOnly,
  children,
}: Layer<Record<string, number>> & { phase: Phase; children?: React.ReactNode }) {
  return (
    <Section title={t("Durations")}>
      <div style={{ display: "grid", gridTemplateColumns: "1fr 1fr", gap: 8, alignItems: "end" }}>
        {Object.entries(DURATIONS).map(([key, label]) => {
          const above = inherited[key] ?? phase.durations[key as keyof typeof DURATIONS];
          return (
            <NumberField
              key={key}
              label={label}
              unit="s"
              allowNegative={false}
              readOnly={readOnly}
              placeholder={above ? formatNumber(above) : t("Off")}
              value={own[key]}
              onChange={(value) => onChange(withKey(own, key, value), key)}
            />
          );
        })}
      </div>
      {children}
    </Section>
  );
}
