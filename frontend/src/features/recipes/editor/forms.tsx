/** The properties of the elements that need no equipment phase. */
import { Autocomplete, Checkbox, Code, Group, NativeSelect, TagsInput, Text } from "@mantine/core";
import { t } from "i18next";
import { DATA_TYPES, type DataType, Facts, NumberField, TextField } from "@/ui";
import { INHERIT } from "../model/create";
import type { Slot } from "../model/equipment";
import { everyMember, topLevel } from "../model/levels";
import { type ElementOf, withKey } from "../model/types";
import { ALLOCATIONS, options } from "../words";
import type { FormProps } from "./ElementPane";
import { useEditing } from "./editing";
import { Expression, LongText } from "./fields";
import { SettingField } from "./Values";

export function TransitionForm({ element, change, readOnly }: FormProps<ElementOf<"transition">>) {
  const operands = Object.entries(element.operands).map(
    ([name, { element: step, tag }]): [string, string] => [name, `${step}.${tag ?? "Complete"}`],
  );
  return (
    <>
      <Expression
        label={t("Condition")}
        description={t("Structured Text, such as Heat.Temperature >= 60. An empty one passes at once.")}
        minLines={2}
        readOnly={readOnly}
        value={element.condition}
        onChange={(condition) => change({ condition })}
      />
      <Facts
        rows={[
          [t("As imported"), element.untranslated && <Code key="text">{element.untranslated}</Code>],
          ...operands,
        ]}
      />
    </>
  );
}

export function AllocationForm({ element, change, readOnly }: FormProps<ElementOf<"allocation">>) {
  const { recipe } = useEditing();
  const used = everyMember(topLevel(recipe)).map(({ element: each, level }) =>
    each.type === "phase" || each.type === "block" ? each.unit || level.unit : "",
  );
  const units = [
    ...new Set([...recipe.units.map((need) => need.name), ...used, ...Object.keys(element.actions)]),
  ].filter(Boolean);
  if (units.length === 0)
    return <Text c="dimmed">{t("The units that the recipe's phases use will be listed here.")}</Text>;
  return units.map((unit) => (
    <NativeSelect
      key={unit}
      label={unit}
      disabled={readOnly}
      data={options({ "": t("No action"), ...ALLOCATIONS })}
      value={element.actions[unit] ?? ""}
      onChange={(event) =>
        change(
          {
            actions: withKey(
              element.actions,
              unit,
              (event.currentTarget.value || null) as keyof typeof ALLOCATIONS | null,
            ),
          },
          unit,
        )
      }
    />
  ));
}

function SecondPerson({ element, change, readOnly }: FormProps<{ second_person: boolean }>) {
  return (
    <Checkbox
      label={t("A second person must confirm it")}
      disabled={readOnly}
      checked={element.second_person}
      onChange={(event) => change({ second_person: event.currentTarget.checked })}
    />
  );
}

export function PromptForm(props: FormProps<ElementOf<"prompt">>) {
  const { element, change, readOnly } = props;
  const numeric = element.value_type === "numeric" || element.value_type === "duration";
  return (
    <>
      <LongText
        label={t("Question")}
        readOnly={readOnly}
        value={element.text}
        onChange={(text) => change({ text })}
      />
      <NativeSelect
        label={t("Answer")}
        disabled={readOnly}
        data={DATA_TYPES}
        value={element.value_type}
        onChange={(event) =>
          change({
            value_type: event.currentTarget.value as DataType,
            choices: [],
            minimum: null,
            maximum: null,
            unit: "",
          })
        }
      />
      {numeric && (
        <Group grow gap="xs" align="start">
          <NumberField
            label={t("Minimum")}
            readOnly={readOnly}
            value={element.minimum}
            onChange={(minimum) => change({ minimum })}
          />
          <NumberField
            label={t("Maximum")}
            readOnly={readOnly}
            value={element.maximum}
            onChange={(maximum) => change({ maximum })}
          />
          <TextField
            label={t("Measured in")}
            readOnly={readOnly}
            value={element.unit}
            onChange={(unit) => change({ unit })}
          />
        </Group>
      )}
      {element.value_type === "string" && (
        <TagsInput
          label={t("Choices")}
          description={t("With none, any text is taken.")}
          readOnly={readOnly}
          value={element.choices}
          onChange={(choices) => change({ choices })}
        />
      )}
      <SecondPerson {...props} />
    </>
  );
}

export function AdditionForm(props: FormProps<ElementOf<"addition">>) {
  const { element, change, readOnly } = props;
  const { equipment, level } = useEditing();
  const [slot] = equipment.offered(element, level) as [Slot];
  return (
    <>
      <TextField
        label={t("Material")}
        placeholder={t("That of the amount's parameter")}
        readOnly={readOnly}
        value={element.material}
        onChange={(material) => change({ material })}
      />
      <SettingField
        slot={slot}
        label={t("Amount")}
        own={element.amount}
        readOnly={readOnly}
        onChange={(amount) => change({ amount: amount ?? INHERIT })}
      />
      <Group grow gap="xs" align="start">
        <TextField
          label={t("Measured in")}
          readOnly={readOnly}
          value={element.unit}
          onChange={(unit) => change({ unit })}
        />
        <NumberField
          label={t("Tolerance")}
          unit="%"
          allowNegative={false}
          readOnly={readOnly}
          value={element.tolerance_percent}
          onChange={(tolerance_percent) => change({ tolerance_percent })}
        />
      </Group>
      <LongText
        label={t("Instruction")}
        readOnly={readOnly}
        value={element.text}
        onChange={(text) => change({ text })}
      />
      <SecondPerson {...props} />
    </>
  );
}

export function TimerForm({ element, change, readOnly }: FormProps<ElementOf<"timer">>) {
  const { equipment, level } = useEditing();
  const [slot] = equipment.offered(element, level) as [Slot];
  return (
    <>
      <SettingField
        slot={slot}
        label={t("Duration")}
        own={element.duration}
        readOnly={readOnly}
        onChange={(duration) => change({ duration: duration ?? INHERIT })}
      />
      <Checkbox
        label={t("It runs on while paused or held")}
        disabled={readOnly}
        checked={element.runs_while_held}
        onChange={(event) => change({ runs_while_held: event.currentTarget.checked })}
      />
    </>
  );
}

export function SyncForm({ element, change, readOnly }: FormProps<ElementOf<"sync">>) {
  const { recipe } = useEditing();
  const groups = everyMember(topLevel(recipe)).flatMap(({ element: each }) =>
    each.type === "sync" && each.group && each.id !== element.id ? each.group : [],
  );
  return (
    <Autocomplete
      label={t("Group")}
      description={t(
        "It waits until every synchronisation of this group is reached, in whichever unit procedure.",
      )}
      readOnly={readOnly}
      data={[...new Set(groups)]}
      value={element.group}
      onChange={(group) => change({ group })}
    />
  );
}
