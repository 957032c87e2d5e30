import { Anchor, Group, Select, Text, TextInput } from "@mantine/core";
import { IconArrowRight } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import type { Schema } from "@/api";
import type { PhaseTag } from "@/features/plant/model";
import { formatValue, Mark } from "@/ui";
import classes from "./imports.module.css";

export type Step = Schema<"ImportedStep">;
export type Choice = Required<Schema<"MappingChoice">>;
type Unit = Schema<"Core_Unit">;
type Parameter = Step["parameters"][number];

const NEW = "\0new";
const MINIMUM = "@minimum";
const FEW = 8;
const numeric = (type: string) => (type === "duration" ? "numeric" : type);
const unitOf = (tag: PhaseTag) => (tag.type === "duration" ? "s" : tag.unit);

function fits(parameter: Parameter, tag: PhaseTag): boolean {
  return (
    numeric(parameter.type) === numeric(tag.type) &&
    (parameter.report || (tag.kind !== "return" && tag.changeable))
  );
}

interface Props {
  step: Step;
  choice: Choice;
  units: Unit[];
  suggested: boolean;
  mayCreate: boolean;
  error?: string;
  /** How many other steps have the same unit and phase in the file, and another mapping. */
  alike: number;
  onChange: (choice: Choice) => void;
  /** The unit or the phase is another, so the parameters need new suggestions. */
  onPlace: (choice: Choice) => void;
  onCopy: () => void;
}

export function StepRow({
  step,
  choice,
  units,
  suggested,
  mayCreate,
  error,
  alike,
  onChange,
  onPlace,
  onCopy,
}: Props) {
  const [all, setAll] = useState(false);
  const [newUnit, setNewUnit] = useState(false);
  const unit = units.find((each) => each.name === choice.unit);
  const phase = choice.create ? undefined : unit?.phases.find((each) => each.name === choice.phase);
  const typedUnit = newUnit || (choice.create && !unit);
  const offer = (names: string[], label: string) => [
    ...names.map((value) => ({ value, label: value })),
    ...(mayCreate ? [{ value: NEW, label }] : []),
  ];
  const created = { ...choice, phase: step.new_phase, create: true, parameters: {}, strategy: null };

  function chooseUnit(name: string | null) {
    setNewUnit(name === NEW);
    if (name === NEW) return onChange({ ...created, unit: step.unit });
    const has = units.find((each) => each.name === name)?.phases.some((each) => each.name === choice.phase);
    const keep = has || (choice.create && name !== null);
    const next = {
      ...choice,
      unit: name ?? "",
      phase: keep ? choice.phase : "",
      create: choice.create && !has && name !== null,
    };
    (has && !choice.create ? onChange : onPlace)(next);
  }

  const shown = all ? step.parameters : step.parameters.slice(0, FEW);
  return (
    // biome-ignore lint/a11y/useSemanticElements: a fieldset cannot be laid out as this row.
    <div className={classes.row} role="group" aria-label={step.name}>
      <div className={classes.step}>
        <div>
          <Text fw={600}>{step.name}</Text>
          <Text size="xs" c="dimmed">
            {[step.blocks.join(" › "), step.unit, step.phase !== step.name && step.phase]
              .filter(Boolean)
              .join(" · ")}
          </Text>
        </div>
        <IconArrowRight size={16} className={classes.arrow} aria-hidden />
        <Select
          aria-label={t("Unit")}
          placeholder={t("Choose a unit")}
          searchable
          data={offer(
            units.map((each) => each.name),
            t("New unit…"),
          )}
          value={typedUnit ? NEW : choice.unit || null}
          onChange={chooseUnit}
        />
        <Select
          aria-label={t("Phase")}
          placeholder={t("Choose a phase")}
          searchable
          disabled={!unit || typedUnit}
          data={offer(unit?.phases.map((each) => each.name) ?? [], t("New phase…"))}
          value={choice.create ? NEW : choice.phase || null}
          onChange={(name) =>
            name === NEW
              ? onChange(created)
              : onPlace({ ...choice, phase: name ?? "", create: false, strategy: null })
          }
        />
        <Group gap={6}>
          {suggested && <Mark>{t("Suggested")}</Mark>}
          {!choice.phase && <Mark tone="warning">{t("Not mapped")}</Mark>}
          {choice.phase && alike > 0 && (
            <Anchor component="button" type="button" size="xs" ta="left" onClick={onCopy}>
              {t("Use for {{count}} alike", { count: alike })}
            </Anchor>
          )}
        </Group>
      </div>
      {choice.create && (
        <div className={classes.parameter}>
          <Text size="xs" c="dimmed">
            {t(
              "It gets a tag in memory for each parameter, and waits for its tag Done. Bind them to the PLC afterwards.",
            )}
          </Text>
          <span />
          {typedUnit ? (
            <TextInput
              aria-label={t("Name of the new unit")}
              value={choice.unit}
              onChange={(event) => onChange({ ...choice, unit: event.currentTarget.value })}
            />
          ) : (
            <span />
          )}
          <TextInput
            aria-label={t("Name of the new phase")}
            value={choice.phase}
            onChange={(event) => onChange({ ...choice, phase: event.currentTarget.value })}
          />
        </div>
      )}
      {phase?.strategy_tag && (
        <div className={classes.parameter}>
          <Text>{t("Control strategy")}</Text>
          <span />
          <span />
          <Select
            aria-label={t("Control strategy")}
            data={phase.strategies.map((each) => each.name)}
            value={choice.strategy}
            onChange={(strategy) => onChange({ ...choice, strategy })}
          />
        </div>
      )}
      {phase &&
        shown.map((parameter) => {
          const target = choice.parameters[parameter.name] || null;
          const tag = phase.tags.find((each) => each.name === target);
          const tags = phase.tags.filter((each) => fits(parameter, each) && each.name !== phase.strategy_tag);
          const differs = tag && unitOf(tag) && parameter.unit && unitOf(tag) !== parameter.unit;
          return (
            <div key={parameter.name} className={classes.parameter}>
              <Text>
                {parameter.name}{" "}
                <Text span c="dimmed">
                  {parameter.report
                    ? t("read by a condition")
                    : `= ${parameter.value === null ? parameter.expression : formatValue(parameter.value)} ${parameter.unit}`}
                </Text>
              </Text>
              <IconArrowRight size={14} className={classes.arrow} aria-hidden />
              <span />
              <Select
                aria-label={t("Tag for {{name}}", { name: parameter.name })}
                placeholder={t("Not used")}
                clearable
                clearButtonProps={{ "aria-label": t("Do not use it") }}
                data={[
                  ...tags.map((each) => ({
                    value: each.name,
                    label: unitOf(each) ? `${each.name} (${unitOf(each)})` : each.name,
                  })),
                  ...(parameter.type === "duration"
                    ? [{ value: MINIMUM, label: t("The step's minimum duration") }]
                    : []),
                ]}
                value={target}
                onChange={(name) =>
                  onChange({ ...choice, parameters: { ...choice.parameters, [parameter.name]: name ?? "" } })
                }
              />
              <Text size="xs" c="dimmed">
                {differs &&
                  t("From {{from}} to {{to}}: check the value afterwards.", {
                    from: parameter.unit,
                    to: unitOf(tag),
                  })}
              </Text>
            </div>
          );
        })}
      {phase && shown.length < step.parameters.length && (
        <Anchor component="button" type="button" size="xs" ta="left" pl={16} onClick={() => setAll(true)}>
          {t("Show all {{count}} parameters", { count: step.parameters.length })}
        </Anchor>
      )}
      {error && (
        <Text role="alert" c="var(--pl-error)">
          {error}
        </Text>
      )}
    </div>
  );
}
