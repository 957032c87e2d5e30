/** The columns of the lists of modules, parameters, steps and sequences. */
import { t } from "i18next";
import {
  type Cell,
  checkCell,
  type Field,
  isChecked,
  type Marks,
  numberText,
  parseNumber,
  parseWhole,
  pick,
  textWidth,
} from "@/grid";
import {
  type Module,
  type Parameter,
  type Port,
  renamePort,
  renameSequence,
  renameStep,
  type Sequence,
  type Step,
  swap,
  TYPES,
  type Unit,
} from "./model";

type Named = { name: string };

export const TAG_FIELDS = {
  output: t("Output"),
  feedback: t("Feedback"),
  automatic: t("In automatic"),
  interlocked: t("Interlocked"),
};
export const PARAMETER_TAGS = { input: t("Input"), setpoint: t("Setpoint tag") };

function maker<Row extends Named>(table: string, list: (unit: Unit) => Row[], marks: Marks) {
  type Key = keyof Row & string;
  function field<K extends Key>(
    key: K,
    title: string,
    width: number,
    show: (value: Row[K]) => Cell,
    read: (text: string) => unknown,
  ): Field<Row, Unit> {
    return {
      key,
      title,
      width,
      fit: true,
      cell: (row) => ({ ...show(row[key]), ...marks(`${table}:${row.name}/${key}`) }),
      write: (copy, index, text) => Object.assign(list(copy)[index] as Row, { [key]: read(text) }),
    };
  }
  const numeric = (
    key: Key,
    title: string,
    read: (text: string) => unknown,
    blank?: number,
  ): Field<Row, Unit> => ({
    ...field(
      key,
      title,
      Math.max(56, textWidth(title)),
      (value) => ({ text: value === blank ? "" : numberText(value as number) }),
      read,
    ),
    align: "end",
  });
  return {
    field,
    name: (title: string, rename: (copy: Unit, row: Row, name: string) => void): Field<Row, Unit> => ({
      key: "name",
      title,
      width: 170,
      fit: true,
      pinned: true,
      cell: ({ name }) => ({ text: name, ...marks(`${table}:${name}`) }),
      write: (copy, index, text) => rename(copy, list(copy)[index] as Row, text),
    }),
    place: {
      key: "place",
      title: t("Place"),
      hint: t("Where it is shown. Typing a place that is taken swaps the two."),
      width: 56,
      align: "end",
      cell: (_, index) => ({ text: String(index + 1), options: [] }),
      write: (copy, index, text) => swap(list(copy), index, parseWhole(text, 1)),
    } satisfies Field<Row, Unit>,
    text: (key: Key, title: string, width = 170, options?: string[]) =>
      field(key, title, width, (value) => ({ text: String(value), options }), String),
    whole: (key: Key, title: string) => numeric(key, title, (text) => parseWhole(text, 1)),
    /** An empty cell stands for `blank`. */
    number: (key: Key, title: string, blank: number | null, least?: number, parse = parseNumber) =>
      numeric(key, title, (text) => (text ? parse(text, least) : blank), blank === 0 ? 0 : undefined),
    check: (key: Key, title: string): Field<Row, Unit> => ({
      ...field(key, title, 66, (value) => checkCell(Boolean(value)), isChecked),
      align: "center",
    }),
  };
}

const tagColumns = <Row extends Port>(make: ReturnType<typeof maker<Row>>, titles: object, tags: string[]) =>
  Object.entries(titles).map(([key, title]) => make.text(key as keyof Row & string, title, 170, tags));

export function moduleFields(marks: Marks, tags: string[]): Field<Module, Unit>[] {
  const make = maker<Module>("port", (unit) => unit.modules, marks);
  return [
    make.name(t("Module"), renamePort),
    make.whole("port", t("Port")),
    make.text("description", t("Description"), 200),
    make.text("group", t("Group"), 100),
    ...tagColumns(make, TAG_FIELDS, tags),
  ];
}

export function parameterFields(
  unit: Unit,
  marks: Marks,
  tags: string[],
  units: string[],
): Field<Parameter, Unit>[] {
  const make = maker<Parameter>("port", (each) => each.parameters, marks);
  const modules = unit.modules.map(({ name }) => name);
  const typeOf = (text: string) => (/^(\d|10)$/.test(text) ? Number(text) : TYPES.indexOf(pick(TYPES, text)));
  return [
    make.name(t("Parameter"), renamePort),
    make.field("type", t("Type"), 150, (type) => ({ text: TYPES[type] ?? "", options: TYPES }), typeOf),
    make.field(
      "module",
      t("Module"),
      110,
      (text) => ({ text, options: modules }),
      (text) => text && pick(modules, text),
    ),
    make.text("unit", t("Unit of measure"), 70),
    make.number("low", t("Low limit"), null),
    make.number("high", t("High limit"), null),
    ...tagColumns(make, PARAMETER_TAGS, tags),
    make.number("increment", t("Increment"), 1),
    make.number("hysteresis", t("Hysteresis"), 1, 0),
    make.text("successor", t("Successor unit"), 140, units),
    make.text("description", t("Description"), 200),
    make.whole("port", t("Port")),
    make.whole("slot", t("Slot")),
    ...tagColumns(make, TAG_FIELDS, tags),
  ];
}

export function stepFields(marks: Marks): Field<Step, Unit>[] {
  const make = maker<Step>("step", (unit) => unit.steps, marks);
  return [
    make.name(t("Step"), renameStep),
    make.whole("number", t("No.")),
    make.number("minimum_s", t("Minimum time (s)"), null, 0),
    make.number("monitoring_s", t("Monitoring time (s)"), 0, 0),
    make.number("sync", t("Sync number"), 0, 0, parseWhole),
    make.text("request", t("Request to the operator"), 280),
    make.text("description", t("Description"), 200),
    make.check("hidden", t("Hidden")),
    make.place,
  ];
}

export function sequenceFields(
  marks: Marks,
  release: (sequence: Sequence) => string,
): Field<Sequence, Unit>[] {
  const make = maker<Sequence>("sequence", (unit) => unit.sequences, marks);
  return [
    make.name(t("Sequence"), renameSequence),
    make.whole("number", t("No.")),
    make.text("description", t("Description"), 280),
    make.check("hidden", t("Hidden")),
    make.place,
    {
      key: "release",
      title: t("As saved, against the release"),
      width: 210,
      cell: (sequence) => ({ text: release(sequence), readOnly: true, muted: true }),
    },
  ];
}
