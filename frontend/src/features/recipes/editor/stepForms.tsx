import { Button, Checkbox, Group, NativeSelect, Text } from "@mantine/core";
import { IconArrowDownRight } from "@tabler/icons-react";
import { t } from "i18next";
import { freshName } from "@/chart";
import { instanceAround, levelAt, members, overrideOf, pathOf } from "../model/levels";
import { type Block, elementName, type PhaseStep, type Settings } from "../model/types";
import { PhaseFacts } from "../PhaseFacts";
import { LEVELS, options } from "../words";
import type { FormProps } from "./ElementPane";
import { useEditing } from "./editing";
import { NameSelect, UnitSelect } from "./fields";
import { Durations, type Layer, Values } from "./Values";

/** A step's values are its own; within a template's instance, they are overrides that the instance keeps. */
export function useValueLayer(id: string, usual: Layer<Settings>): Layer<Settings> {
  const { recipe, level, readOnly, change } = useEditing();
  const instance = instanceAround(level);
  if (!instance || !members(level).some((each) => each.id === id)) return usual;
  const path = pathOf(level, id);
  const { own, replace } = overrideOf(recipe, instance, path);
  const untouched = members(levelAt(replace({}), level.path)).find((each) => each.id === id) as
    | PhaseStep
    | Block;
  return {
    inherited: untouched.settings,
    own,
    readOnly,
    onChange: (settings, typing) => change(replace(settings), `${path} ${typing}`),
  };
}

export function PhaseForm({ element, change, readOnly }: FormProps<PhaseStep>) {
  const { level, equipment, ...editing } = useEditing();
  const unit = element.unit || level.unit;
  const phase = equipment.phaseOf(element, level);
  const layer = useValueLayer(element.id, {
    inherited: {},
    own: element.settings,
    readOnly,
    onChange: (settings, typing) => change({ settings }, typing),
  });

  function choose(chosen: string) {
    const others = (level.body.matrix?.columns ?? level.body.elements).filter(
      (each) => each.id !== element.id,
    );
    const ownName = element.name && element.name.replace(/ \d+$/, "") !== element.phase;
    const name = ownName ? element.name : freshName(chosen, others.map(elementName));
    if (chosen !== element.phase)
      change({ phase: chosen, name, strategy: null, settings: {}, parameter_map: {} }, chosen);
  }

  return (
    <>
      <Group grow gap="xs" align="start">
        <UnitSelect
          inherited={level.unit}
          readOnly={readOnly}
          value={element.unit}
          onChange={(chosen) => change({ unit: chosen })}
        />
        <NameSelect
          label={t("Phase")}
          readOnly={readOnly}
          nothingFoundMessage={unit ? t("{{unit}} has no such phase.", { unit }) : t("Choose a unit first.")}
          names={equipment.phases(unit).map((each) => each.name)}
          value={element.phase}
          onChange={choose}
        />
      </Group>
      {!element.phase && element.imported_phase && (
        <Text c="dimmed">
          {t("The imported file calls it {{name}}. Map it to keep its values.", {
            name: element.imported_phase,
          })}
        </Text>
      )}
      {(phase?.strategy_tag || element.strategy) && (
        <NameSelect
          label={t("Control strategy")}
          description={t("Choosing one discards the values set here.")}
          readOnly={readOnly}
          clearable={!phase?.strategy_tag}
          names={phase?.strategies.map((each) => each.name) ?? []}
          value={element.strategy ?? ""}
          onChange={(strategy) => change({ strategy: strategy || null, settings: {} }, strategy)}
        />
      )}
      {phase && (
        <>
          <Values slots={equipment.offered(element, level)} {...layer} />
          <Durations
            phase={phase}
            inherited={{}}
            own={element.durations}
            readOnly={readOnly}
            onChange={(durations, typing) => change({ durations }, typing)}
          >
            <Checkbox
              label={t("A batch may change the minimum duration")}
              disabled={readOnly}
              checked={element.minimum_changeable}
              onChange={(event) => change({ minimum_changeable: event.currentTarget.checked })}
            />
          </Durations>
          <PhaseFacts
            phase={phase}
            slots={equipment.slots({ ...element, settings: { ...layer.inherited, ...layer.own } }, level)}
            equipment={equipment}
            live={equipment.candidates(unit).length === 1}
            changeableHere={(slot) => slot.free && !editing.readOnly}
          />
        </>
      )}
    </>
  );
}

export function OpenButton({ onClick }: { onClick: () => void }) {
  return (
    <Button variant="default" leftSection={<IconArrowDownRight size={15} />} onClick={onClick}>
      {t("Open its steps")}
    </Button>
  );
}

export function BlockForm({ element, change, readOnly }: FormProps<Block>) {
  const { level, place, equipment } = useEditing();
  const layer = useValueLayer(element.id, {
    inherited: {},
    own: element.settings,
    readOnly,
    onChange: (settings, typing) => change({ settings }, typing),
  });
  const overriding = Object.keys(element.overrides).length;
  return (
    <>
      <Group grow gap="xs" align="start">
        <NativeSelect
          label={t("Level")}
          disabled={readOnly || element.template !== null}
          data={options(LEVELS)}
          value={element.level}
          onChange={(event) => change({ level: event.currentTarget.value as Block["level"] })}
        />
        <UnitSelect
          inherited={level.unit}
          readOnly={readOnly}
          value={element.unit}
          onChange={(unit) => change({ unit })}
        />
      </Group>
      {element.unit && (
        <Text c="dimmed">
          {t("It holds {{unit}} from its beginning to its end.", { unit: element.unit })}
        </Text>
      )}
      {element.template && (
        <Text c="dimmed">
          {t(
            "An instance of the template {{name}}. Its structure changes there; its values can be overridden here.",
            { name: element.template },
          )}
        </Text>
      )}
      <Group gap="xs">
        <OpenButton onClick={() => place.open(element.id)} />
        {overriding > 0 && !readOnly && (
          <Button variant="default" onClick={() => change({ overrides: {} })}>
            {t("Reset the values of {{count}} steps", {
              count: overriding,
              defaultValue_one: "Reset the values of 1 step",
            })}
          </Button>
        )}
      </Group>
      <Values slots={equipment.offered(element, level)} {...layer} />
    </>
  );
}
