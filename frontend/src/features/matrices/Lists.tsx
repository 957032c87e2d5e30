import { Button, Text, TextInput } from "@mantine/core";
import { t } from "i18next";
import { useCallback, useMemo, useState } from "react";
import { type Schema, useAll, useGet } from "@/api";
import { versionUrl } from "@/documents/version";
import { type Unit as PlantUnit, UNITS, usePlantTags } from "@/features/plant/model";
import { TagPicker } from "@/features/plant/TagPicker";
import { applyEdits, changed, type Field, Grid, move, numberText, Pane, parseNumber, pick } from "@/grid";
import { FormDialog } from "@/ui";
import { wordsOf } from "./codes";
import {
  moduleFields,
  PARAMETER_TAGS,
  parameterFields,
  sequenceFields,
  stepFields,
  TAG_FIELDS,
} from "./fields";
import { ListView } from "./ListView";
import * as model from "./model";
import { isParameter, own, type Port, type Position, put, routesOf, type Unit } from "./model";
import { type ViewProps, widthFor } from "./parts";

export function useTagNames(): string[] {
  const tags = usePlantTags();
  return useMemo(() => tags?.map(({ name }) => name) ?? [], [tags]);
}

export function useUnitNames(): string[] {
  const units = useAll<PlantUnit>(UNITS, ["unit"]).data;
  return useMemo(() => units?.map(({ name }) => name) ?? [], [units]);
}

function useFocus(focus: string[] | undefined, rows: { name: string }[]) {
  const row = rows.findLastIndex(({ name }) => name === focus?.[0]);
  return useMemo(() => (focus && row >= 0 ? { row, column: focus[1] ?? "name" } : undefined), [focus, row]);
}

function TagPane({ unit, onChange, port }: Pick<ViewProps, "unit" | "onChange"> & { port: Port }) {
  const known = useTagNames();
  const titles = isParameter(port) ? { ...PARAMETER_TAGS, ...TAG_FIELDS } : TAG_FIELDS;
  const steps = unit.steps.filter((step) => own(step.commands, port.name)).map(({ name }) => name);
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
        {steps.length ? t("Commanded in {{steps}}.", { steps: steps.join(", ") }) : t("No step commands it.")}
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
      focus={useFocus(focus, view.unit.modules)}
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
      focus={useFocus(focus, view.unit.parameters)}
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
      focus={useFocus(focus, view.unit.steps)}
    />
  );
}

export function Sequences({ marks, focus, versionId, ...view }: ViewProps & { versionId?: number }) {
  const comparison = useGet<Schema<"Comparison">>(versionId ? versionUrl(versionId, "diff/") : null, [
    "version",
  ]).data;
  const columns = useMemo(() => {
    const elements = new Set(comparison?.changes.map((change) => change.element));
    return sequenceFields(marks, ({ name, positions }) => {
      if (!comparison?.against) return t("Never released");
      const own = [`sequence:${name}`, ...positions.map(({ step }) => `step:${step}`)];
      // Ports and settings are shared by all sequences.
      const shared = [...elements].some((element) => !element || element.startsWith("port:"));
      return shared || own.some((element) => elements.has(element)) ? t("Differs") : t("Matches");
    });
  }, [marks, comparison]);
  return (
    <ListView
      {...view}
      id="matrix-sequence-list"
      label={t("Sequences")}
      addLabel={t("Add sequence")}
      empty={t("A sequence is the order in which steps run. Add one.")}
      list={(unit) => unit.sequences}
      columns={columns}
      add={model.addSequence}
      remove={(copy, sequence) => copy.sequences.splice(copy.sequences.indexOf(sequence), 1)}
      focus={useFocus(focus, view.unit.sequences)}
    />
  );
}

/** The steps of one sequence in their order, with their setpoints. */
export function Positions({ marks, focus, route, ...view }: ViewProps & { route: string }) {
  const { unit } = view;
  const list = useCallback(
    (each: Unit) => routesOf(each).find(({ name }) => name === route)?.positions ?? [],
    [route],
  );
  const columns = useMemo((): Field<Position, Unit>[] => {
    const options = unit.steps.map(({ name }) => name);
    const steps = new Map(unit.steps.map((step) => [step.name, step]));
    const at = (copy: Unit, row: number) => list(copy)[row] as Position;
    return [
      {
        key: "position",
        title: t("Position"),
        width: 70,
        align: "end",
        pinned: true,
        cell: (_, row) => ({ text: String(row + 1), readOnly: true, muted: true }),
      },
      {
        key: "name",
        title: t("Step"),
        width: 200,
        pinned: true,
        cell: ({ step }, row) => ({ text: step, options, ...marks(`sequence:${route}/${row + 1}`) }),
        write: (copy, row, text) => Object.assign(at(copy, row), { step: pick(options, text) }),
      },
      ...unit.parameters.map(
        ({ name, unit: measure, type }): Field<Position, Unit> => ({
          key: `setpoint:${name}`,
          title: name,
          detail: measure || model.TYPES[type],
          width: widthFor(name, 100),
          align: "end",
          cell: ({ step, setpoints }, row) => {
            const code = own(steps.get(step)?.commands, name);
            const hint = code ? wordsOf(code) : t("The step has no command for this parameter.");
            return {
              text: numberText(own(setpoints, name)),
              hint,
              tone: code && "complete",
              muted: !code,
              ...marks(`sequence:${route}/${row + 1}/${name}`),
            };
          },
          write: (copy, row, text) =>
            put(at(copy, row).setpoints, name, text ? parseNumber(text) : undefined),
        }),
      ),
    ];
  }, [unit, marks, route, list]);
  return (
    <ListView
      {...view}
      id="matrix-positions"
      label={t("Positions of {{route}}", { route })}
      addLabel={t("Add position")}
      empty={t("It has no steps. Add a position, or click its steps together under Order.")}
      list={list}
      columns={columns}
      add={(copy) =>
        model.addPosition(list(copy), copy.steps[list(copy).length % copy.steps.length]?.name ?? "")
      }
      remove={(copy, position) => list(copy).splice(list(copy).indexOf(position), 1)}
      focus={useMemo(
        () => focus && { row: Number(focus[1] ?? 1) - 1, column: focus[2] ? `setpoint:${focus[2]}` : "name" },
        [focus],
      )}
      actions={({ rows }, attempt) => (
        <Button.Group>
          {[-10, -5, -1, 1, 5, 10].map((by) => (
            <Button
              key={by}
              variant="default"
              px={8}
              aria-label={
                by < 0
                  ? t("Move up by {{count}}", { count: -by })
                  : t("Move down by {{count}}", { count: by })
              }
              onClick={() => attempt((copy) => move(list(copy), rows, by))}
            >
              {by < 0 ? `↑${-by}` : `↓${by}`}
            </Button>
          ))}
        </Button.Group>
      )}
    />
  );
}

export function Translations({ unit, onChange }: ViewProps) {
  const [adding, setAdding] = useState(false);
  const texts = useMemo(() => model.textsOf(unit), [unit]);
  const columns = useMemo(
    (): Field<string, Unit>[] => [
      { key: "text", title: t("Text"), width: 300, pinned: true, cell: (text) => ({ text, readOnly: true }) },
      ...Object.entries(unit.translations).map(
        ([language, words]): Field<string, Unit> => ({
          key: `language:${language}`,
          title: language,
          width: 300,
          cell: (text) => ({
            text: own(words, text) ?? "",
            ...(!own(words, text) && { mark: "warning", hint: t("Not translated") }),
          }),
          write: (copy, row, text) =>
            put(copy.translations[language] ?? {}, texts[row] ?? "", text || undefined),
        }),
      ),
    ],
    [unit, texts],
  );
  return (
    <>
      <Grid
        id="matrix-translations"
        label={t("Translations")}
        rows={texts}
        columns={columns}
        onEdit={onChange && ((edits) => onChange(applyEdits(unit, columns, edits)))}
        help={t("Operators see names and requests in their own language, where it is given.")}
        actions={
          onChange && (
            <Button variant="default" onClick={() => setAdding(true)}>
              {t("Add language")}
            </Button>
          )
        }
      />
      {adding && (
        <FormDialog
          title={t("Add language")}
          submitLabel={t("Add")}
          initial={{ code: "" }}
          validate={({ code }) => ({
            code: /^[a-z]{2,3}$/.test(code) ? null : t("Give a code such as de or fr."),
          })}
          onSubmit={({ code }) => onChange?.({ ...unit, translations: { [code]: {}, ...unit.translations } })}
          onClose={() => setAdding(false)}
        >
          {(form) => <TextInput label={t("Language code")} data-autofocus {...form.getInputProps("code")} />}
        </FormDialog>
      )}
    </>
  );
}
