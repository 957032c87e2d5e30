import { Checkbox, NativeSelect } from "@mantine/core";
import { t } from "i18next";
import { freshName } from "@/chart";
import {
  DATA_TYPES,
  type DataType,
  NumberField,
  type RowColumn,
  RowsEditor,
  TextField,
  ValueInput,
} from "@/ui";
import type { Parameter, Procedure } from "../model/types";
import { useEditing } from "./editing";
import { Expression } from "./fields";

type Keys<Row, Held> = { [Key in keyof Row]: Row[Key] extends Held ? Key : never }[keyof Row];

export function textColumn<Row>(key: Keys<Row, string>, title: string, width?: number): RowColumn<Row> {
  return {
    title,
    width,
    render: (row, change, field) => (
      <TextField
        {...field}
        miw={width ? Math.min(width, 110) : 140}
        value={row[key] as string}
        onChange={(text) => change({ [key]: text } as Partial<Row>)}
      />
    ),
  };
}

export function limitColumn<Row>(key: Keys<Row, number | null>, title: string): RowColumn<Row> {
  return {
    title,
    width: 90,
    render: (row, change, field) => (
      <NumberField
        {...field}
        miw={60}
        value={row[key] as number | null}
        onChange={(limit) => change({ [key]: limit } as Partial<Row>)}
      />
    ),
  };
}

function checkColumn(key: Keys<Parameter, boolean>, title: string): RowColumn<Parameter> {
  return {
    title,
    width: 86,
    render: (row, change, { readOnly, ...field }) => (
      <Checkbox
        {...field}
        mt={7}
        disabled={readOnly}
        checked={row[key]}
        onChange={(event) => change({ [key]: event.currentTarget.checked })}
      />
    ),
  };
}

const PARAMETER_COLUMNS: RowColumn<Parameter>[] = [
  textColumn("name", t("Name"), 170),
  {
    title: t("Type"),
    width: 110,
    render: (row, change, { readOnly, ...field }) => (
      <NativeSelect
        {...field}
        miw={96}
        disabled={readOnly}
        data={DATA_TYPES}
        value={row.type}
        onChange={(event) => change({ type: event.currentTarget.value as DataType, value: null })}
      />
    ),
  },
  {
    title: t("Value"),
    width: 130,
    render: ({ type, value, minimum, maximum }, change, field) => (
      <ValueInput
        {...field}
        {...{ type, value, minimum, maximum }}
        onChange={(next) => change({ value: next })}
      />
    ),
  },
  textColumn("unit", t("Measured in"), 96),
  limitColumn("minimum", t("Minimum")),
  limitColumn("maximum", t("Maximum")),
  textColumn("material", t("Material"), 150),
  textColumn("description", t("Description")),
  checkColumn("changeable", t("Set by batch")),
  checkColumn("reason_required", t("Needs a reason")),
];

export function Parameters() {
  const { level, fixed, setBody } = useEditing();
  const { body } = level;
  const name = freshName(
    "Parameter",
    body.parameters.map((each) => each.name),
    "",
  );
  return (
    <RowsEditor<Parameter>
      label={t("Parameters")}
      rows={body.parameters}
      columns={PARAMETER_COLUMNS}
      readOnly={fixed}
      ordered
      empty={
        level.block
          ? t("A parameter takes its value from the level above. The steps in here use it by its name.")
          : t("A parameter takes its value from a formula or a batch. Steps use it by its name.")
      }
      addLabel={t("Add parameter")}
      create={() => ({
        name,
        description: "",
        type: "numeric",
        value: null,
        unit: "",
        minimum: null,
        maximum: null,
        changeable: false,
        reason_required: false,
        material: "",
        foreign: {},
      })}
      onChange={(parameters, typing) => setBody({ ...body, parameters }, typing)}
    />
  );
}

type Report = Procedure["reports"][number];

const REPORT_COLUMNS: RowColumn<Report>[] = [
  textColumn("name", t("Name"), 170),
  {
    title: t("Expression"),
    width: "40%",
    render: (row, change, field) => (
      <Expression
        label={field["aria-label"]}
        hideLabel
        readOnly={field.readOnly}
        value={row.expression}
        onChange={(expression) => change({ expression })}
      />
    ),
  },
  textColumn("unit", t("Measured in"), 96),
  textColumn("description", t("Description")),
];

export function Reports() {
  const { level, fixed, setBody } = useEditing();
  const { body } = level;
  return (
    <RowsEditor<Report>
      label={t("Reports")}
      rows={body.reports}
      columns={REPORT_COLUMNS}
      readOnly={fixed}
      empty={t(
        "A report is worked out when the procedure ends. It goes into the batch record, and the level above can read it.",
      )}
      addLabel={t("Add report")}
      create={() => ({
        name: freshName(
          "Report",
          body.reports.map((each) => each.name),
          "",
        ),
        expression: "",
        unit: "",
        description: "",
        foreign: {},
      })}
      onChange={(reports, typing) => setBody({ ...body, reports }, typing)}
    />
  );
}
