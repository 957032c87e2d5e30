import { Button, Group, NativeSelect, Stack, Text } from "@mantine/core";
import { IconBuildingFactory2, IconPlus, IconTrash } from "@tabler/icons-react";
import { t } from "i18next";
import { useState } from "react";
import { freshName } from "@/chart";
import { Empty, IconButton, Panel, RowsEditor, TextField, ValueInput } from "@/ui";
import { renameUnit } from "../model/rename";
import type { UnitNeed } from "../model/types";
import { options } from "../words";
import { useEditing } from "./editing";
import { NameSelect } from "./fields";
import { limitColumn } from "./Parameters";

type Demand = UnitNeed["demands"][number];

const CHOICES = {
  "first-free": t("The first free one"),
  creation: t("When the batch is created"),
  operator: t("By the operator, when it is needed"),
};

function Need({ need, index }: { need: UnitNeed; index: number }) {
  const { recipe, equipment, readOnly, change } = useEditing();
  const edit = (part: Partial<UnitNeed>, typing?: string) =>
    change({ ...recipe, units: recipe.units.with(index, { ...need, ...part }) }, typing);
  const ofClass = equipment.plant.units.filter((unit) => [unit.unit_class, ""].includes(need.unit_class));
  const attributes = Object.fromEntries(ofClass.flatMap((unit) => Object.entries(unit.attributes)));
  const typeOf = (name: string) =>
    (({ boolean: "binary", string: "string" }) as const)[typeof attributes[name] as "string"] ?? "numeric";
  const candidates = equipment.candidates(need.name).map((unit) => unit.name);
  const remove = (
    <IconButton
      label={t("Remove {{name}}", { name: need.name })}
      icon={IconTrash}
      onClick={() => change({ ...recipe, units: recipe.units.toSpliced(index, 1) })}
    />
  );
  return (
    <Panel title={need.name} actions={!readOnly && remove}>
      <Stack gap="sm" maw={760}>
        <Group grow gap="xs" align="start">
          <NeedName need={need} />
          <NameSelect
            label={t("Unit class")}
            clearable
            placeholder={t("Any")}
            readOnly={readOnly}
            names={equipment.plant.unit_classes.map((each) => each.name)}
            value={need.unit_class}
            onChange={(unit_class) => edit({ unit_class })}
          />
          <NativeSelect
            label={t("Chosen")}
            disabled={readOnly}
            data={options(CHOICES)}
            value={need.choice}
            onChange={(event) => edit({ choice: event.currentTarget.value as UnitNeed["choice"] })}
          />
        </Group>
        <RowsEditor<Demand>
          label={t("Demands on {{name}}", { name: need.name })}
          rows={need.demands}
          readOnly={readOnly}
          empty={t("No demands on its attributes.")}
          addLabel={t("Add demand")}
          create={() => ({
            attribute: Object.keys(attributes)[0] ?? "",
            minimum: null,
            maximum: null,
            equals: null,
          })}
          onChange={(demands, typing) => edit({ demands }, typing)}
          columns={[
            {
              title: t("Attribute"),
              render: (row, set, field) => (
                <NameSelect
                  {...field}
                  names={Object.keys(attributes)}
                  value={row.attribute}
                  onChange={(attribute) => set({ attribute, equals: null })}
                />
              ),
            },
            limitColumn("minimum", t("At least")),
            limitColumn("maximum", t("At most")),
            {
              title: t("Equal to"),
              width: 160,
              render: (row, set, field) => (
                <ValueInput
                  {...field}
                  type={typeOf(row.attribute)}
                  value={row.equals}
                  onChange={(equals) => set({ equals: equals === "" ? null : equals })}
                />
              ),
            },
          ]}
        />
        <Text c={candidates.length > 0 ? "dimmed" : "var(--pl-error)"}>
          {candidates.length > 0
            ? t("These units fit: {{units}}.", { units: candidates.join(", ") })
            : t("No unit of the plant fits.")}
        </Text>
      </Stack>
    </Panel>
  );
}

/** Takes effect on leaving the field, since a name passed through while typing could be another unit's. */
function NeedName({ need }: { need: UnitNeed }) {
  const { recipe, equipment, readOnly, change } = useEditing();
  const [typed, setTyped] = useState<string | null>(null);
  const name = (typed ?? need.name).trim();
  const taken =
    name !== need.name && [...recipe.units, ...equipment.plant.units].some((each) => each.name === name);
  const error = name === "" ? t("Give a name.") : taken && t("Another unit has this name.");
  function commit() {
    if (error) return;
    if (name !== need.name) change(renameUnit(recipe, need.name, name));
    setTyped(null);
  }
  return (
    <TextField
      label={t("Name in this recipe")}
      maxLength={256}
      readOnly={readOnly}
      error={error}
      value={typed ?? need.name}
      onChange={setTyped}
      onBlur={commit}
      onKeyDown={(event) => event.key === "Enter" && commit()}
    />
  );
}

export function UnitNeeds() {
  const { recipe, readOnly, change } = useEditing();
  const name = freshName(
    t("Unit"),
    recipe.units.map((each) => each.name),
    "",
  );
  const add = !readOnly && (
    <Button
      variant="default"
      leftSection={<IconPlus size={14} />}
      onClick={() =>
        change({
          ...recipe,
          units: [...recipe.units, { name, unit_class: "", demands: [], choice: "first-free", foreign: {} }],
        })
      }
    >
      {t("Ask for a unit by class")}
    </Button>
  );
  if (recipe.units.length === 0) {
    return (
      <Panel>
        <Empty icon={IconBuildingFactory2} title={t("The steps name their units directly")} action={add}>
          {t(
            "Ask for a unit by its class instead, such as any reactor of at least 500 l, and one recipe runs on all that fit.",
          )}
        </Empty>
      </Panel>
    );
  }
  return (
    <Stack gap="sm">
      {recipe.units.map((need, index) => (
        <Need key={index} need={need} index={index} />
      ))}
      <div>{add}</div>
    </Stack>
  );
}
