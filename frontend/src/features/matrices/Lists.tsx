/** The lists of modules, parameters and steps. */
import { Text } from "@mantine/core";
import { t } from "i18next";
import { useMemo } from "react";
import { TagPicker } from "@/features/plant/TagPicker";
import { changed, Pane } from "@/grid";
import { moduleFields, PARAMETER_TAGS, parameterFields, stepFields, TAG_FIELDS } from "./fields";
import { ListView, useFoundCell } from "./ListView";
import * as model from "./model";
import { isParameter, own, type Port } from "./model";
import { useTagNames, useUnitNames } from "./names";
import type { ViewProps } from "./parts";

const NAMED = 8;

function TagPane({ unit, onChange, port }: Pick<ViewProps, "unit" | "onChange"> & { port: Port }) {
  const known = useTagNames();
  const titles = isParameter(port) ? { ...PARAMETER_TAGS, ...TAG_FIELDS } : TAG_FIELDS;
  const steps = unit.steps.filter((step) => own(step.commands, port.name)).map(({ name }) => name);
  const named =
    steps.length > NAMED
      ? `${steps.slice(0, NAMED).join(", ")} (+${steps.length - NAMED})`
      : steps.join(", ");
  const bind = (key: string, tag: string) =>
    onChange?.(
      changed(unit, (copy) =>
        Object.assign(model.portsOf(copy).find(({ name }) => name === port.name) ?? {}, { [key]: tag }),
      ),
    );
  return (
    <Pane title={port.name} width={280}>
      {Object.entries(titles).map(([key, title]) => {
        const reference = String(port[key as keyof Port]);
        return (
          <TagPicker
            key={`${port.name}/${key}`}
            label={title}
            type={key === "input" ? "ANY" : key === "setpoint" ? "numeric" : "BOOL"}
            writable={key === "output" || key === "setpoint"}
            disabled={!onChange}
            placeholder={reference || t("Choose a tag")}
            value={known.includes(reference) ? reference : null}
            onChange={(tag) => bind(key, tag ?? "")}
          />
        );
      })}
      <Text c="dimmed">
        {steps.length
          ? t("Commanded in {{steps}}.", { steps: named })
          : t("No step commands it yet. Click its cells under Matrix.")}
      </Text>
    </Pane>
  );
}

export function Modules({ marks, focus, ...view }: ViewProps) {
  const tags = useTagNames();
  return (
    <ListView
      {...view}
      id="matrix-modules"
      label={t("Modules")}
      addLabel={t("Add module")}
      empty={t("A module is a valve or a motor. Add one, or paste a list from a spreadsheet.")}
      list={(unit) => unit.modules}
      columns={useMemo(() => moduleFields(marks, tags), [marks, tags])}
      add={model.addModule}
      remove={model.deletePort}
      focus={useFoundCell(focus, view.unit.modules)}
      pane={(port) => <TagPane {...view} port={port} />}
    />
  );
}

export function Parameters({ marks, focus, ...view }: ViewProps) {
  const [tags, units] = [useTagNames(), useUnitNames()];
  return (
    <ListView
      {...view}
      id="matrix-parameters"
      label={t("Parameters")}
      addLabel={t("Add parameter")}
      empty={t("A parameter is a timer, a counter or a measured value that a step can wait for.")}
      list={(unit) => unit.parameters}
      columns={useMemo(() => parameterFields(view.unit, marks, tags, units), [view.unit, marks, tags, units])}
      add={model.addParameter}
      remove={model.deletePort}
      focus={useFoundCell(focus, view.unit.parameters)}
      pane={(port) => <TagPane {...view} port={port} />}
    />
  );
}

export function Steps({ marks, focus, ...view }: ViewProps) {
  return (
    <ListView
      {...view}
      id="matrix-steps"
      label={t("Steps")}
      addLabel={t("Add step")}
      empty={t("Add the first step.")}
      list={(unit) => unit.steps}
      columns={useMemo(() => stepFields(marks), [marks])}
      add={model.addStep}
      remove={model.deleteStep}
      focus={useFoundCell(focus, view.unit.steps)}
    />
  );
}
